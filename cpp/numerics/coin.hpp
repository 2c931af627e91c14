// A biased coin that is tossed 63 times at once, for about nine random words.
#pragma once

#include "numerics/random.hpp"

namespace pacbandit::PACBANDIT_ISA {

// Each bit is 1 with probability p. It compares 64 uniform numbers with p, one binary digit of
// all of them at a time; each digit settles half of those that are left.
PACBANDIT_NOINLINE inline std::uint64_t draw_bits(Random& generator, double p) {
  if (p >= 1) return ~std::uint64_t{0};
  Random random = generator;
  auto digits = static_cast<std::uint64_t>(p * 0x1p64);
  std::uint64_t below = 0;
  std::uint64_t unsettled = ~std::uint64_t{0};
  const auto compare_digit = [&] {
    const std::uint64_t digit_of_p = -(digits >> 63);
    const std::uint64_t zeros = random.bits();
    below |= unsettled & zeros & digit_of_p;
    unsettled &= zeros ^ digit_of_p;
    digits <<= 1;
  };
  // Nine digits usually settle all, and a loop of fixed length is predicted.
  for (int i = 0; i < 9; ++i) compare_digit();
  while (unsettled != 0 && digits != 0) compare_digit();
  generator = random;
  return below;
}

class Coin {
 public:
  // The tosses that are made and not yet used.
  int size() const { return 63 - __builtin_clzll(tosses_); }

  // Of the next `count` <= size() tosses.
  int heads(int count) const {
    return __builtin_popcountll(tosses_ & ((std::uint64_t{1} << static_cast<unsigned>(count)) - 1));
  }
  void skip(int count) { tosses_ >>= static_cast<unsigned>(count); }

  PACBANDIT_INLINE void refill_if_empty(Random& random, const double& p) {
    if (tosses_ == 1) tosses_ = draw_bits(random, p) | (std::uint64_t{1} << 63);
  }

  // 1 or 0.
  PACBANDIT_INLINE double toss(Random& random, const double& p) {
    refill_if_empty(random, p);
    const std::uint64_t head = tosses_ & 1;
    tosses_ >>= 1;
    return from_bits(-head & to_bits(1.0));
  }

  // The heads in `count` <= 63 tosses.
  PACBANDIT_INLINE int toss_many(Random& random, const double& p, int count) {
    int found = 0;
    if (count > size()) {
      count -= size();
      found = heads(size());
      tosses_ = 1;
      refill_if_empty(random, p);
    }
    found += heads(count);
    skip(count);
    return found;
  }

 private:
  std::uint64_t tosses_ = 1;  // From the lowest bit, up to a 1 that marks their end.
};

}  // namespace pacbandit::PACBANDIT_ISA
