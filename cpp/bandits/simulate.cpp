// Starts a policy of any family, and takes its runs through checkpoints and change points.
#include "bandits/agents.hpp"
#include "bandits/loop.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {
namespace {

// Few enough rounds, each of so many steps, to report back within a fraction of a second.
std::int64_t rounds_between_reports(std::size_t steps) {
  return static_cast<std::int64_t>(max((std::size_t{1} << 18) / steps, std::size_t{1}));
}

// A rough count: whether a round passes over the arms, and how often.
std::size_t steps_per_round(const Simulation& simulation) {
  const PolicySpec& policy = simulation.policy;
  const bool sees_all = simulation.regret || simulation.switching_regret ||
                        simulation.environments.front().kind == Kind::kAdaptive;
  if (sees_all) return policy.n_arms * (simulation.switches + 1);
  if (policy.family == PolicySpec::Family::kIndex) return min(policy.n_arms, std::size_t{256});
  const bool is_sparse = policy.family == PolicySpec::Family::kForecaster &&
                         policy.forecaster.estimate == Estimate::kReward;
  return is_sparse ? min(policy.n_arms, std::size_t{1} << 15) : policy.n_arms;
}

std::unique_ptr<Loop> make_loop(const Simulation& simulation, std::size_t first, std::size_t size) {
  std::array<Key, kRunsInLanes> keys{};
  // Spare lanes copy the first run.
  for (std::size_t i = 0; i < (size == 1 ? 1 : keys.size()); ++i) {
    const std::uint64_t run = simulation.first_run + first + (i < size ? i : 0);
    keys[i] = stream_key(simulation.seed, run, Stream::kPolicy);
  }
  const PolicySpec& policy = simulation.policy;
  if (policy.family == PolicySpec::Family::kIndex) {
    // A reservoir's arms already come in a random order.
    return index_loop(policy, keys[0], !simulation.environments.front().means_per_run);
  }
  if (policy.family == PolicySpec::Family::kThompson) return thompson_loop(policy, keys[0]);
  return forecaster_loop(policy, keys.data(), size);
}

void play_runs(const Simulation& simulation, std::size_t first, std::size_t size,
               const Progress& progress) {
  const std::unique_ptr<Loop> loop = make_loop(simulation, first, size);
  auto environment = simulation.environments.begin();
  std::vector<Game> games;
  games.reserve(size);
  for (std::size_t i = 0; i < size; ++i) {
    games.emplace_back(simulation, first + i).enter(*environment);
  }

  const std::int64_t stretch = rounds_between_reports(steps_per_round(simulation));
  std::int64_t round = 0;
  for (std::size_t checkpoint = 0; checkpoint < simulation.checkpoints.size(); ++checkpoint) {
    while (round < simulation.checkpoints[checkpoint]) {
      if (round == environment->end) {
        ++environment;
        for (Game& game : games) game.enter(*environment);
      }
      const std::int64_t until =
          std::min({simulation.checkpoints[checkpoint], environment->end, round + stretch});
      loop->play({games.data(), size}, round, until);
      progress(static_cast<double>(until - round) * static_cast<double>(size));
      round = until;
    }
    for (Game& game : games) game.report(checkpoint);
  }
  for (std::size_t i = 0; i < size; ++i) games[i].finish(loop->n_observed(i));
}

}  // namespace

std::size_t runs_at_once(const PolicySpec& policy) {
  return plays_in_lanes(policy) ? kRunsInLanes : 1;
}

void simulate(const Simulation& simulation, const Progress& progress) {
  // An adaptive adversary is promised one run after another.
  const bool adaptive = simulation.environments.front().kind == Kind::kAdaptive;
  const std::size_t width = adaptive ? 1 : runs_at_once(simulation.policy);
  for (std::size_t first = 0; first < simulation.runs;) {
    // Lanes that are mostly empty would be slower than one run after another.
    const std::size_t left = simulation.runs - first;
    const std::size_t size = left < 4 ? 1 : min(width, left);
    play_runs(simulation, first, size, progress);
    first += size;
  }
}

std::unique_ptr<Agent> make_agent(const PolicySpec& policy, const Seed& seed) {
  const Key key = stream_key(seed, 0, Stream::kPolicy);
  if (policy.family == PolicySpec::Family::kIndex) return index_agent(policy, key);
  if (policy.family == PolicySpec::Family::kThompson) return thompson_agent(policy, key);
  return forecaster_agent(policy, key);
}

void best_gains(const EnvironmentSpec& table, const std::vector<std::int64_t>& checkpoints,
                std::size_t switches, double* gains, const Progress& progress) {
  BestSequence best(table.n_arms, switches);
  std::vector<double> row(table.n_arms);
  const std::int64_t stretch = rounds_between_reports(table.n_arms * (switches + 1));
  std::int64_t round = 0;
  for (const std::int64_t checkpoint : checkpoints) {
    while (round < checkpoint) {
      for (const std::int64_t until = min(checkpoint, round + stretch); round < until; ++round) {
        for (std::size_t arm = 0; arm < row.size(); ++arm) {
          row[arm] = read_cell(table.table, round, arm);
        }
        best.add_round(row.data());
      }
      progress(0);
    }
    *gains++ = best.gain();
  }
}

}  // namespace pacbandit::bandits::PACBANDIT_ISA
