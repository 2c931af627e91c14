// The entry points of the bandit area.
#pragma once

#include <memory>
#include <vector>

#include "bandits/agent.hpp"
#include "bandits/specs.hpp"
#include "numerics/dispatch.hpp"

namespace pacbandit::bandits {

struct Simulation {
  PolicySpec policy;
  std::vector<EnvironmentSpec> environments;
  std::vector<std::int64_t> checkpoints;  // Increasing; the last is the horizon.
  Seed seed{};
  std::uint64_t first_run = 0;
  std::size_t runs = 0;
  std::size_t switches = 0;

  // Outputs, one row per run. Against an adversary the pseudo-regret is minus the total reward.
  double* pseudo_regret = nullptr;  // (runs, checkpoints)
  std::int64_t* pulls = nullptr;    // (runs, arms)
  // The others are null unless wanted.
  std::int64_t* n_observed = nullptr;        // (runs)
  double* regret = nullptr;                  // (runs, checkpoints)
  double* realized_pseudo_regret = nullptr;  // (runs, checkpoints)
  double* switching_regret = nullptr;        // (runs, checkpoints)
  std::int64_t* arms = nullptr;              // (runs, horizon)
  double* rewards = nullptr;                 // (runs, horizon)
  double* probabilities = nullptr;           // (runs, horizon)
  bool* observed = nullptr;                  // (runs, horizon)
};

struct Identification {
  enum class Method { kElimination, kRace, kUcbE, kAdaptiveUcbE };
  Method method = Method::kElimination;
  std::size_t n_arms = 0;
  std::int64_t budget = 0;
  RewardScale scale;
  // UCB-E's bonus is sqrt(parameter / s); the race's radius is sqrt(parameter / 2s).
  double parameter = 0;
  bool bounded = true;  // Whether every reward lies in the stated range.
  // Elimination: each phase's pulls per arm so far, and its survivors. Adaptive UCB-E: its end.
  std::vector<std::int64_t> phase_ends;
  std::vector<std::int64_t> survivors;

  EnvironmentSpec environment;
  // If set, this replaces the environment: the total reward of so many pulls of an arm.
  std::function<double(std::size_t arm, std::int64_t size)> pull;
  Seed seed{};
  std::uint64_t first_run = 0;
  std::size_t runs = 0;

  std::int64_t* recommended = nullptr;  // (runs)
  std::int64_t* pulls = nullptr;        // (runs, arms)
  double* totals = nullptr;             // (runs, arms)
};

PACBANDIT_KERNEL(simulate, void(const Simulation&, const Progress&))
PACBANDIT_KERNEL(identify, void(const Identification&, const Progress&))
PACBANDIT_KERNEL(make_agent, std::unique_ptr<Agent>(const PolicySpec&, const Seed&))

// How many runs of the policy are best played together.
PACBANDIT_KERNEL(runs_at_once, std::size_t(const PolicySpec&))

// INF's probabilities and constant for each row of gains.
PACBANDIT_KERNEL(normalise, void(const PotentialSpec&, const double* gains, std::size_t rows,
                                 std::size_t n_arms, double* probabilities, double* constants))

// At each checkpoint, the largest gain in a table of a sequence with at most so many switches.
PACBANDIT_KERNEL(best_gains,
                 void(const EnvironmentSpec&, const std::vector<std::int64_t>& checkpoints,
                      std::size_t switches, double* gains, const Progress&))

}  // namespace pacbandit::bandits
