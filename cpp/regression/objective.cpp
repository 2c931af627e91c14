// The truncation function T and the objective D built from it.
#include "regression/blocks.hpp"

namespace pacbandit::regression::PACBANDIT_ISA {
namespace {

// Four terms of the series 1/k + z/(k + 2) + z^2/(k + 4) + ...
template <class Real>
PACBANDIT_INLINE Real four_terms(double k, Real z, Real z2) {
  return (1 / k + z * (1 / (k + 2))) + z2 * (1 / (k + 4) + z * (1 / (k + 6)));
}

// With w = x - x^2 / 2, T(x) = -log(1 - w) = 2 atanh(s) at s = w / (2 - w). That form cancels
// nothing near 0. This is 2 s, with the sign of x.
template <class Real>
PACBANDIT_INLINE Real reduced(Real x) {
  const Real capped = max(broadcast<Real>(-1.0), min(broadcast<Real>(1.0), x));
  const Real w = capped * (1.0 - 0.5 * abs(capped));
  return w / (1.0 - 0.5 * abs(w));
}

// 2 atanh(s) from 2 s, for |s| <= 1/3.
template <class Real>
PACBANDIT_INLINE Real twice_atanh(Real twice_s) {
  const Real z = 0.25 * twice_s * twice_s;
  const Real z2 = z * z;
  const Real z4 = z2 * z2;
  const Real low = four_terms(3, z, z2) + z4 * four_terms(11, z, z2);
  const Real high = four_terms(19, z, z2) + z4 * four_terms(27, z, z2);
  return twice_s + (twice_s * z) * (low + (z4 * z4) * high);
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
  transform(x, size, out, [](Doubles values) { return twice_atanh(reduced(values)); });
}

double objective(const double* residuals, const double* other, std::size_t size, double alpha) {
  // Two loops, since in one the chain of dependencies is too long for the CPU to overlap.
  std::array<double, kTile> halfway{};
  double total = 0;
  for (std::size_t first = 0; first < size; first += kTile) {
    const std::size_t count = min(kTile, size - first);
    for_each_block(count, [&](std::size_t i, auto zero) {
      const auto ours = load_like(zero, residuals + first + i);
      store(&halfway[i], reduced(loss_gap(ours, load_like(zero, other + first + i), alpha)));
    });
    total += sum_blocks(
        count, [&](std::size_t i, auto zero) { return twice_atanh(load_like(zero, &halfway[i])); });
  }
  return total;
}

void objective_slopes(const double* residuals, const double* other, std::size_t size, double alpha,
                      double* out) {
  for_each_block(size, [=](std::size_t i, auto zero) {
    const auto gap = loss_gap(load_like(zero, residuals + i), load_like(zero, other + i), alpha);
    store(out + i, truncated_slope(gap));
  });
}

}  // namespace pacbandit::regression::PACBANDIT_ISA
