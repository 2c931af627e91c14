// Races: options are scored on one example after another, and leave once they are beaten.
#pragma once

#include <cstddef>
#include <cstdint>

#include "confidence/kernels.hpp"

namespace pacbandit::confidence {

enum class RaceRule { kHoeffding, kBernstein, kPaired };

// A view of the caller's arrays, which carry the race from one batch to the next.
struct Race {
  RaceRule rule;
  Range range;
  double surprise;  // log(1 / delta).
  double examples;  // How many there are in all.
  std::size_t options;
  Moments* moments;       // One for each option.
  std::int64_t* left_at;  // The examples that an option had seen when it left, or -1.
  // For a paired race, two square tables over the survivors in their order, with rows of
  // pair_stride(options) cells. They start at 1, and are packed as options leave.
  double* squares;
  double* capitals;
};

constexpr std::size_t pair_stride(std::size_t options) { return (options + 7) / 8 * 8; }

// Takes rows of `options` scores until one option is left. Those of leavers are not read.
PACBANDIT_KERNEL(advance_race, void(const Race&, const double* scores, std::size_t rows))

}  // namespace pacbandit::confidence
