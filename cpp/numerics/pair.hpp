// Two vectors that act as one of twice the width. Where each step of a computation waits for the
// one before, the CPU works on one half while the other waits.
#pragma once

#include "numerics/simd.hpp"

namespace pacbandit::PACBANDIT_ISA {

template <class Half>
struct Pair {
  Half low;
  Half high;
};

using WideDoubles = Pair<Doubles>;
using WideWords = Pair<Words>;
using WideMask = Pair<Mask>;

// A single number stands for itself in both halves.
template <class T>
PACBANDIT_INLINE T low_half(T x) {
  return x;
}
template <class T>
PACBANDIT_INLINE T high_half(T x) {
  return x;
}
template <class Half>
PACBANDIT_INLINE Half low_half(Pair<Half> x) {
  return x.low;
}
template <class Half>
PACBANDIT_INLINE Half high_half(Pair<Half> x) {
  return x.high;
}

template <class T>
constexpr bool kIsPair = false;
template <class Half>
constexpr bool kIsPair<Pair<Half>> = true;

template <class Half>
PACBANDIT_INLINE Pair<Half> pair_of(Half low, Half high) {
  return {low, high};
}

// NOLINTBEGIN(bugprone-macro-parentheses)
#define PACBANDIT_PAIR_OPERATOR(op)                                               \
  template <class A, class B, class = std::enable_if_t<kIsPair<A> || kIsPair<B>>> \
  PACBANDIT_INLINE auto operator op(A a, B b) {                                   \
    return pair_of(low_half(a) op low_half(b), high_half(a) op high_half(b));     \
  }
#define PACBANDIT_PAIR_ARITHMETIC(op)                                  \
  PACBANDIT_PAIR_OPERATOR(op)                                          \
  template <class Half, class B>                                       \
  PACBANDIT_INLINE Pair<Half>& operator op## = (Pair<Half> & a, B b) { \
    return a = a op b;                                                 \
  }
PACBANDIT_PAIR_ARITHMETIC(+)
PACBANDIT_PAIR_ARITHMETIC(-)
PACBANDIT_PAIR_ARITHMETIC(*)
PACBANDIT_PAIR_ARITHMETIC(^)
PACBANDIT_PAIR_OPERATOR(/)
PACBANDIT_PAIR_OPERATOR(&)
PACBANDIT_PAIR_OPERATOR(|)
PACBANDIT_PAIR_OPERATOR(<<)
PACBANDIT_PAIR_OPERATOR(>>)
PACBANDIT_PAIR_OPERATOR(<)
PACBANDIT_PAIR_OPERATOR(>)
PACBANDIT_PAIR_OPERATOR(<=)
PACBANDIT_PAIR_OPERATOR(==)
PACBANDIT_PAIR_OPERATOR(!=)
PACBANDIT_PAIR_OPERATOR(&&)
PACBANDIT_PAIR_OPERATOR(||)
#undef PACBANDIT_PAIR_ARITHMETIC
#undef PACBANDIT_PAIR_OPERATOR
// NOLINTEND(bugprone-macro-parentheses)

template <class Half>
PACBANDIT_INLINE Pair<Half> operator-(Pair<Half> x) {
  return {-x.low, -x.high};
}

// `mask ? a : b` for numbers, vectors and pairs alike.
template <class Condition, class T>
PACBANDIT_INLINE T select(Condition mask, T a, T b) {
  if constexpr (kIsPair<T>) {
    return {mask.low ? a.low : b.low, mask.high ? a.high : b.high};
  } else {
    return mask ? a : b;
  }
}

// Applies a function of numbers or vectors, to each half if it is given a pair.
template <class T, class Function>
PACBANDIT_INLINE T by_halves(T x, Function function) {
  if constexpr (kIsPair<T>) {
    return {function(x.low), function(x.high)};
  } else {
    return function(x);
  }
}

PACBANDIT_INLINE WideWords to_bits(WideDoubles x) { return {to_bits(x.low), to_bits(x.high)}; }
PACBANDIT_INLINE WideDoubles from_bits(WideWords x) {
  return {from_bits(x.low), from_bits(x.high)};
}
PACBANDIT_INLINE WideDoubles abs(WideDoubles x) { return {abs(x.low), abs(x.high)}; }
PACBANDIT_INLINE WideDoubles sqrt(WideDoubles x) { return {sqrt(x.low), sqrt(x.high)}; }
PACBANDIT_INLINE WideDoubles max(WideDoubles a, WideDoubles b) {
  return {max(a.low, b.low), max(a.high, b.high)};
}
PACBANDIT_INLINE WideDoubles min(WideDoubles a, WideDoubles b) {
  return {min(a.low, b.low), min(a.high, b.high)};
}
PACBANDIT_INLINE bool any(WideMask mask) { return any(mask.low | mask.high); }
PACBANDIT_INLINE bool all(WideMask mask) { return all(mask.low & mask.high); }

PACBANDIT_INLINE double lane(WideDoubles x, std::size_t index) {
  // Through an array: GCC 12 miscompiles a choice between subscripts of the two halves.
  return bit_cast<std::array<double, 2 * kLanes>>(x)[index];
}

template <class Table>
PACBANDIT_INLINE WideDoubles gather(const Table& from, WideWords indices) {
  return {gather(from, indices.low), gather(from, indices.high)};
}

}  // namespace pacbandit::PACBANDIT_ISA
