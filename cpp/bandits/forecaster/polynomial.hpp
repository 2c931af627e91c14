// Polynomial INF. A position is x = (C - G) / eta and its mass is x^-q; the normalisation shifts
// all positions until the masses add up to 1 - gamma. Keeping x rather than G and C avoids the
// cancellation between two large numbers.
#pragma once

#include "bandits/forecaster/weights.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

// Out of line, to keep the usual path small.
template <class Real>
PACBANDIT_NOINLINE Real general_power(Real x, double exponent) {
  return by_halves(x, [exponent](auto half) { return pow(half, exponent); });
}

// x^-q, x^-(q+1), ...: up to constant factors, the mass and its derivatives.
template <std::size_t kCount, class Real>
PACBANDIT_INLINE std::array<Real, kCount> inverse_powers(Real x, double q) {
  const Real inverse = 1.0 / x;
  std::array<Real, kCount> powers;
  powers[0] = q == 2 ? inverse * inverse : general_power(inverse, q);
  PACBANDIT_UNROLL
  for (std::size_t k = 1; k < kCount; ++k) powers[k] = powers[k - 1] * inverse;
  return powers;
}

template <class Layout>
struct PolynomialWeights : DenseWeights<Layout> {
  using Base = DenseWeights<Layout>;
  using Base::masses, Base::positions, Base::total;
  using typename Base::Arm, typename Base::Real;

  PolynomialWeights(const PotentialSpec& potential, std::size_t arms)
      : Base(arms, 1, kInfinity),
        inverse_eta(1 / potential.eta),
        q(potential.q),
        target(1 - potential.gamma) {
    normalise();
  }

  // Multiplying eta by sqrt(t) is dividing the total mass by t.
  void set_round(double t) { target = 1 / t; }

  PACBANDIT_INLINE void add(Arm arm, Real gain) {
    if (!any(gain != 0.0)) return solve();
    const Real before = Layout::get(positions, arm);
    const Real after = before - gain * inverse_eta;
    Layout::set(positions, arm, after);
    // The first step needs no pass over the arms: only one term of each sum has changed.
    const Sums removed = inverse_powers<kSums>(before, q);
    const Sums added = inverse_powers<kSums>(after, q);
    PACBANDIT_UNROLL
    for (std::size_t k = 0; k < kSums; ++k) sums_[k] += added[k] - removed[k];
    distrust_sums_unless(after > 0.0);
    solve();
  }

  void add_all(const typename Layout::Blocks& gains) {
    for (std::size_t i = 0; i < positions.size(); ++i) positions[i] -= gains[i] * inverse_eta;
    normalise();
  }

  // From any positions, of either sign, of which one at least is finite.
  PACBANDIT_NOINLINE void normalise() {
    shift(Real{});
    distrust_sums_unless(smallest_of<Layout>(positions) > 0.0);
    if (!all(is_solved())) solve();
  }

  double inverse_eta;
  double q;
  double target;

 private:
  static constexpr std::size_t kSums = 4;
  using Sums = std::array<Real, kSums>;

  template <class Condition>
  void distrust_sums_unless(Condition valid) {
    sums_[0] = select(valid, sums_[0], broadcast<Real>(std::numeric_limits<double>::quiet_NaN()));
  }

  auto is_solved() const { return abs(sums_[0] - target) <= 1e-13 * (q + 8) * target; }

  // A lane that is solved is left as it is, so no run depends on its neighbours.
  PACBANDIT_NOINLINE void solve() {
    constexpr int kMostSteps = 100;
    for (int steps = 0; steps < kMostSteps; ++steps) {
      const Real excess = sums_[0] - target;
      const Real inverse_slope = 1.0 / sums_[1];
      const Real newton = 0.5 * excess * inverse_slope;
      const auto solved = is_solved();
      // The fourth sum is at least the nearest position to the power -4.
      const Real reach = (newton * newton) * (newton * newton) * sums_[2];
      const auto near = abs(excess) < (q == 2 ? 0.25 * target : 0.0) && reach < 1e-4;
      if (!all(solved || near)) take_safe_step(solved || near);
      shift(select(solved, Real{}, select(near, series_step(newton, inverse_slope), Real{})));
      if (all(is_solved())) return;
    }
  }

  // For q = 2: inverts the Taylor series of the total mass, with an error of fourth order.
  PACBANDIT_INLINE Real series_step(Real newton, Real inverse_slope) const {
    const Real second = 1.5 * sums_[2] * inverse_slope;
    const Real third = 2.0 * (second * second - sums_[3] * inverse_slope);
    return newton + (newton * newton) * (second + newton * third);
  }

  // Newton's method on total^(-1/q), which is concave and increasing in the shift: after one step
  // it rises to the root. The nearest position is kept within the bracket that holds the root.
  template <class Condition>
  PACBANDIT_NOINLINE void take_safe_step(Condition skip) {
    const Real nearest = smallest_of<Layout>(positions);
    const Real step = sums_[0] / sums_[1] * (root(sums_[0] / target) - 1.0);
    const auto lowest = broadcast<Real>(root(1 / target));
    const auto highest = broadcast<Real>(root(static_cast<double>(this->n_arms) / target));
    const Real from = select(skip, Real{}, nearest);
    const Real to = select(skip, Real{}, min(max(nearest + step, lowest), highest));
    for (auto& position : positions) position = (position - from) + to;
  }

  template <class Number>
  Number root(Number x) const {
    return q == 2 ? sqrt(x) : general_power(x, 1 / q);
  }

  PACBANDIT_INLINE void shift(Real step) {
    // With the usual exponent as a constant, the loop holds no call and no branch.
    if (q == 2) {
      shift(step, 2);
    } else {
      shift(step, q);
    }
  }

  PACBANDIT_INLINE void shift(Real step, double exponent) {
    std::array<typename Layout::Sum, kSums> sums{};
    for (std::size_t i = 0; i < positions.size(); ++i) {
      const auto powers = inverse_powers<kSums>(positions[i] += step, exponent);
      masses[i] = powers[0];
      PACBANDIT_UNROLL
      for (std::size_t k = 0; k < kSums; ++k) sums[k].add(i, powers[k]);
    }
    PACBANDIT_UNROLL
    for (std::size_t k = 0; k < kSums; ++k) sums_[k] = sums[k].total();
    total = sums_[0];
  }

  Sums sums_{};
};

}  // namespace pacbandit::bandits::PACBANDIT_ISA
