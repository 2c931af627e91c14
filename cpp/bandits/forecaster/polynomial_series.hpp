// Polynomial INF without a sum over the arms, for non-negative gains that move one arm.
//
// Positions are stored as they stood at an anchor, and the true ones are larger by a common
// drift. The total mass is a short series in that drift, in which a gain changes one arm's terms.
// The stored masses exceed the true ones, so sampling from them and rejecting is exact.
#pragma once

#include "bandits/forecaster/polynomial.hpp"
#include "numerics/sum_tree.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

class PolynomialSeries {
 public:
  using Layout = ArmsInLanes;
  static constexpr bool kDense = false;

  PolynomialSeries(const PotentialSpec& potential, std::size_t n_arms)
      : anchor_(potential, n_arms), stale_masses_(n_arms), drift_limit_(1 / (32 * potential.q)) {
    binomials_[0] = 1;
    for (std::size_t k = 1; k < kTerms; ++k) {
      const auto order = static_cast<double>(k);
      binomials_[k] = -binomials_[k - 1] * (potential.q + order - 1) / order;
    }
    reanchor();
  }

  PACBANDIT_INLINE std::size_t draw(Random& random) const {
    while (true) {
      const std::size_t arm = stale_masses_.find(random.uniform());
      const double u = random.uniform();
      // Within the drift limit, a true mass is at least 31/32 of the stale one.
      if (u < 31.0 / 32 || !(u * stale_masses_.weight(arm) > mass(arm))) return arm;
    }
  }

  PACBANDIT_INLINE double mass(std::size_t arm) const {
    return inverse_powers<1>(Layout::get(anchor_.positions, arm) + drift_, anchor_.q)[0];
  }

  double total_mass() const { return anchor_.target; }

  PACBANDIT_INLINE void add(std::size_t arm, double gain) {
    const double before = Layout::get(anchor_.positions, arm);
    const double after = before - gain * anchor_.inverse_eta;
    Layout::set(anchor_.positions, arm, after);
    nearest_ = min(nearest_, after);
    if (!(drift_ < nearest_ * drift_limit_)) return reanchor();

    const auto removed = inverse_powers<kTerms>(before, anchor_.q);
    const auto added = inverse_powers<kTerms>(after, anchor_.q);
    PACBANDIT_UNROLL
    for (std::size_t k = 0; k < kTerms; ++k) series_[k] += binomials_[k] * (added[k] - removed[k]);
    stale_masses_.set(arm, added[0]);
    if (!solve_drift()) reanchor();
  }

 private:
  // At the drift limit, the first term left out is below 2e-12 of the total for q = 2.
  static constexpr std::size_t kTerms = 7;

  // Newton's method, which rises to the root. False if the root is out of the series' reach.
  PACBANDIT_INLINE bool solve_drift() {
    const auto& c = series_;
    for (double u = drift_; u < nearest_ * drift_limit_;) {
      const double u2 = u * u;
      const double u4 = u2 * u2;
      const double excess = ((c[0] - anchor_.target) + u * c[1]) + u2 * (c[2] + u * c[3]) +
                            u4 * ((c[4] + u * c[5]) + u2 * c[6]);
      const double slope = (c[1] + u * (2 * c[2])) + u2 * (3 * c[3] + u * (4 * c[4])) +
                           u4 * (5 * c[5] + u * (6 * c[6]));
      const double step = -excess / slope;
      u += step;
      // The error left is of the order of the step's square.
      if (step < 3e-5 * nearest_ * drift_limit_) {
        drift_ = u;
        return u < nearest_ * drift_limit_;
      }
    }
    return false;
  }

  PACBANDIT_NOINLINE void reanchor() {
    for (Doubles& position : anchor_.positions) position += drift_;
    drift_ = 0;
    anchor_.normalise();
    nearest_ = smallest_of<Layout>(anchor_.positions);
    stale_masses_.assign([this](std::size_t arm) { return anchor_.mass(arm); });
    std::array<Layout::Sum, kTerms> sums{};
    for (std::size_t i = 0; i < anchor_.positions.size(); ++i) {
      const auto powers = inverse_powers<kTerms>(anchor_.positions[i], anchor_.q);
      PACBANDIT_UNROLL
      for (std::size_t k = 0; k < kTerms; ++k) sums[k].add(i, powers[k]);
    }
    PACBANDIT_UNROLL
    for (std::size_t k = 0; k < kTerms; ++k) series_[k] = binomials_[k] * sums[k].total();
  }

  PolynomialWeights<Layout> anchor_;
  SumTree stale_masses_;
  double drift_limit_;  // As a share of the nearest position.
  double drift_ = 0;
  double nearest_ = 0;
  std::array<double, kTerms> binomials_{};
  std::array<double, kTerms> series_{};
};

}  // namespace pacbandit::bandits::PACBANDIT_ISA
