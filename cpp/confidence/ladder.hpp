// A lower confidence sequence by betting, for values in [0, 1], in constant time and memory.
//
// The capital against a candidate mean m is the product of 1 + b(m) (x - m), with the bet
// b(m) = min(bet, cap / m). It is kept at the nodes of an even grid. At the share s of the way
// across a cell of width h, the log capital is defined as
//
//     (1 - s) left + s right - s (1 - s) sag,   sag = the sum over time of h (b_left - b_right).
//
// Its exponential is a supermartingale if that point is the true mean: a geometric mean of the
// nodes' factors is at most their arithmetic mean, whose expectation is
// 1 + s (1 - s) h (b_left - b_right). So Ville's inequality covers every real mean, not only the
// nodes. Halving a cell leaves this parabola as it is, so the grid follows the interval as it
// shrinks without revisiting any value.
#pragma once

#include "confidence/sequential.hpp"
#include "numerics/elementary.hpp"

namespace pacbandit::confidence::PACBANDIT_ISA::ladder {

// A factor lies between 0.1 and 2^27, so a product of this many neither overflows nor vanishes.
constexpr std::uint64_t kStepsPerSettlement = 32;
// More than rounding can add to a log capital in that many steps.
constexpr double kRoundingFee = 0x1p-42;
// Nodes stay exact multiples of the spacing down to here.
constexpr double kFinestSpacing = 0x1p-50;

PACBANDIT_INLINE std::size_t index(double node) {
  return static_cast<std::size_t>(static_cast<int>(node));
}

// Visits the nodes in [first, stop) by vectors: the same nodes on every instruction set.
template <class Visit>
PACBANDIT_INLINE void for_nodes(double first, double stop, Visit visit) {
  const std::size_t end = padded(index(stop));
  for (std::size_t j = index(first) / kWidestLanes * kWidestLanes; j < end; j += kWidestLanes) {
    for (std::size_t part = 0; part < kWidestLanes; part += kLanes) visit(j + part);
  }
}

inline void refresh_capitals(Ladder& ladder) {
  const std::size_t j = index(ladder.first);
  const Doubles capitals = exp(load_partial(&ladder.log_capital[j], 2, 0));
  ladder.left_capital = capitals[0];
  ladder.right_capital = capitals[1];
}

PACBANDIT_INLINE void refresh_share(Ladder& ladder) {
  ladder.share = (ladder.end - ladder.mean[index(ladder.first)]) / ladder.spacing;
}

inline void lay_out(Ladder& ladder, double origin, double spacing, double cap) {
  ladder.spacing = spacing;
  for (std::size_t j = 0; j < ladder.mean.size(); ++j) {
    ladder.mean[j] = origin + static_cast<double>(j) * spacing;
    ladder.largest_bet[j] = ladder.mean[j] > 0 ? cap / ladder.mean[j] : kInfinity;
    ladder.gain[j] = 1;
  }
}

inline void start(Ladder& ladder, double threshold, double cap) {
  ladder = {};
  ladder.last = kCells;
  lay_out(ladder, 0, 1.0 / kCells, cap);
  for (double& log_capital : ladder.log_capital) log_capital = -threshold - kRoundingFee;
  refresh_capitals(ladder);
}

PACBANDIT_INLINE void play(Ladder& ladder, double x, double bet) {
  const auto stake = [&](auto bets) {
    for_nodes(ladder.first, ladder.last + 1, [&](std::size_t j) {
      const Doubles factor = 1.0 + bets(j) * (x - load(&ladder.mean[j]));
      store(&ladder.gain[j], load(&ladder.gain[j]) * factor);
    });
  };
  // After the first values, the cap seldom binds at any node.
  if (bet <= ladder.largest_bet[padded(index(ladder.last) + 1) - 1]) {
    return stake([bet](std::size_t) { return bet; });
  }
  const auto bets = [&](std::size_t j) {
    return min(broadcast(bet), load(&ladder.largest_bet[j]));
  };
  stake(bets);
  const double spacing = ladder.spacing;
  for_nodes(ladder.first, ladder.last, [&](std::size_t j) {
    store(&ladder.sag[j], load(&ladder.sag[j]) + spacing * (bets(j) - bets(j + 1)));
  });
}

// Moves the recent gains into the log capitals.
inline void settle(Ladder& ladder) {
  for_nodes(ladder.first, ladder.last + 1, [&](std::size_t j) {
    const Doubles change = log_in_range(load(&ladder.gain[j])) - kRoundingFee;
    store(&ladder.log_capital[j], load(&ladder.log_capital[j]) + change);
    store(&ladder.gain[j], broadcast(1));
  });
  refresh_capitals(ladder);
}

// The share of a cell, from its left, over which the parabola stays at or above 0.
PACBANDIT_INLINE double rejected_share(double left, double right, double sag) {
  if (left <= 0) return 0;
  const double descent = left - right + sag;
  const double discriminant = descent * descent - 4 * sag * left;
  if (descent <= 0 || discriminant < 0) return 1;
  return min(2 * left / (descent + sqrt(discriminant)), 1.0);
}

// An arithmetic mean of two capitals bounds the capital at `end`, and needs no logarithm.
PACBANDIT_INLINE bool can_climb(const Ladder& ladder) {
  const std::size_t j = index(ladder.first);
  const double left = (1 - ladder.share) * ladder.left_capital * ladder.gain[j];
  const double right = ladder.share * ladder.right_capital * ladder.gain[j + 1];
  return !(left + right < 1);  // Infinite capitals make a NaN.
}

// Moves `end` up to the first mean that is not rejected.
inline void climb(Ladder& ladder) {
  const std::size_t first = index(ladder.first);
  std::size_t j = first;
  for (;; ++j) {
    const double left = ladder.log_capital[j] + log_in_range(ladder.gain[j]);
    const double right = ladder.log_capital[j + 1] + log_in_range(ladder.gain[j + 1]);
    const double share = rejected_share(left, right, ladder.sag[j]);
    ladder.end = max(ladder.end, ladder.mean[j] + share * ladder.spacing);
    if (share < 1 || j + 1 == index(ladder.last)) break;
  }
  if (j != first) {
    ladder.first = static_cast<double>(j);
    refresh_capitals(ladder);
  }
  refresh_share(ladder);
}

inline void halve_cells(Ladder& ladder, double cap) {
  settle(ladder);
  const std::size_t first = index(ladder.first);
  const std::size_t cells = index(ladder.last) - first;
  NodeValues log_capital{};
  NodeValues sag{};
  log_capital[0] = ladder.log_capital[first];
  for (std::size_t j = 0; j < cells; ++j) {
    const double right = ladder.log_capital[first + j + 1];
    sag[2 * j] = sag[2 * j + 1] = ladder.sag[first + j] / 4;
    log_capital[2 * j + 1] = (log_capital[2 * j] + right) / 2 - sag[2 * j];
    log_capital[2 * j + 2] = right;
  }
  ladder.log_capital = log_capital;
  ladder.sag = sag;
  lay_out(ladder, ladder.mean[first], ladder.spacing / 2, cap);
  ladder.first = ladder.end < ladder.mean[1] ? 0 : 1;
  ladder.last = static_cast<double>(2 * cells);
  refresh_share(ladder);
  refresh_capitals(ladder);
}

// Retires the nodes above `ceiling`, and refines the grid once half of it is out of play.
inline void narrow(Ladder& ladder, double ceiling, double cap) {
  while (ladder.last > ladder.first + 1 && ladder.mean[index(ladder.last) - 1] >= ceiling) {
    ladder.last -= 1;
  }
  while (2 * (ladder.last - ladder.first) <= kCells && ladder.spacing > kFinestSpacing) {
    halve_cells(ladder, cap);
  }
}

}  // namespace pacbandit::confidence::PACBANDIT_ISA::ladder
