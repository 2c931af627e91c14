// Plain descriptions of policies and environments, shared by all instruction sets.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <string>

namespace pacbandit::bandits {

using Seed = std::array<std::uint64_t, 4>;

// Up to this many arms, forecasters play a run in each vector lane.
constexpr std::size_t kMostArmsInLanes = 16;

// Told how many rounds or pulls were just made. It throws to stop the work.
using Progress = std::function<void(double)>;

// Policies see rewards on a scale where the stated range is [0, 1].
struct RewardScale {
  double low = 0;
  double width = 1;

  template <class Real>
  Real operator()(Real reward) const {
    return width == 1 ? reward - low : (reward - low) / width;
  }
};

struct PotentialSpec {
  enum class Kind { kExponential, kPolynomial, kCustom };
  Kind kind = Kind::kExponential;
  double eta = 1;
  double q = 2;
  double gamma = 0;
  // A custom potential's normalisation, from the gains of all arms to their probabilities.
  std::function<void(const double* gains, double* probabilities)> normalise;
};

// How a forecaster estimates a round's gains from what it observes.
enum class Estimate {
  kReward,   // g / p for the arm played
  kLoss,     // 1 - (1 - g) / p for the arm played, 1 for the others
  kTight,    // g (1 + beta g / p) / p for the arm played
  kBiased,   // g / p for the arm played, plus beta / p for every arm
  kAllArms,  // the reward vector itself
};

struct ForecasterSpec {
  PotentialSpec potential;
  Estimate estimate = Estimate::kReward;
  double beta = 0;
  double ask_probability = 1;  // Below 1 in the label-efficient games.
  double budget = std::numeric_limits<double>::infinity();
  bool eta_grows = false;  // Tsallis-INF's eta is multiplied by sqrt(t).
};

struct PolicySpec {
  enum class Family { kIndex, kThompson, kForecaster };
  Family family = Family::kIndex;
  std::size_t n_arms = 0;
  RewardScale scale;

  std::string rule;           // The name of an index rule or of a posterior.
  double parameter = 0;       // The one constant that the rule takes.
  double epsilon = 0;         // How often an index policy plays a uniform arm instead.
  double growth = 0;          // If positive, about t^growth arms are in play at round t.
  std::size_t arm_limit = 0;  // How many arms an index policy ever tries.

  ForecasterSpec forecaster;
};

// A matrix of rewards, read where it lies.
struct TableView {
  enum class Cell { kDouble, kFloat, kByte };
  const char* data = nullptr;
  Cell cell = Cell::kDouble;
  std::ptrdiff_t row_stride = 0;
  std::ptrdiff_t column_stride = 0;
};

struct EnvironmentSpec {
  enum class Kind { kBernoulli, kCategorical, kBeta, kGaussian, kTable, kAdaptive };
  Kind kind = Kind::kBernoulli;
  std::size_t n_arms = 0;
  std::int64_t end = 0;  // The number of rounds after which the next environment takes over.

  const double* means = nullptr;  // Null for an adversary.
  double best_mean = 0;
  bool means_per_run = false;  // A reservoir: each run has its own row of means.

  // Beta: a and b. Gaussian: deviations. Categorical: cumulative shares by arm, and values.
  const double* first = nullptr;
  const double* second = nullptr;
  std::size_t n_values = 0;

  TableView table;
  // Writes a round's rewards, given the arm of the round before (-1 at the start of a run).
  std::function<void(std::int64_t last_arm, double* rewards)> adversary;
};

}  // namespace pacbandit::bandits
