#include <chrono>

#include "bindings/bandit_specs.hpp"

namespace pacbandit::bindings {
namespace bandit_bindings {

// Runs `work` without the GIL. Twenty times a second it calls `report` with the progress since
// the last call, and that lets Python raise KeyboardInterrupt or cancel.
template <class Work>
void run_interruptibly(const py::object& report, Work work) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kInterval(50);
  auto due = Clock::now() + kInterval;
  double unreported = 0;
  {
    const py::gil_scoped_release release;
    work([&](double done) {
      unreported += done;
      if (Clock::now() < due) return;
      const py::gil_scoped_acquire gil;
      report(std::exchange(unreported, 0));
      due = Clock::now() + kInterval;
    });
  }
  report(unreported);
}

std::vector<std::int64_t> read_checkpoints(const py::dict& job) {
  const auto given = field<Array<std::int64_t>>(job, "checkpoints");
  std::vector<std::int64_t> checkpoints(given.data(), given.data() + given.size());
  require(!checkpoints.empty() && checkpoints[0] > 0 &&
              std::is_sorted(checkpoints.begin(), checkpoints.end()),
          "checkpoints must increase from 1");
  return checkpoints;
}

void read_outputs(const py::dict& out, Simulation& simulation) {
  const std::size_t runs = simulation.runs;
  const std::size_t curves = runs * simulation.checkpoints.size();
  const std::size_t rounds = runs * static_cast<std::size_t>(simulation.checkpoints.back());
  simulation.pseudo_regret = required_buffer<double>(out, "pseudo_regret", curves);
  simulation.pulls = required_buffer<std::int64_t>(out, "pulls", runs * simulation.policy.n_arms);
  simulation.n_observed = buffer<std::int64_t>(out, "n_observed", runs);
  simulation.regret = buffer<double>(out, "regret", curves);
  simulation.realized_pseudo_regret = buffer<double>(out, "realized_pseudo_regret", curves);
  simulation.switching_regret = buffer<double>(out, "switching_regret", curves);
  simulation.arms = buffer<std::int64_t>(out, "arms", rounds);
  if (simulation.arms) simulation.rewards = required_buffer<double>(out, "rewards", rounds);
  simulation.probabilities = buffer<double>(out, "probabilities", rounds);
  simulation.observed = buffer<bool>(out, "observed", rounds);
}

void run_simulation(const py::dict& job, const py::dict& out, const py::object& report) {
  Simulation simulation;
  simulation.policy = read_policy(job["policy"]);
  simulation.checkpoints = read_checkpoints(job);
  simulation.seed = field<Seed>(job, "key");
  simulation.first_run = field<std::uint64_t>(job, "first_run");
  simulation.runs = field<std::size_t>(job, "runs");
  simulation.switches = field<std::size_t>(job, "switches");
  std::int64_t end = 0;
  for (const py::handle fields : job["environments"]) {
    const EnvironmentSpec& added = simulation.environments.emplace_back(
        read_environment(fields.cast<py::dict>(), simulation.runs));
    require(added.n_arms == simulation.policy.n_arms && added.end > end,
            "an environment does not fit the simulation");
    end = added.end;
  }
  require(end >= simulation.checkpoints.back(), "the environments end before the horizon");
  read_outputs(out, simulation);
  run_interruptibly(report, [&](const Progress& progress) { simulate(simulation, progress); });
}

void run_identification(const py::dict& job, const py::dict& out, const py::object& report) {
  Identification task;
  task.method = choice<Identification::Method>(job, "method",
                                               {"elimination", "race", "ucb-e", "adaptive-ucb-e"});
  task.n_arms = read_n_arms(job);
  task.budget = field<std::int64_t>(job, "budget");
  task.scale = read_scale(job);
  task.parameter = field(job, "parameter", task.parameter);
  task.bounded = field<bool>(job, "bounded");
  task.phase_ends = field(job, "phase_ends", task.phase_ends);
  task.survivors = field(job, "survivors", std::vector<std::int64_t>(task.phase_ends.size(), 1));
  require(task.phase_ends.size() <= task.n_arms &&
              task.survivors.size() == task.phase_ends.size() &&
              std::count(task.survivors.begin(), task.survivors.end(), 0) == 0,
          "the phases do not fit the arms");
  task.seed = field<Seed>(job, "key");
  task.first_run = field<std::uint64_t>(job, "first_run");
  task.runs = field<std::size_t>(job, "runs");
  if (job.contains("pull")) {
    task.pull = [pull = py::handle(job["pull"])](std::size_t arm, std::int64_t size) {
      const py::gil_scoped_acquire gil;
      return pull(arm, size).cast<double>();
    };
  } else {
    task.environment = read_environment(job["environment"], task.runs);
    require(task.environment.means && task.environment.n_arms == task.n_arms,
            "identification needs stochastic arms");
  }
  task.recommended = required_buffer<std::int64_t>(out, "recommended", task.runs);
  task.pulls = required_buffer<std::int64_t>(out, "pulls", task.runs * task.n_arms);
  task.totals = required_buffer<double>(out, "totals", task.runs * task.n_arms);
  run_interruptibly(report, [&](const Progress& progress) { identify(task, progress); });
}

Array<> find_best_gains(const py::dict& job, const py::object& report) {
  const EnvironmentSpec table = read_environment(job["environment"], 1);
  const std::vector<std::int64_t> checkpoints = read_checkpoints(job);
  require(table.table.data && table.end >= checkpoints.back(), "the table ends too early");
  const auto switches = field<std::size_t>(job, "switches");
  std::vector<double> gains(checkpoints.size());
  run_interruptibly(report, [&](const Progress& progress) {
    best_gains(table, checkpoints, switches, gains.data(), progress);
  });
  return to_array(gains);
}

py::tuple normalise_gains(const py::dict& fields, const Array<>& gains) {
  require(gains.ndim() == 2 && gains.shape(1) > 0, "gains must be a matrix with a column per arm");
  const PotentialSpec potential = read_potential(fields, extent(gains, 1));
  Array<> probabilities = empty_like(gains);
  Array<> constants(gains.shape(0));
  double* probability_data = probabilities.mutable_data();
  double* constant_data = constants.mutable_data();
  {
    const py::gil_scoped_release release;
    normalise(potential, gains.data(), extent(gains, 0), extent(gains, 1), probability_data,
              constant_data);
  }
  return py::make_tuple(probabilities, constants);
}

}  // namespace bandit_bindings

void bind_bandits(py::module_ module) {
  module.def("simulate", &bandit_bindings::run_simulation);
  module.def("identify", &bandit_bindings::run_identification);
  module.def("best_gains", &bandit_bindings::find_best_gains);
  module.def("normalise", &bandit_bindings::normalise_gains);
  module.def("runs_at_once", [](const py::dict& policy) {
    return bandits::runs_at_once(bandit_bindings::read_policy(policy));
  });
  bandit_bindings::bind_agent(module);
}

}  // namespace pacbandit::bindings
