// The approximation algorithm of Dagum, Karp, Luby and Ross, for values in [0, 1]. Its three
// phases find a rough mean, a rough variance, and then the mean, each from fresh values.
#pragma once

#include "confidence/radii.hpp"
#include "confidence/sequential.hpp"
#include "numerics/elementary.hpp"

namespace pacbandit::confidence::PACBANDIT_ISA::aa {

constexpr double kRoughMean = 0;
constexpr double kRoughVariance = 1;
constexpr double kFinalMean = 2;

inline double upsilon(double rtol, double surprise) {
  constexpr double kE = 2.718281828459045;
  return 4 * (kE - 2) * (surprise + kLogOf2) / (rtol * rtol);
}

// The sum at which the first phase ends.
inline double first_goal(const Plan& plan) {
  const double rtol = min(0.5, sqrt(plan.rtol));
  return 1 + (1 + rtol) * upsilon(rtol, plan.surprise + log(3.0));
}

// The factor in the sample sizes of the other two.
inline double later_scale(const Plan& plan) {
  const double root = sqrt(plan.rtol);
  return 2 * (1 + root) * (1 + 2 * root) * (1 + log(1.5) / (plan.surprise + kLogOf2)) *
         upsilon(plan.rtol, plan.surprise);
}

inline AaState start(const Plan& plan) { return {kRoughMean, 0, 0, first_goal(plan), 0, 0}; }

// Returns whether the last phase is over; the estimate is then sum / count.
PACBANDIT_INLINE bool observe(const Plan& plan, AaState& state, double x) {
  state.count += 1;
  if (state.phase == kFinalMean) {
    state.sum += x;
    return state.count >= state.goal;
  }
  if (state.phase == kRoughMean) {
    state.sum += x;
    if (state.sum < state.goal) return false;
    const double mean = state.goal / state.count;
    state = {kRoughVariance, 0, 0, later_scale(plan) * plan.rtol / mean, mean, 0};
  } else if (static_cast<std::uint64_t>(state.count) % 2 == 1) {
    state.pending = x;
  } else {
    state.sum += (x - state.pending) * (x - state.pending) / 2;
    const double pairs = state.count / 2;
    if (pairs < state.goal) return false;
    const double mean = state.rough_mean;
    const double variance = max(state.sum / pairs, plan.rtol * mean);
    state = {kFinalMean, 0, 0, later_scale(plan) * variance / (mean * mean), mean, 0};
  }
  return false;
}

}  // namespace pacbandit::confidence::PACBANDIT_ISA::aa
