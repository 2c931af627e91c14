// Kullback-Leibler divergences, and the inverse of the Bernoulli one.
#include "numerics/elementary.hpp"
#include "pacbayes/slices.hpp"

namespace pacbandit::pacbayes::PACBANDIT_ISA {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
constexpr double kLeastNormal = std::numeric_limits<double>::min();

// log(x / y) for y > 0, even where the quotient overflows. Finite at x = 0.
PACBANDIT_INLINE Doubles log_ratio(Doubles x, Doubles y) {
  const Mask tiny = y < 0x1p-900;
  const Doubles ratio = x / (tiny ? y * 0x1p100 : y);
  return log_in_range(max(ratio, broadcast(kLeastNormal)), tiny ? broadcast(100.0) : Doubles{});
}

// x log(x / y) - x + y, given x - y and log_ratio(x, y). It is never negative, so its sums do not
// cancel.
PACBANDIT_INLINE Doubles deviance(Doubles x, Doubles y, Doubles gap, Doubles logarithm) {
  // Near x = y, expand log(x / y) = 2 atanh(s) and cancel the leading terms by hand.
  const Doubles s = gap / (x + y);
  const Doubles near = s * (gap + x * detail::atanh_remainder(s * s));
  const Doubles far = x * logarithm - gap;
  const Doubles unsupported = x > 0.0 ? broadcast(kInfinity) : Doubles{};
  return y == 0.0 ? unsupported : (abs(s) < 0.17 ? near : far);
}

PACBANDIT_INLINE Doubles deviance(Doubles x, Doubles y, Doubles gap) {
  return deviance(x, y, gap, log_ratio(x, y));
}

PACBANDIT_INLINE Doubles bernoulli_kl(Doubles q, Doubles p) {
  return deviance(q, p, q - p) + deviance(1.0 - q, 1.0 - p, p - q);
}

// The KL divergence between centred Gaussians of these standard deviations.
PACBANDIT_INLINE Doubles scale_kl(Doubles deviation, Doubles prior_deviation) {
  const Doubles excess = (deviation - prior_deviation) / prior_deviation;
  const Doubles rest = deviance(broadcast(1.0), deviation / prior_deviation, -excess);
  return excess < kInfinity ? 0.5 * excess * excess + rest : excess;
}

// Solves kl(a, p) = budget for p >= a, with c = 1 - a, in the unknown y = log(c / (1 - p)):
//   y - log(1 + w c / a) a / c = budget / c,  where w = 1 - exp(-y) and p = a + c w.
// The left side is convex, with slope w / p, and nearly linear far from 0. So Newton's iterates
// stay above the root, which is the safe side, and five of them reach it from anywhere.
PACBANDIT_INLINE Doubles log_shrinkage(Doubles a, Doubles c, Doubles budget) {
  const Doubles target = min(budget / c, broadcast(800.0));  // exp(-800) is already 0.
  const Doubles odds = max(c / a, broadcast(1e-100));
  const Doubles inverse_odds = 1.0 / odds;
  const Doubles start = target + min(sqrt(2.0 * a) * sqrt(target), broadcast(1.0));
  Doubles y = start;
  for (int step = 0; step < 5; ++step) {
    const Doubles w = -expm1(-y);
    y -= ((y - target) - log1p(odds * w) * inverse_odds) * ((a + c * w) / w);
  }
  // So close to 0 the equation cancels to noise, but the start is within 1e-14 a of the root.
  y = start < 1e-7 * a ? start : y;
  return y + 16 * kEpsilon * (a + y);  // More than rounding can have taken from the root.
}

// Keeps the odds finite. Raising `a` only moves the result to the safe side.
PACBANDIT_INLINE Doubles positive(Doubles a) { return max(a, broadcast(1e-300)); }

PACBANDIT_INLINE Doubles upper_inverse(Doubles q, Doubles budget) {
  const Doubles a = positive(q);
  const Doubles p = a - (1.0 - q) * expm1(-log_shrinkage(a, 1.0 - q, budget));
  return budget == 0.0 ? q : min(p * (1 + 8 * kEpsilon), broadcast(1.0));
}

// By the symmetry kl(q, p) = kl(1 - q, 1 - p), without ever forming 1 - p.
PACBANDIT_INLINE Doubles lower_inverse(Doubles q, Doubles budget) {
  const Doubles p = q * exp(-log_shrinkage(positive(1.0 - q), q, budget)) * (1 - 4 * kEpsilon);
  return budget == 0.0 ? q : (p >= kLeastNormal ? p : Doubles{});
}

template <Doubles (*function)(Doubles, Doubles)>
void map_pairs(Sequence first, Sequence second, std::size_t size, double* out) {
  for (std::size_t i = 0; i < size; i += kLanes) {
    const Span span = span_from(i, size);
    span.write(out, function(span.read(first), span.read(second)));
  }
}

// Replaces each x by its deviance from y.
PACBANDIT_NOINLINE void to_deviances(Batch& x, const Batch& y, std::size_t size) {
  Batch logarithms;  // Two short chains overlap better than one long one.
  for (std::size_t i = 0; i < size; ++i) logarithms[i] = log_ratio(x[i], y[i]);
  for (std::size_t i = 0; i < size; ++i) x[i] = deviance(x[i], y[i], x[i] - y[i], logarithms[i]);
}

template <class Walk>
PACBANDIT_NOINLINE void kl_of(Walk walk, const double* posterior, Operand prior, double* out) {
  Sums sums(walk);
  Batch x, y;
  each_part(walk, [&](const Walk& part) PACBANDIT_ALWAYS {
    std::size_t size = 0;
    part.each([&](auto at) PACBANDIT_ALWAYS {
      x[size] = at(posterior, 0.0);
      y[size++] = at(prior, 0.0);
    });
    to_deviances(x, y, size);
    const Doubles* next = x.data();
    part.each([&](auto at) PACBANDIT_ALWAYS { sums.add(at.group, *next++); });
    sums.end_part(part);
  });
  each_group(walk, [&](std::size_t group) PACBANDIT_ALWAYS {
    walk.slices(group).write(out, sums.total(walk, group));
  });
}

}  // namespace

void kl(Shape shape, const double* posterior, Operand prior, Poll poll, double* out) {
  Pulse pulse(poll);
  for_each_slice(shape, {posterior, prior, nullptr}, pulse,
                 [=](auto walk, Arrays in) { kl_of(walk, in.first, in.second, out); });
}

void pairwise(Pairwise function, Sequence first, Sequence second, std::size_t size, double* out) {
  switch (function) {
    case Pairwise::kBernoulliKl:
      return map_pairs<bernoulli_kl>(first, second, size, out);
    case Pairwise::kUpperInverse:
      return map_pairs<upper_inverse>(first, second, size, out);
    case Pairwise::kLowerInverse:
      return map_pairs<lower_inverse>(first, second, size, out);
    case Pairwise::kScaleKl:
      return map_pairs<scale_kl>(first, second, size, out);
  }
}

}  // namespace pacbandit::pacbayes::PACBANDIT_ISA
