// The formulas that confidence intervals and bandit indices share.
#pragma once

#include "numerics/simd.hpp"

namespace pacbandit::PACBANDIT_ISA {

// The sum of squared deviations from the mean, given the sums of (x - shift) and of its square.
// A shift that is one of the values avoids cancellation, and gives exactly 0 on constant data.
template <class Real>
PACBANDIT_INLINE Real squared_deviations(Real count, Real shifted_sum, Real shifted_squares) {
  return max(count * shifted_squares - shifted_sum * shifted_sum, Real{}) / count;
}

// The empirical Bernstein radius sqrt(2 V l) + 3 l, at l = (logarithmic term) / (sample size).
template <class Real>
PACBANDIT_INLINE Real simple_bernstein_radius(Real variance, Real level) {
  return sqrt(2.0 * variance * level) + 3.0 * level;
}

// Hoeffding's radius sqrt(l / 2) for values in [0, 1], at the same l.
template <class Real>
PACBANDIT_INLINE Real hoeffding_radius(Real level) {
  return sqrt(0.5 * level);
}

}  // namespace pacbandit::PACBANDIT_ISA
