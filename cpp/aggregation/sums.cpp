#include "aggregation/rows.hpp"

namespace pacbandit::aggregation::PACBANDIT_ISA {
namespace {

// The sums of a vector of models stay in registers over this many rows.
constexpr std::size_t kTileRows = 4;

// What one example adds to the sums. Only a pass that takes the losses needs the range.
template <bool kWithRays, bool kWithLosses>
struct Terms {
  static constexpr std::size_t kSums = 2 * kWithRays + kWithLosses;
  double y;
  double centre;

  PACBANDIT_INLINE void add(Doubles g, std::array<Doubles, kSums>& sums, Doubles& low,
                            Doubles& high) const {
    if constexpr (kWithRays) {
      sums[0] += (g - centre) * (g - centre);
      sums[1] += (g - centre) * (y - centre);
    }
    if constexpr (kWithLosses) {
      sums[kSums - 1] += (g - y) * (g - y);
      low = min(low, g);
      high = max(high, g);
    }
  }
};

template <class Term>
class ColumnSums {
 public:
  explicit ColumnSums(std::size_t models) : totals_((models + kLanes - 1) / kLanes) {}

  // Adds the rows first, first + step, ...
  template <std::size_t kRows>
  PACBANDIT_INLINE void add_tile(const Sample& part, std::size_t first, std::size_t step,
                                 std::size_t centre) {
    std::array<Term, kRows> terms;
    for (std::size_t i = 0; i < kRows; ++i) {
      const Row row = row_of(part, first + i * step);
      terms[i] = {row.y, row.predictions[centre]};
    }
    const double* column = row_of(part, first).predictions;
    const std::size_t stride = step * part.models;
    Doubles low = low_;
    Doubles high = high_;
    for (auto& total : totals_) {
      std::array<Doubles, Term::kSums> sums;
      for (std::size_t s = 0; s < Term::kSums; ++s) sums[s] = total[s];
      for (std::size_t i = 0; i < kRows; ++i) {
        prefetch_after(column + i * stride);
        terms[i].add(load(column + i * stride), sums, low, high);
      }
      for (std::size_t s = 0; s < Term::kSums; ++s) total[s] = sums[s];
      column += kLanes;
    }
    low_ = low;
    high_ = high;
  }

  double total(std::size_t s, std::size_t j) const { return totals_[j / kLanes][s][j % kLanes]; }
  Range range() const { return {min_lanes(low_), max_lanes(high_)}; }

 private:
  std::vector<std::array<Doubles, Term::kSums>> totals_;
  Doubles low_ = broadcast(kInfinity);
  Doubles high_ = broadcast(-kInfinity);
};

template <class Term>
Range add_sums(const Sample& sample, std::size_t centre,
               const std::array<double*, Term::kSums>& out) {
  ColumnSums<Term> sums(sample.models);
  for_each_part(sample, [&](const Sample part) {
    // A tile takes its rows far apart, since memory serves several streams faster than one.
    const std::size_t step = part.rows / kTileRows;
    for (std::size_t i = 0; i < step; ++i) sums.template add_tile<kTileRows>(part, i, step, centre);
    for (std::size_t i = kTileRows * step; i < part.rows; ++i) {
      sums.template add_tile<1>(part, i, 0, centre);
    }
  });
  for (std::size_t s = 0; s < Term::kSums; ++s) {
    for (std::size_t j = 0; j < sample.models; ++j) out[s][j] += sums.total(s, j);
  }
  return sums.range();
}

}  // namespace

Range add_losses(const Sample& sample, double* losses) {
  return add_sums<Terms<false, true>>(sample, 0, {losses});
}

Range add_rays(const Sample& sample, std::size_t centre, double* distances, double* alignments,
               double* losses) {
  if (losses == nullptr)
    return add_sums<Terms<true, false>>(sample, centre, {distances, alignments});
  return add_sums<Terms<true, true>>(sample, centre, {distances, alignments, losses});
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
