// Blackman and Vigna's xoshiro256++, alone or one per vector lane.
#pragma once

#include <array>
#include <cstdint>

#include "numerics/pair.hpp"

namespace pacbandit::PACBANDIT_ISA {

using Key = std::array<std::uint64_t, 4>;

// Output number `counter` of SplitMix64: a bijection that scatters neighbouring integers.
constexpr std::uint64_t split_mix(std::uint64_t counter) {
  std::uint64_t z = counter * 0x9e3779b97f4a7c15;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

// The key of stream number `stream` under a parent key. Distinct streams get distinct keys,
// which are unrelated points on a cycle of length 2^256 - 1.
constexpr Key child_key(const Key& parent, std::uint64_t stream) {
  Key child{};
  for (std::size_t i = 0; i < child.size(); ++i) {
    child[i] = split_mix(parent[i] ^ split_mix(4 * stream + i + 1));
  }
  return child;
}

template <class Real>
struct BasicRandom {
  using Word = WordOf<Real>;
  std::array<Word, 4> state;

  PACBANDIT_INLINE Word bits() {
    auto& [a, b, c, d] = state;
    const Word result = rotate(a + d, 23) + a;
    const Word shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotate(d, 45);
    return result;
  }

  // A multiple of 2^-52 in [0, 1).
  PACBANDIT_INLINE Real uniform() { return from_bits((bits() >> 12) | to_bits(1.0)) - 1.0; }

  // An odd multiple of 2^-53 in (0, 1), whose logarithm is finite.
  PACBANDIT_INLINE Real open_uniform() { return uniform() + 0x1p-53; }

 private:
  static PACBANDIT_INLINE Word rotate(Word x, unsigned by) { return (x << by) | (x >> (64 - by)); }
};

using Random = BasicRandom<double>;

// Lane i continues from keys[i].
template <class Real>
BasicRandom<Real> random_lanes(const Key* keys) {
  BasicRandom<Real> random{};
  for (std::size_t word = 0; word < 4; ++word) {
    std::array<std::uint64_t, kWidth<Real>> lanes{};
    for (std::size_t i = 0; i < lanes.size(); ++i) lanes[i] = keys[i][word];
    random.state[word] = bit_cast<WordOf<Real>>(lanes);
  }
  return random;
}

// An integer in [0, count), with a bias below count / 2^64.
PACBANDIT_INLINE std::size_t draw_below(Random& random, std::size_t count) {
  return static_cast<std::size_t>((static_cast<__uint128_t>(random.bits()) * count) >> 64);
}

}  // namespace pacbandit::PACBANDIT_ISA
