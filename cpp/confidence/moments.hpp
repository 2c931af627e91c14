// Arithmetic on running moments.
#pragma once

#include "confidence/kernels.hpp"
#include "numerics/simd.hpp"

namespace pacbandit::confidence::PACBANDIT_ISA {

// Sets mean + residue to base + step, exactly (Knuth's two-sum).
PACBANDIT_INLINE void set_mean(Moments& moments, double base, double step) {
  moments.mean = base + step;
  const double taken = moments.mean - base;
  moments.residue = (base - (moments.mean - taken)) + (step - taken);
}

// Chan's update. Every term added to the squares is non-negative, so nothing cancels.
PACBANDIT_INLINE void merge(Moments& into, const Moments& from) {
  if (from.count == 0) return;
  if (into.count == 0) {
    into = from;
    return;
  }
  const double gap = (from.mean - into.mean) + (from.residue - into.residue);
  const double step = gap * (from.count / (into.count + from.count));
  into.squares += from.squares + gap * step * into.count;
  set_mean(into, into.mean, into.residue + step);
  into.count += from.count;
  into.least = min(into.least, from.least);
  into.greatest = max(into.greatest, from.greatest);
}

PACBANDIT_INLINE void add(Moments& into, double x) { merge(into, {1, x, 0, 0, x, x}); }

}  // namespace pacbandit::confidence::PACBANDIT_ISA
