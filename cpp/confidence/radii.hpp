// The thesis's inequalities for values in [0, 1], and the way to and from another range.
// As in formulas.hpp, a level is (logarithmic term) / (sample size).
#pragma once

#include "confidence/formulas.hpp"
#include "confidence/kernels.hpp"

namespace pacbandit::confidence::PACBANDIT_ISA {

constexpr double kLogOf2 = 0.6931471805599454;  // Rounded up.

// The empirical Bernstein radius in its tight form, which never exceeds Hoeffding's.
PACBANDIT_INLINE double bernstein_radius(double variance, double level) {
  const double radius =
      sqrt(2 * level * (variance + level)) + level * (1.0 / 3 + sqrt(1 - 3 * variance));
  return min(radius, hoeffding_radius(level));
}

// An upper bound on the standard deviation, from the proof of that radius.
PACBANDIT_INLINE double bernstein_deviation(double variance, double level) {
  return sqrt(variance + level) + hoeffding_radius(level * (1 - 3 * variance));
}

// Maurer and Pontil's two results, for count >= 2. `variance` is divided by the count.
PACBANDIT_INLINE double maurer_pontil_radius(double variance, double level, double count) {
  const double unbias = count / (count - 1);
  return sqrt(2 * level * unbias * (variance + level / 2)) + 4.0 / 3 * level * unbias;
}

PACBANDIT_INLINE double maurer_pontil_deviation(double variance, double level, double count) {
  const double unbias = count / (count - 1);
  return sqrt(unbias * (variance + level / 2)) + hoeffding_radius(level * unbias);
}

PACBANDIT_INLINE double width(Range range) { return range.high - range.low; }

PACBANDIT_INLINE double to_unit(Range range, double x) { return (x - range.low) / width(range); }

// The empirical variance of the values once they are mapped to [0, 1].
PACBANDIT_INLINE double unit_variance(Range range, const Moments& moments) {
  return min(moments.squares / (moments.count * width(range) * width(range)), 0.25);
}

// Widens an interval by more than rounding can have cost, and clips it to the range.
PACBANDIT_INLINE Range round_outward(Range range, double lower, double upper) {
  const double margin = 0x1p-44 * width(range) + 0x1p-51 * max(abs(range.low), abs(range.high));
  return {max(lower - margin, range.low), min(upper + margin, range.high)};
}

PACBANDIT_INLINE Range around(Range range, double mean, double unit_radius) {
  const double radius = unit_radius * width(range);
  return round_outward(range, mean - radius, mean + radius);
}

}  // namespace pacbandit::confidence::PACBANDIT_ISA
