#include "aggregation/rows.hpp"

namespace pacbandit::aggregation::PACBANDIT_ISA {
namespace {

// The sums of a vector of models stay in registers over this many rows.
constexpr std::size_t kTileRows = 8;

// Calls add(sums, row, k) for each row and vector k, where `sums` are that vector's totals.
template <std::size_t kSums, class Add>
Range add_by_tiles(const Sample& sample, const std::array<double*, kSums>& out, Add add) {
  const std::size_t vectors = (sample.models + kLanes - 1) / kLanes;
  std::vector<std::array<Doubles, kSums>> totals(vectors);
  Range range{kInfinity, -kInfinity};
  for_each_part(sample, [&](const Sample part) {
    Doubles low = broadcast(range.low);
    Doubles high = broadcast(range.high);
    for (std::size_t first = 0; first < part.rows; first += kTileRows) {
      const std::size_t last = std::min(first + kTileRows, part.rows);
      // A tile is read by columns, which hides from the CPU that the next one follows it.
      const double* ahead = row_of(part, last + kTileRows < part.rows ? last : first).predictions;
      for (std::size_t k = 0; k < vectors; ++k) {
        std::array<Doubles, kSums> sums = totals[k];
        for (std::size_t i = first; i < last; ++i, ahead += kLanes) {
          __builtin_prefetch(ahead);
          const Row row = row_of(part, i);
          low = min(low, row.at(k));
          high = max(high, row.at(k));
          add(sums, row, k);
        }
        totals[k] = sums;
      }
    }
    range = {min_lanes(low), max_lanes(high)};
  });
  for (std::size_t j = 0; j < sample.models; ++j) {
    for (std::size_t s = 0; s < kSums; ++s) out[s][j] += totals[j / kLanes][s][j % kLanes];
  }
  return range;
}

}  // namespace

Range add_losses(const Sample& sample, double* losses) {
  return add_by_tiles<1>(sample, {losses}, [](auto& sums, const Row& row, std::size_t k) {
    sums[0] += row.residuals(k) * row.residuals(k);
  });
}

Range add_star_sums(const Sample& sample, std::size_t centre, double* losses, double* distances,
                    double* alignments) {
  const auto add = [centre](auto& sums, const Row& row, std::size_t k) {
    const Doubles ray = row.at(k) - row.predictions[centre];
    sums[0] += row.residuals(k) * row.residuals(k);
    sums[1] += ray * ray;
    sums[2] += ray * (row.y - row.predictions[centre]);
  };
  return add_by_tiles<3>(sample, {losses, distances, alignments}, add);
}

void add_residual_products(const Sample& sample, const double* weights, double* products) {
  const PerModel mixture(sample.models, weights);
  PerModel totals(sample.models);
  for_each_part(sample, [&](const Sample part) {
    for (std::size_t i = 0; i < part.rows; ++i) {
      const Row row = row_of(part, i);
      const double error = row.mixed_residual(mixture);
      for (std::size_t k = 0; k < totals.size(); ++k) totals[k] += error * row.residuals(k);
    }
  });
  totals.add_to(products);
}

}  // namespace pacbandit::aggregation::PACBANDIT_ISA
