// The truncation function T and the objective D built from it.
#include "regression/blocks.hpp"

namespace pacbandit::regression::PACBANDIT_ISA {
namespace {

constexpr double kLogOfTwo = 0x1.62e42fefa39efp-1;

// atanh(s) / s - 1 at z = s^2 <= 1/9, as two interleaved halves of Taylor's series.
template <class Real>
PACBANDIT_INLINE Real atanh_excess(Real z) {
  const Real z2 = z * z;
  Real odd = broadcast<Real>(1.0 / 31);
  Real even = broadcast<Real>(1.0 / 33);
#pragma GCC unroll 7
  for (int k = 27; k >= 3; k -= 4) {
    odd = odd * z2 + 1.0 / k;
    even = even * z2 + 1.0 / (k + 2);
  }
  return z * odd + z2 * even;
}

// With w = x - x^2 / 2, T(x) = -log(1 - w) = 2 atanh(w / (2 - w)), which cancels nothing near 0.
template <class Real>
PACBANDIT_INLINE Real truncated(Real x) {
  const Real size = min(broadcast<Real>(1.0), abs(x));
  const Real w = size * (1.0 - 0.5 * size);
  const Real twice_s = w / (1.0 - 0.5 * w);
  const Real value = twice_s + twice_s * atanh_excess(0.25 * twice_s * twice_s);
  const Real capped = size >= 1.0 ? broadcast<Real>(kLogOfTwo) : value;
  return x < 0.0 ? -capped : capped;
}

template <class Real>
PACBANDIT_INLINE Real truncated_slope(Real x) {
  const Real gap = 1.0 - min(broadcast<Real>(1.0), abs(x));
  return 2.0 * gap / (1.0 + gap * gap);
}

// alpha (a^2 - b^2), factored so that the squares neither cancel nor overflow.
template <class Real>
PACBANDIT_INLINE Real loss_gap(Real a, Real b, double alpha) {
  const Real middle = 0.5 * abs(a) + 0.5 * abs(b);
  const Real nan_unless_finite = 0.0 * middle;
  return (alpha * (abs(a) - abs(b))) * middle * 2.0 + nan_unless_finite;
}

}  // namespace

void truncate(const double* x, std::size_t size, double* out) {
  transform(x, size, out, [](Doubles values) { return truncated(values); });
}

double objective(const double* residuals, const double* other, std::size_t size, double alpha) {
  return sum_blocks(size, [=](std::size_t i, auto zero) {
    return truncated(loss_gap(load_like(zero, residuals + i), load_like(zero, other + i), alpha));
  });
}

void objective_slopes(const double* residuals, const double* other, std::size_t size, double alpha,
                      double* out) {
  for_each_block(size, [=](std::size_t i, auto zero) {
    const auto gap = loss_gap(load_like(zero, residuals + i), load_like(zero, other + i), alpha);
    store(out + i, truncated_slope(gap));
  });
}

}  // namespace pacbandit::regression::PACBANDIT_ISA
