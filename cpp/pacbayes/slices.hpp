// Runs a formula over every slice of an array, whichever axis the slices follow. The formula is
// written once, against a walk: `each` visits its vectors, `part` picks a run of them, and `fold`
// ends a reduction.
#pragma once

#include "numerics/simd.hpp"
#include "pacbayes/kernels.hpp"

namespace pacbandit::pacbayes::PACBANDIT_ISA {

#define PACBANDIT_VISITOR __attribute__((always_inline))
#define PACBANDIT_OUT_OF_LINE __attribute__((noinline))

// In place of an absent operand, so that the loops need not ask.
struct Zeros {};

PACBANDIT_INLINE Doubles plus(Doubles a, Doubles b) { return a + b; }

// Out of line: the ends of slices are rare, and inlining them bloats every loop.
PACBANDIT_OUT_OF_LINE inline Doubles read_end(const double* from, std::size_t count, double fill) {
  return load_partial(from, count, fill);
}
PACBANDIT_OUT_OF_LINE inline void write_end(double* to, std::size_t count, Doubles x) {
  store_partial(to, count, x);
}

// The `count` <= kLanes values from `offset` on.
struct Span {
  std::size_t offset, count;

  PACBANDIT_INLINE bool is_full() const { return __builtin_expect(count == kLanes, 1); }
  PACBANDIT_INLINE Doubles read(const double* from, double fill) const {
    return is_full() ? load(from + offset) : read_end(from + offset, count, fill);
  }
  PACBANDIT_INLINE Doubles read(Sequence from) const {
    return from.step == 0 ? broadcast(*from.data) : read(from.data, from.data[offset]);
  }
  PACBANDIT_INLINE void write(double* to, Doubles x) const {
    is_full() ? store(to + offset, x) : write_end(to + offset, count, x);
  }
};

PACBANDIT_INLINE Span span_from(std::size_t offset, std::size_t size) {
  return {offset, min(kLanes, size - offset)};
}

// One contiguous slice; the lanes hold consecutive elements, and past its end `fill`.
struct Along {
  std::size_t begin, end;

  std::size_t steps() const { return (end - begin + kLanes - 1) / kLanes; }
  Along part(std::size_t first, std::size_t most) const {
    return {begin + first * kLanes, min(begin + (first + most) * kLanes, end)};
  }

  struct Place : Span {
    PACBANDIT_INLINE Doubles operator()(Operand from, double fill) const {
      // Reads come in bursts between long computations, which the hardware does not see through.
      __builtin_prefetch(from.data + offset + 512);
      return read(from.data, fill);
    }
    PACBANDIT_INLINE Doubles operator()(Zeros /*from*/, double fill) const {
      static constexpr std::array<double, kLanes> kZeros{};
      return is_full() ? Doubles{} : read_end(kZeros.data(), count, fill);
    }
  };

  template <class Visit>
  PACBANDIT_INLINE void each(Visit visit) const {
    std::size_t i = begin;
    for (; i + kLanes <= end; i += kLanes) visit(Place{{i, kLanes}});
    if (i < end) visit(Place{{i, end - i}});
  }
  template <class Combine>
  PACBANDIT_INLINE Doubles fold(Doubles x, Combine combine) const {
    return fold_lanes(x, combine);
  }
};

// `count` slices side by side, one in each lane. Idle lanes hold zeros.
struct Across {
  std::size_t begin, end, stride, count;

  std::size_t steps() const { return end - begin; }
  Across part(std::size_t first, std::size_t most) const {
    return {begin + first, min(begin + first + most, end), stride, count};
  }

  struct Place : Span {
    std::size_t index;
    PACBANDIT_INLINE Doubles operator()(Operand from, double /*fill*/) const {
      return from.shared ? broadcast(from.data[index]) : read(from.data, 0.0);
    }
    PACBANDIT_INLINE Doubles operator()(Zeros /*from*/, double /*fill*/) const { return Doubles{}; }
  };

  template <class Visit>
  PACBANDIT_INLINE void each(Visit visit) const {
    for (std::size_t i = begin; i < end; ++i) visit(Place{{i * stride, count}, i});
  }
  template <class Combine>
  PACBANDIT_INLINE Doubles fold(Doubles x, Combine /*combine*/) const {
    return x;
  }
};

// A sum in two levels, so that its rounding error stays small on long slices.
class Sum {
 public:
  PACBANDIT_INLINE void add(Doubles x) {
    recent_ += x;
    if (++terms_ % 256 != 0) return;
    earlier_ += recent_;
    recent_ = Doubles{};
  }
  template <class Walk>
  PACBANDIT_INLINE Doubles total(const Walk& walk) const {
    return walk.fold(earlier_ + recent_, plus);
  }

 private:
  Doubles recent_{}, earlier_{};
  std::size_t terms_ = 0;
};

// What a formula reads, and where it writes one value per element if `out` is not null.
struct Arrays {
  Operand first, second;
  double* out;

  Arrays at(std::size_t offset) const {
    const auto advance = [offset](Operand x) {
      return x.data && !x.shared ? Operand{x.data + offset, false} : x;
    };
    return {advance(first), advance(second), out ? out + offset : nullptr};
  }
};

// Rows up to this length would leave lanes idle, so they are transposed and walked across.
constexpr std::size_t kShortRow = 4 * kLanes;
using Tile = std::array<double, kShortRow * kLanes>;

inline Operand transposed(Operand rows, std::size_t length, Tile& tile) {
  if (!rows.data || rows.shared) return rows;
  for (std::size_t i = 0; i < length; ++i) {
    Doubles column{};
    for (std::size_t row = 0; row < kLanes; ++row) column[row] = rows.data[row * length + i];
    store(&tile[i * kLanes], column);
  }
  return {tile.data(), false};
}

inline void transpose_back(const Tile& tile, std::size_t length, double* rows) {
  for (std::size_t i = 0; i < length; ++i) {
    for (std::size_t row = 0; row < kLanes; ++row) rows[row * length + i] = tile[i * kLanes + row];
  }
}

// Calls formula(walk, arrays, slices), where `slices` spans the numbers of the slices walked.
template <class Formula>
void for_each_slice(Shape shape, Arrays arrays, Formula formula) {
  const auto [outer, length, inner] = shape;
  if (inner != 1) {
    for (std::size_t block = 0; block < outer; ++block) {
      for (std::size_t i = 0; i < inner; i += kLanes) {
        const std::size_t count = span_from(i, inner).count;
        formula(Across{0, length, inner, count}, arrays.at(block * length * inner + i),
                Span{block * inner + i, count});
      }
    }
    return;
  }
  std::size_t row = 0;
  alignas(64) Tile first, second, out{};
  for (; length <= kShortRow && row + kLanes <= outer; row += kLanes) {
    const Arrays rows = arrays.at(row * length);
    formula(Across{0, length, kLanes, kLanes},
            Arrays{transposed(rows.first, length, first), transposed(rows.second, length, second),
                   out.data()},
            Span{row, kLanes});
    if (rows.out) transpose_back(out, length, rows.out);
  }
  for (; row < outer; ++row) formula(Along{0, length}, arrays.at(row * length), Span{row, 1});
}

}  // namespace pacbandit::pacbayes::PACBANDIT_ISA
