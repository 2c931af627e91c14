// Ways to put a number per arm into vectors, behind one interface. `Real` is a number per run,
// and `Block` is the unit of work over the arms. Each gives the same bits at every vector width.
#pragma once

#include <vector>

#include "numerics/pair.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

// For few arms: a block is one arm, with an independent run in each lane.
template <class RealType>
struct RunsInLanes {
  using Real = RealType;
  using Block = Real;
  using Arm = WordOf<Real>;
  using Blocks = std::vector<Block>;

  struct Sum {
    Real sum{};
    PACBANDIT_INLINE void add(std::size_t /*block*/, Block x) { sum += x; }
    PACBANDIT_INLINE Real total() const { return sum; }
  };

  static Blocks make(std::size_t n_arms, double value, double /*padding*/) {
    return Blocks(n_arms, broadcast<Real>(value));
  }

  static Block spread(Real x) { return x; }
  static Real largest(Block x) { return x; }

  static PACBANDIT_INLINE Real get(const Blocks& blocks, Arm arm) {
    if constexpr (kWidth<Real> == 1) {
      return blocks[arm];
    } else {
      Real x{};
      Arm each{};
      for (const Block& block : blocks) {
        x = select(arm == each, block, x);
        each += 1;
      }
      return x;
    }
  }

  static PACBANDIT_INLINE void set(Blocks& blocks, Arm arm, Real x) {
    if constexpr (kWidth<Real> == 1) {
      blocks[arm] = x;
    } else {
      Arm each{};
      for (Block& block : blocks) {
        block = select(arm == each, x, block);
        each += 1;
      }
    }
  }

  // The first arm at which the cumulative mass passes the target.
  static PACBANDIT_INLINE Arm find(const Blocks& masses, std::size_t n_arms, Real target) {
    Real cumulative{};
    Arm arm{};
    for (std::size_t i = 0; i + 1 < n_arms; ++i) {
      cumulative += masses[i];
      arm = select(cumulative <= target, arm + 1, arm);
    }
    return arm;
  }
};

// For many arms: a block is several arms of one run.
struct ArmsInLanes {
  using Real = double;
  using Block = Doubles;
  using Arm = std::uint64_t;
  using Blocks = std::vector<Block>;

  struct Sum : OrderedSum {
    PACBANDIT_INLINE void add(std::size_t block, Block x) { parts[block % kParts] += x; }
  };

  static Blocks make(std::size_t n_arms, double value, double padding) {
    Blocks blocks(padded(n_arms) / kLanes, broadcast(value));
    for (std::size_t arm = n_arms; arm < padded(n_arms); ++arm) set(blocks, arm, padding);
    return blocks;
  }

  static Block spread(double x) { return broadcast(x); }
  static double largest(Block x) { return max_lanes(x); }

  static double get(const Blocks& blocks, Arm arm) { return blocks[arm / kLanes][arm % kLanes]; }
  static void set(Blocks& blocks, Arm arm, double x) {
    set_lane(blocks[arm / kLanes], arm % kLanes, x);
  }

  static Arm find(const Blocks& masses, std::size_t n_arms, double target) {
    Arm arm = 0;
    // Past whole groups first: their sums do not wait for one another.
    for (; arm + kWidestLanes < n_arms; arm += kWidestLanes) {
      OrderedSum group;
      for (std::size_t i = 0; i < OrderedSum::kParts; ++i)
        group.parts[i] = masses[arm / kLanes + i];
      if (target < group.total()) break;
      target -= group.total();
    }
    for (; arm + 1 < n_arms && target >= get(masses, arm); ++arm) target -= get(masses, arm);
    return arm;
  }
};

constexpr std::size_t kMostArmsInLanes = 16;

// One run of few arms with work for every arm: in vectors, but adding up as RunsInLanes does.
struct FewArmsInLanes : ArmsInLanes {
  // It keeps the running sums, so that a draw is a few comparisons of vectors.
  struct Sum {
    std::array<double, kMostArmsInLanes> cumulative{};
    double sum = 0;

    PACBANDIT_INLINE void add(std::size_t block, Block x) {
      PACBANDIT_UNROLL
      for (std::size_t i = 0; i < kLanes; ++i) cumulative[block * kLanes + i] = sum += x[i];
    }
    double total() const { return sum; }

    PACBANDIT_INLINE Arm find(std::size_t n_arms, double target) const {
      unsigned passed = 1U << (n_arms - 1);
      PACBANDIT_UNROLL
      for (std::size_t i = 0; i < kMostArmsInLanes; i += kLanes) {
        passed |= lane_bits(load(&cumulative[i]) > target) << i;
      }
      return static_cast<Arm>(__builtin_ctz(passed));
    }
  };
};

template <class Layout>
typename Layout::Real largest_of(const typename Layout::Blocks& blocks, double sign = 1) {
  auto top = broadcast<typename Layout::Block>(-kInfinity);
  for (const auto& block : blocks) top = max(sign * block, top);
  return Layout::largest(top);
}

template <class Layout>
typename Layout::Real smallest_of(const typename Layout::Blocks& blocks) {
  return -largest_of<Layout>(blocks, -1);
}

}  // namespace pacbandit::bandits::PACBANDIT_ISA
