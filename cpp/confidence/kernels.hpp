// Running moments and the intervals that follow from them.
#pragma once

#include <cstddef>

#include "numerics/dispatch.hpp"

namespace pacbandit::confidence {

// All zeros describes no values.
struct Moments {
  double count;
  double mean;
  double residue;  // What rounding took from the mean: a large offset then costs no accuracy.
  double squares;  // The sum of squared deviations from the mean.
  double least;
  double greatest;
};

// Where the values lie.
struct Range {
  double low;
  double high;
};

enum class Inequality { kBernstein, kSimpleBernstein, kMaurerPontil, kHoeffding };

struct Guarantee {
  Inequality inequality;
  Range range;
  double surprise;  // log(1 / delta).
  double sides;     // 1 or 2.
  double horizon;   // It holds for all sample sizes up to this one.
};

// The moments of each column of a row-major table. A NaN or an infinity makes the mean NaN.
PACBANDIT_KERNEL(summarize,
                 void(const double* values, std::size_t rows, std::size_t columns, Moments* out))
PACBANDIT_KERNEL(merge_moments, void(Moments* into, const Moments* from, std::size_t columns))
PACBANDIT_KERNEL(mean_interval, Range(const Guarantee&, const Moments&))
PACBANDIT_KERNEL(variance_bound, double(const Guarantee&, const Moments&))

}  // namespace pacbandit::confidence
