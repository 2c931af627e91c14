// Least squares on many subsets of the features, from one Gram matrix.
#include <vector>

#include "regression/blocks.hpp"

namespace pacbandit::regression::PACBANDIT_ISA {
namespace {

// A feature is dependent if less than this share of its square is new.
constexpr double kDependent = 1e-12;

// Cholesky's factor of the subset's Gram matrix, with its diagonal inverted. A dependent feature
// has 0 there, which takes it out of all that follows.
void factorise(const Matrix& gram, const std::int64_t* features, std::size_t width,
               double* factor) {
  for (std::size_t j = 0; j < width; ++j) {
    const double* products = row(gram, static_cast<std::size_t>(features[j]));
    double* current = factor + j * width;
    for (std::size_t k = 0; k < j; ++k) {
      const double* earlier = factor + k * width;
      current[k] = (products[features[k]] - dot(current, earlier, k)) * earlier[k];
    }
    const double square = products[features[j]];
    const double pivot = square - dot(current, current, j);
    current[j] = pivot > kDependent * square ? 1 / sqrt(pivot) : 0;
  }
}

// Overwrites the right-hand side `x` with the solution.
void substitute(const double* factor, std::size_t width, double* x) {
  for (std::size_t j = 0; j < width; ++j) {
    x[j] = (x[j] - dot(factor + j * width, x, j)) * factor[j * width + j];
  }
  for (std::size_t j = width; j-- > 0;) {
    x[j] *= factor[j * width + j];
    add_multiple(-x[j], factor + j * width, j, x);
  }
}

}  // namespace

void solve_subsets(Matrix gram, const double* moment, Subsets subsets, double* coef) {
  const std::size_t width = subsets.width;
  std::vector<double> factor(width * width);
  for (std::size_t s = 0; s < subsets.count; ++s) {
    const std::int64_t* features = subsets.features + s * width;
    for (std::size_t j = 0; j < width; ++j) coef[s * width + j] = moment[features[j]];
    factorise(gram, features, width, factor.data());
    substitute(factor.data(), width, coef + s * width);
  }
}

void clipped_predictions(Matrix features, Subsets subsets, const double* coef, double low,
                         double high, double* out) {
  for (std::size_t s = 0; s < subsets.count; ++s) {
    const std::int64_t* chosen = subsets.features + s * subsets.width;
    const double* weights = coef + s * subsets.width;
    double* predictions = out + s * features.columns;
    std::memset(predictions, 0, features.columns * sizeof(double));
    for (std::size_t j = 0; j < subsets.width; ++j) {
      const double* feature = row(features, static_cast<std::size_t>(chosen[j]));
      add_multiple(weights[j], feature, features.columns, predictions);
    }
    transform(predictions, features.columns, predictions,
              [=](Doubles x) { return min(max(x, broadcast(low)), broadcast(high)); });
  }
}

}  // namespace pacbandit::regression::PACBANDIT_ISA
