#include "bandits/game.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

Game::Game(const Simulation& simulation, std::size_t run)
    : simulation_(simulation),
      run_(run),
      random_{stream_key(simulation.seed, simulation.first_run + run, Stream::kRewards)},
      unplayed_key_(stream_key(simulation.seed, simulation.first_run + run, Stream::kUnplayedArms)),
      pulls_(simulation.policy.n_arms) {
  std::fill_n(simulation.pulls + run * pulls_.size(), pulls_.size(), 0);
  if (simulation.regret) best_fixed_.emplace(pulls_.size(), 0);
  if (simulation.switching_regret) best_switching_.emplace(pulls_.size(), simulation.switches);
  watched_ = simulation.arms || best_fixed_ || best_switching_ ||
             simulation.environments.front().kind == Kind::kAdaptive;
}

void Game::enter(const EnvironmentSpec& environment) {
  earlier_gaps_ = sum_of_gaps();
  for (std::size_t arm = 0; arm < pulls_.size(); ++arm) {
    simulation_.pulls[run_ * pulls_.size() + arm] += std::exchange(pulls_[arm], 0);
  }
  environment_ = environment;
  const PolicySpec& policy = simulation_.policy;
  const bool tosses =
      environment.kind == Kind::kBernoulli && policy.family == PolicySpec::Family::kIndex;
  coins_.assign(tosses ? environment.n_arms : 0, Coin{});
  sums_are_exact_ &= tosses && policy.scale.low == 0 && policy.scale.width == 1;
  if (environment.means_per_run) environment_.means += run_ * pulls_.size();
  if (const double* means = environment_.means) {
    best_arm_ = static_cast<std::size_t>(std::max_element(means, means + pulls_.size()) - means);
  }
}

double Game::pull_out_of_line(std::size_t arm, std::int64_t round) { return pull(arm, round); }

double Game::pull_watched(std::size_t arm, std::int64_t round) {
  double reward = 0;
  if (environment_.kind == Kind::kAdaptive) {
    revealed_.resize(pulls_.size());
    environment_.adversary(std::exchange(last_arm_, static_cast<std::int64_t>(arm)),
                           revealed_.data());
    revealed_round_ = round;
    reward = revealed_[arm];
  } else {
    reward = draw(arm, round);
  }
  collected_ += reward;
  if (simulation_.arms) {
    simulation_.arms[record_cell(round)] = static_cast<std::int64_t>(arm);
    simulation_.rewards[record_cell(round)] = reward;
  }
  if (best_fixed_) {
    best_fixed_->add_round(reveal(arm, reward, round));
    best_arm_total_ += revealed_[best_arm_];
  }
  if (best_switching_) best_switching_->add_round(reveal(arm, reward, round));
  return reward;
}

const double* Game::reveal(std::size_t arm, double reward, std::int64_t round) {
  if (revealed_round_ != round) {
    revealed_round_ = round;
    revealed_.resize(pulls_.size());
    // A stream per round: these rewards are the same whichever other rounds are revealed.
    const Random random{child_key(unplayed_key_, static_cast<std::uint64_t>(round))};
    draw_rewards(environment_, round, random, revealed_.data());
    revealed_[arm] = reward;
  }
  return revealed_.data();
}

void Game::record_choice(std::int64_t round, double probability, bool observed) {
  simulation_.probabilities[record_cell(round)] = probability;
  if (simulation_.observed) simulation_.observed[record_cell(round)] = observed;
}

void Game::report(std::size_t checkpoint) {
  const std::size_t cell = run_ * simulation_.checkpoints.size() + checkpoint;
  simulation_.pseudo_regret[cell] = environment_.means ? sum_of_gaps() : -collected_;
  if (best_fixed_) simulation_.regret[cell] = best_fixed_->gain() - collected_;
  if (best_switching_) simulation_.switching_regret[cell] = best_switching_->gain() - collected_;
  if (simulation_.realized_pseudo_regret) {
    simulation_.realized_pseudo_regret[cell] = best_arm_total_ - collected_;
  }
}

void Game::finish(double n_observed) {
  enter(EnvironmentSpec{});
  if (simulation_.n_observed) simulation_.n_observed[run_] = static_cast<std::int64_t>(n_observed);
}

// From the counts, not round by round: no rounding piles up, and the inner loop has no work.
double Game::sum_of_gaps() const {
  double sum = earlier_gaps_;
  for (std::size_t arm = 0; environment_.means && arm < pulls_.size(); ++arm) {
    sum += static_cast<double>(pulls_[arm]) * (environment_.best_mean - environment_.means[arm]);
  }
  return sum;
}

std::size_t Game::record_cell(std::int64_t round) const {
  return run_ * static_cast<std::size_t>(simulation_.checkpoints.back()) +
         static_cast<std::size_t>(round);
}

}  // namespace pacbandit::bandits::PACBANDIT_ISA
