// Exponential weights. A position is eta times the gain, less a constant that keeps exp in range.
#pragma once

#include "bandits/forecaster/weights.hpp"
#include "numerics/sum_tree.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

// Masses too small to matter become 0, since subnormal numbers are slow.
template <class Real>
PACBANDIT_INLINE Real exponential_mass(Real position) {
  return by_halves(position, [](auto x) {
    using Half = decltype(x);
    const Half clamped = max(min(x, broadcast<Half>(690.0)), broadcast<Half>(-690.0));
    return x < -690.0 ? Half{} : exp_in_range(clamped);
  });
}

template <class Real>
PACBANDIT_INLINE auto needs_recentring(Real total) {
  return total > 1e30 || total < 1e-30;
}

// One exp and a pass of additions per round.
template <class Layout>
struct ExponentialWeights : DenseWeights<Layout> {
  using Base = DenseWeights<Layout>;
  using Base::masses, Base::positions, Base::total;
  using typename Base::Arm, typename Base::Real;

  ExponentialWeights(const PotentialSpec& potential, std::size_t arms)
      : Base(arms, 0, -kInfinity), eta(potential.eta) {
    normalise();
  }

  PACBANDIT_INLINE Arm draw(BasicRandom<Real>& random) const {
    if constexpr (std::is_same_v<Layout, FewArmsInLanes>) {
      return sum_.find(this->n_arms, random.uniform() * total);
    } else {
      return Base::draw(random);
    }
  }

  PACBANDIT_INLINE void add(Arm arm, Real gain) {
    const Real position = Layout::get(positions, arm) + eta * gain;
    Layout::set(positions, arm, position);
    Layout::set(masses, arm, exponential_mass(position));
    add_up();
    if (any(needs_recentring(total))) recentre();
  }

  void add_all(const typename Layout::Blocks& gains) {
    for (std::size_t i = 0; i < positions.size(); ++i) positions[i] += eta * gains[i];
    normalise();
  }

  void normalise() {
    weigh();
    if (any(needs_recentring(total))) recentre();
  }

  double eta;

 private:
  PACBANDIT_INLINE void add_up() {
    typename Layout::Sum sum;
    for (std::size_t i = 0; i < masses.size(); ++i) sum.add(i, masses[i]);
    total = sum.total();
    sum_ = sum;
  }

  PACBANDIT_NOINLINE void weigh() {
    for (std::size_t i = 0; i < masses.size(); ++i) masses[i] = exponential_mass(positions[i]);
    add_up();
  }

  PACBANDIT_NOINLINE void recentre() {
    const Real top = select(needs_recentring(total), largest_of<Layout>(positions), Real{});
    for (auto& position : positions) position -= top;
    weigh();
  }

  typename Layout::Sum sum_;
};

// One exp and O(log K) per round, for estimates that move one arm.
class ExponentialTree {
 public:
  using Layout = ArmsInLanes;
  static constexpr bool kDense = false;

  ExponentialTree(const PotentialSpec& potential, std::size_t n_arms)
      : eta_(potential.eta), positions_(n_arms), masses_(n_arms) {
    recentre();
  }

  std::size_t draw(Random& random) const { return masses_.find(random.uniform()); }
  double mass(std::size_t arm) const { return masses_.weight(arm); }
  double total_mass() const { return masses_.total(); }

  PACBANDIT_INLINE void add(std::size_t arm, double gain) {
    positions_[arm] += eta_ * gain;
    masses_.set(arm, exponential_mass(positions_[arm]));
    if (needs_recentring(masses_.total())) recentre();
  }

 private:
  PACBANDIT_NOINLINE void recentre() {
    const double top = *std::max_element(positions_.begin(), positions_.end());
    masses_.assign([&](std::size_t arm) { return exponential_mass(positions_[arm] -= top); });
  }

  double eta_;
  std::vector<double> positions_;
  SumTree masses_;
};

}  // namespace pacbandit::bandits::PACBANDIT_ISA
