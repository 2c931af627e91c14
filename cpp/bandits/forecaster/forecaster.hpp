// EXP3 and INF in every game: draw an arm, decide whether to look, estimate the gains.
// `Weights` turns the estimated gains into masses.
#pragma once

#include "bandits/forecaster/weights.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

template <class Weights>
struct Forecaster {
  using Layout = typename Weights::Layout;
  using Real = typename Layout::Real;
  using Arm = typename Layout::Arm;

  // Keeps importance weights, and their squares, finite.
  static constexpr double kLeastProbability = 1e-100;

  Forecaster(const PolicySpec& policy, const Key* keys)
      : spec(policy.forecaster),
        weights(spec.potential, policy.n_arms),
        random(random_lanes<Real>(keys)),
        n_arms_(static_cast<double>(policy.n_arms)),
        floor_(spec.potential.gamma / n_arms_),
        weight_of_observation_(1 / spec.ask_probability) {
    if (spec.estimate == Estimate::kBiased || spec.estimate == Estimate::kAllArms) {
      gains = Layout::make(policy.n_arms, 0, 0);
    }
  }

  PACBANDIT_INLINE Arm draw() {
    const Arm weighted = weights.draw(random);
    if (spec.potential.gamma == 0) return weighted;
    const auto explores = random.uniform() < spec.potential.gamma;
    if (!any(explores)) return weighted;
    // Adding 2^52 rounds to an integer and leaves it in the low bits.
    const Real position = min(random_position(explores), broadcast<Real>(n_arms_ - 1));
    return select(explores, to_bits(max(position, Real{}) + 0x1p52) - to_bits(0x1p52), weighted);
  }

  PACBANDIT_INLINE Real probability(Arm arm) const {
    return floor_ + weights.mass(arm) * probability_per_mass();
  }

  // The weight of this round's feedback: 0 where it is not asked for.
  PACBANDIT_INLINE Real ask() {
    if (spec.ask_probability >= 1) return broadcast<Real>(1.0);
    const auto asks = (random.uniform() < spec.ask_probability) & (n_asked < spec.budget);
    n_asked = select(asks, n_asked + 1.0, n_asked);
    return select(asks, broadcast<Real>(weight_of_observation_), Real{});
  }

  // Learns from the reward, in [0, 1], of an arm played with the given probability.
  PACBANDIT_INLINE void learn(Arm arm, Real reward, Real played_with, Real weight) {
    const Real importance = weight / max(played_with, broadcast<Real>(kLeastProbability));
    // The loss estimate's 1 is common to all arms, and moves no probability.
    Real gain = (spec.estimate == Estimate::kLoss ? reward - 1.0 : reward) * importance;
    if (spec.estimate == Estimate::kTight) gain *= 1.0 + spec.beta * gain;
    if constexpr (Weights::kDense) {
      if (spec.estimate == Estimate::kBiased) return learn_with_bias(arm, gain);
      if (spec.eta_grows) weights.set_round(++round);
    }
    if (spec.eta_grows || any(gain != 0.0)) weights.add(arm, gain);
  }

  // Learns from the reward vector, once it stands in `gains`.
  void learn_from_all(RewardScale scale, Real weight) {
    for (auto& gain : gains) gain = scale(gain) * weight;
    weights.add_all(gains);
  }

  const ForecasterSpec& spec;
  Weights weights;
  BasicRandom<Real> random;
  typename Layout::Blocks gains;
  Real n_asked{};
  double round = 1;  // Counted only where eta grows.

 private:
  Real probability_per_mass() const { return (1 - spec.potential.gamma) / weights.total_mass(); }

  // Uniform on (-1/2, K - 1/2). Only the lanes that explore use up a random number.
  template <class Condition>
  Real random_position(Condition explores) {
    BasicRandom<Real> advanced = random;
    const Real position = advanced.open_uniform() * n_arms_ - 0.5;
    PACBANDIT_UNROLL
    for (std::size_t i = 0; i < random.state.size(); ++i) {
      random.state[i] = select(explores, advanced.state[i], random.state[i]);
    }
    return position;
  }

  PACBANDIT_NOINLINE void learn_with_bias(Arm arm, Real gain) {
    const Real per_mass = probability_per_mass();
    const auto least = broadcast<typename Layout::Block>(kLeastProbability);
    for (std::size_t i = 0; i < gains.size(); ++i) {
      gains[i] = spec.beta / max(floor_ + weights.masses[i] * per_mass, least);
    }
    Layout::set(gains, arm, Layout::get(gains, arm) + gain);
    weights.add_all(gains);
  }

  double n_arms_;
  double floor_;
  double weight_of_observation_;
};

}  // namespace pacbandit::bandits::PACBANDIT_ISA
