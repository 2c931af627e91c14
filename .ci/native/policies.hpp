// Policies and arms for the checks that run without Python.
#pragma once

#include <vector>

#include "bandits/kernels.hpp"
#include "numerics/elementary.hpp"

namespace pacbandit::bandits {

inline std::vector<double> spread_means(std::size_t n_arms) {
  std::vector<double> means(n_arms);
  for (std::size_t arm = 0; arm < n_arms; ++arm) {
    means[arm] = 0.1 + 0.8 * static_cast<double>(arm) / static_cast<double>(n_arms - 1);
  }
  return means;
}

// "exp3" and "inf" with their usual tunings, "beta" for Thompson sampling, or an index rule.
inline PolicySpec policy_named(const std::string& name, std::size_t n_arms, double horizon) {
  const auto k = static_cast<double>(n_arms);
  PolicySpec policy;
  policy.n_arms = policy.arm_limit = n_arms;
  policy.rule = name;
  policy.parameter = name == "moss" ? horizon / k : name == "ucb-horizon" ? horizon : 1.2;
  PotentialSpec& potential = policy.forecaster.potential;
  if (name == "beta") policy.family = PolicySpec::Family::kThompson;
  if (name == "exp3" || name == "inf") policy.family = PolicySpec::Family::kForecaster;
  if (name == "exp3") {
    potential.eta = sqrt(1.25 * log(k) / (horizon * k));
    potential.gamma = sqrt(0.8 * k * log(k) / horizon);
  } else if (name == "inf") {
    potential.kind = PotentialSpec::Kind::kPolynomial;
    potential.eta = 3 * sqrt(horizon);
    potential.gamma = sqrt(k / horizon);
  }
  return policy;
}

}  // namespace pacbandit::bandits
