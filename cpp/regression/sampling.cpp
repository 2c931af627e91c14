// The loops of the two Gibbs samplers.
#include "numerics/elementary.hpp"
#include "regression/blocks.hpp"

namespace pacbandit::regression::PACBANDIT_ISA {
namespace {

// The steps t that a move along a line may take. It always holds 0.
struct Interval {
  double low = -kInfinity;
  double high = kInfinity;

  void keep_between(double a, double b) {
    low = max(low, min(min(a, b), 0.0));
    high = min(high, max(max(a, b), 0.0));
  }

  // Keeps curvature t^2 + 2 slope t <= room, by the form of the roots that cancels nothing.
  void keep_below(double curvature, double slope, double room) {
    if (curvature == 0) return;
    const double size = abs(slope) + sqrt(slope * slope + curvature * room);
    const double far = slope < 0 ? size : -size;
    keep_between(far / curvature, size == 0 ? 0 : -room / far);
  }
};

// Draws a level under the density, then a point of the line where the density is above it.
void slice_move(const TruncatedGaussian& target, std::size_t line, const double* uniforms,
                double* point, double* misfit) {
  const double* direction = row(target.directions, line);
  const double* image = row(target.images, line);
  const std::size_t size = target.directions.columns;
  const std::size_t rank = target.images.columns;
  const std::size_t ball = target.ball_size;

  Interval steps;
  steps.keep_below(dot(image, image, rank), dot(image, misfit, rank), -log(1 - uniforms[0]));
  steps.keep_below(dot(direction, direction, ball), dot(direction, point, ball),
                   max(1 - dot(point, point, ball), 0.0));
  for (std::size_t j = ball; j < size; ++j) {
    if (direction[j] == 0) continue;
    steps.keep_between((target.lower[j] - point[j]) / direction[j],
                       (target.upper[j] - point[j]) / direction[j]);
  }
  const double step = steps.low + uniforms[1] * (steps.high - steps.low);
  add_multiple(step, direction, size, point);
  add_multiple(step, image, rank, misfit);
}

double largest(const Matrix& matrix) {
  double top = 0;
  for (std::size_t i = 0; i < matrix.rows; ++i) {
    for (std::size_t j = 0; j < matrix.columns; ++j) top = max(top, row(matrix, i)[j]);
  }
  return top;
}

// How many factors (W - 1)^2 + 1 can be multiplied without overflow when |W| <= top.
std::size_t safe_run(double top) {
  constexpr double kLongest = 128;
  return static_cast<std::size_t>(max(1.0, min(kLongest, 350 / log(top + 2))));
}

// Uses 1 - W + W^2 / 2 = ((W - 1)^2 + 1) / 2, and one logarithm for all the rows.
// kCount columns of `losses` go together, since one product alone would wait on itself.
template <std::size_t kCount, class Real>
PACBANDIT_INLINE void add_run(const Matrix& losses, std::size_t j, const Matrix& others,
                              std::size_t k, double* out) {
  std::array<Real, kCount> products;
  products.fill(broadcast<Real>(1.0));
  for (std::size_t i = 0; i < losses.rows; ++i) {
    const Real other = load<Real>(row(others, i) + k);
    for (std::size_t c = 0; c < kCount; ++c) {
      const Real gap = (row(losses, i)[j + c] - other) - 1.0;  // A huge loss would swallow the 1.
      products[c] *= gap * gap + 1.0;
    }
  }
  const Real halvings = broadcast<Real>(-static_cast<double>(losses.rows));
  for (std::size_t c = 0; c < kCount; ++c) {
    double* cell = out + (j + c) * others.columns + k;
    store(cell, load<Real>(cell) + log_in_range(products[c], halvings));
  }
}

}  // namespace

void slice_sweeps(const TruncatedGaussian& target, Matrix uniforms, double* point, double* misfit,
                  double* out) {
  const std::size_t size = target.directions.columns;
  for (std::size_t sweep = 0; sweep < uniforms.rows; ++sweep) {
    for (std::size_t line = 0; line < target.directions.rows; ++line) {
      slice_move(target, line, row(uniforms, sweep) + 2 * line, point, misfit);
    }
    std::memcpy(out + sweep * size, point, size * sizeof(double));
  }
}

void add_log_products(Matrix losses, Matrix others, double* out) {
  constexpr std::size_t kTogether = 4;
  const std::size_t run = safe_run(max(largest(losses), largest(others)));
  for (std::size_t first = 0; first < losses.rows; first += run) {
    const std::size_t count = min(run, losses.rows - first);
    const Matrix ours{row(losses, first), count, losses.columns, losses.stride};
    const Matrix theirs{row(others, first), count, others.columns, others.stride};
    for_each_block(others.columns, [&](std::size_t k, auto zero) {
      using Real = decltype(zero);
      std::size_t j = 0;
      for (; j + kTogether <= ours.columns; j += kTogether) {
        add_run<kTogether, Real>(ours, j, theirs, k, out);
      }
      for (; j < ours.columns; ++j) add_run<1, Real>(ours, j, theirs, k, out);
    });
  }
}

}  // namespace pacbandit::regression::PACBANDIT_ISA
