// The entry points of the PAC-Bayes kernels.
#pragma once

#include <cstddef>

#include "numerics/dispatch.hpp"

namespace pacbandit::pacbayes {

// A contiguous array seen as (outer, length, inner). A slice runs along the middle axis.
struct Shape {
  std::size_t outer, length, inner;
};

// Values for every slice, or if `shared` one slice that serves all. Null stands for zeros.
struct Operand {
  const double* data;
  bool shared;
};

// One value per item, or with a step of 0 one value for all.
struct Sequence {
  const double* data;
  std::size_t step;
};

// Called now and then during long work, which it may end by throwing.
using Poll = void (*)();

// One result per slice. It is NaN if the slice holds a NaN.
PACBANDIT_KERNEL(log_sum_exp,
                 void(Shape, const double* values, Operand log_weights, Poll, double* out))
PACBANDIT_KERNEL(kl, void(Shape, const double* posterior, Operand prior, Poll, double* out))

// Fills `out` with the Gibbs weights or their logarithms; false unless every risk is below
// 2^1023 in size, which keeps their differences finite.
PACBANDIT_KERNEL(gibbs, bool(Shape, const double* risks, Operand log_prior,
                             Sequence inverse_temperatures, bool logarithms, Poll, double* out))

enum class Pairwise { kBernoulliKl, kUpperInverse, kLowerInverse, kScaleKl };
PACBANDIT_KERNEL(pairwise, void(Pairwise, Sequence, Sequence, std::size_t size, double* out))

// Consecutive rows of a loss matrix, in the type they came in.
enum class Cell { kByte, kFloat, kDouble };
struct LossRows {
  const void* data;
  Cell cell;
  std::size_t rows, columns;
};

// Adds each column's sum and sum of squares; false if a loss is outside [0, 1].
PACBANDIT_KERNEL(add_column_sums, bool(LossRows, double* sums, double* squares))

// Adds L'(L w) to `out` for each of `count` vectors w. `scratch` holds kTileRows rows.
constexpr std::size_t kTileRows = 4;
PACBANDIT_KERNEL(add_gram_products, void(LossRows, const double* vectors, std::size_t count,
                                         double* scratch, double* out))

}  // namespace pacbandit::pacbayes
