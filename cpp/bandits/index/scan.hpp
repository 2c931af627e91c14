// Finds the largest index by evaluating every arm, in vectors. Ties go to the lowest arm.
#pragma once

#include <vector>

#include "bandits/index/rule.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

template <class Rule>
class Scan {
 public:
  // How long a leader must have led before a streak is likely to repay its planning.
  static constexpr int kRepeatsBeforeStreak = 3;

  explicit Scan(std::size_t n_arms)
      : blocks_((n_arms + kLanes - 1) / kLanes, {broadcast(kAbsent.mean), Doubles{}, Doubles{}}) {}

  PACBANDIT_INLINE void set(std::size_t arm, const Curve& curve) {
    BasicCurve<Doubles>& block = blocks_[arm / kLanes];
    set_lane(block.mean, arm % kLanes, curve.mean);
    set_lane(block.a, arm % kLanes, curve.a);
    if constexpr (Rule::kChangesWithTime) set_lane(block.b, arm % kLanes, curve.b);
  }

  void advance(Level /*level*/) {}

  PACBANDIT_INLINE std::size_t best(Level level) const {
    Doubles top = broadcast(-kInfinity);
    Doubles top_arms{};
    Doubles arms = lane_numbers();
    for (const auto& block : blocks_) {
      const Doubles index = Rule::index(block, level);
      top_arms = index > top ? arms : top_arms;
      top = max(index, top);
      arms += static_cast<double>(kLanes);
    }
    const auto is_best = top == fold_lanes(top, max<Doubles>);
    return static_cast<std::size_t>(static_cast<int>(min_lanes(is_best ? top_arms : arms)));
  }

  // The same for exactly kArms arms, with less delay: the place of the largest comes from bits.
  template <std::size_t kArms>
  PACBANDIT_INLINE std::size_t best_of(Level level) const {
    std::array<Doubles, kArms / kLanes> indices;
    Doubles top = broadcast(-kInfinity);
    PACBANDIT_UNROLL
    for (std::size_t i = 0; i < indices.size(); ++i) {
      indices[i] = Rule::index(blocks_[i], level);
      top = i == 0 ? indices[i] : max(indices[i], top);
    }
    top = fold_lanes(top, max<Doubles>);
    unsigned is_best = 1U << (kArms - 1);
    PACBANDIT_UNROLL
    for (std::size_t i = 0; i < indices.size(); ++i)
      is_best |= lane_bits(indices[i] == top) << (i * kLanes);
    return static_cast<std::size_t>(__builtin_ctz(is_best));
  }

  // The largest index of the arms other than `leader`.
  double best_rival(std::size_t leader, Level level) const {
    Doubles top = broadcast(-kInfinity);
    Doubles arms = lane_numbers();
    for (const auto& block : blocks_) {
      top = arms == static_cast<double>(leader) ? top : max(Rule::index(block, level), top);
      arms += static_cast<double>(kLanes);
    }
    return max_lanes(top);
  }

 private:
  std::vector<BasicCurve<Doubles>> blocks_;
};

// Up to this many arms, a scan beats a tournament.
constexpr std::size_t kMostArmsToScan = 48;

}  // namespace pacbandit::bandits::PACBANDIT_ISA
