// Log-sum-exp and Gibbs weights.
#include "numerics/elementary.hpp"
#include "pacbayes/slices.hpp"

namespace pacbandit::pacbayes::PACBANDIT_ISA {
namespace {

constexpr double kLargest = std::numeric_limits<double>::max();

// Exponentials are summed at 2^64 times their size, so that none is subnormal until the end.
constexpr std::uint64_t kLiftBits = 64;
constexpr double kUnlift = 0x1p-64;

constexpr std::size_t kBatchSize = 32;
using Batch = std::array<Doubles, kBatchSize>;

// exp(r) for |r| <= log(2) / 2, by the [6/6] Padé approximant: it takes half the operations of a
// polynomial, and the divider is otherwise idle.
PACBANDIT_INLINE Doubles exp_reduced(Doubles r) {
  const Doubles z = r * r;
  const Doubles even = ((z + 840.0) * z + 75600.0) * z + 665280.0;
  const Doubles odd = r * ((42.0 * z + 10080.0) * z + 332640.0);
  return 1.0 + (odd + odd) / (even - odd);
}

// Replaces each x <= 0 by 2^64 exp(x), within two units in the last place.
PACBANDIT_OUT_OF_LINE void exponentiate(Batch& batch, std::size_t size) {
  using namespace detail;
  Batch powers;
  for (std::size_t i = 0; i < size; ++i) {
    const Mask vanishes = batch[i] < -746.0;
    const Doubles rounded = batch[i] * kLog2OfE + (kRounder + kLiftBits);
    powers[i] = vanishes ? Doubles{} : power_of_two(rounded);
    batch[i] = vanishes ? Doubles{} : reduce(batch[i], rounded - (kRounder + kLiftBits));
  }
  for (std::size_t i = 0; i < size; ++i) batch[i] = exp_reduced(batch[i]) * powers[i];
}

// Hands 2^64 exp(exponent) to `use` at each place, and returns their sum. In one loop these steps
// would form a chain too long for the CPU to overlap with the next, so each has its own.
template <class Walk, class Exponent, class Use>
PACBANDIT_INLINE Doubles sum_exponentials(const Walk& walk, Exponent exponent, Use use) {
  Sum sum;
  Batch batch;
  for (std::size_t first = 0; first < walk.steps(); first += kBatchSize) {
    const Walk part = walk.part(first, kBatchSize);
    Doubles* next = batch.data();
    part.each([&](auto at) PACBANDIT_VISITOR { *next++ = exponent(at); });
    exponentiate(batch, static_cast<std::size_t>(next - batch.data()));
    next = batch.data();
    Doubles subtotal{};
    part.each([&](auto at) PACBANDIT_VISITOR {
      subtotal += *next;
      use(at, *next++);
    });
    sum.add(subtotal);
  }
  return sum.total(walk);
}

template <class Walk, class Term>
PACBANDIT_INLINE Doubles largest(const Walk& walk, Term term) {
  Doubles top = broadcast(-kInfinity);
  walk.each([&](auto at) PACBANDIT_VISITOR { top = max(term(at), top); });
  return walk.fold(top, max<Doubles>);
}

PACBANDIT_OUT_OF_LINE Doubles log_of_total(Doubles ones, Doubles lifted_rest) {
  return log1p((ones - 1.0) + lifted_rest * kUnlift);
}

// log(sum of exp(term - top)). The terms at the top are counted apart, so that the others are
// not lost beside 1 and an infinite top is never subtracted from itself.
template <class Walk, class Term>
PACBANDIT_INLINE Doubles log_sum_below(const Walk& walk, Term term, Doubles top) {
  Doubles at_top{};
  const auto exponent = [&](auto at) PACBANDIT_VISITOR {
    const Doubles x = term(at);
    at_top = x == top ? at_top + 1.0 : at_top;
    return x == top ? broadcast(-kInfinity) : x - top;
  };
  const Doubles others = sum_exponentials(walk, exponent, [](auto /*at*/, Doubles /*term*/) {});
  return log_of_total(walk.fold(at_top, plus), others);
}

template <class Walk, class Weights>
PACBANDIT_OUT_OF_LINE Doubles log_sum_exp_of(Walk walk, Operand values, Weights log_weights) {
  const auto term = [=](auto at) PACBANDIT_VISITOR {
    const Doubles x = at(values, -kInfinity);
    if (std::is_same_v<Weights, Zeros>) return x;
    const Doubles log_weight = at(log_weights, 0.0);
    // A weight of 0 silences even an infinite value, though not a NaN.
    return log_weight == -kInfinity ? min(log_weight, x) : x + log_weight;
  };
  const Doubles top = largest(walk, term);
  return top + log_sum_below(walk, term, top);
}

// The least risk that the prior supports, or NaN if any risk is not finite.
template <class Walk, class Prior>
PACBANDIT_INLINE Doubles least_risk(const Walk& walk, Operand risks, Prior log_prior) {
  Doubles least = broadcast(kInfinity);
  Doubles poison{};
  walk.each([&](auto at) PACBANDIT_VISITOR {
    const Doubles risk = at(risks, 0.0);
    poison += risk * 0.0;
    least = at(log_prior, -kInfinity) > -kInfinity ? min(risk, least) : least;
  });
  return walk.fold(least, min<Doubles>) + walk.fold(poison, plus);
}

template <class Walk, class Prior>
PACBANDIT_OUT_OF_LINE bool gibbs_of(Walk walk, Operand risks, Prior log_prior,
                                    Doubles inverse_temperature, bool logarithms, double* out) {
  // Measuring from the least risk keeps the prior's digits at any temperature, infinity included.
  const Doubles least = least_risk(walk, risks, log_prior);
  const auto exponent = [=](auto at) PACBANDIT_VISITOR {
    const Doubles excess = min(at(risks, 0.0) - least, broadcast(kLargest));
    return at(log_prior, -kInfinity) - (excess > 0.0 ? inverse_temperature * excess : Doubles{});
  };
  const Doubles top = std::is_same_v<Prior, Zeros> ? Doubles{} : largest(walk, exponent);
  if (logarithms) {
    const Doubles log_sum = log_sum_below(walk, exponent, top);
    walk.each([&](auto at) PACBANDIT_VISITOR { at.write(out, (exponent(at) - top) - log_sum); });
  } else {
    const Doubles scale =
        1.0 / sum_exponentials(
                  walk, [=](auto at) PACBANDIT_VISITOR { return exponent(at) - top; },
                  [=](auto at, Doubles weight) PACBANDIT_VISITOR { at.write(out, weight); });
    walk.each([&](auto at) PACBANDIT_VISITOR { at.write(out, at.read(out, 0.0) * scale); });
  }
  return all(least < kInfinity);
}

}  // namespace

void log_sum_exp(Shape shape, Operand values, Operand log_weights, double* out) {
  for_each_slice(shape, {values, log_weights, nullptr}, [=](auto walk, Arrays in, Span slices) {
    slices.write(out, in.second.data ? log_sum_exp_of(walk, in.first, in.second)
                                     : log_sum_exp_of(walk, in.first, Zeros{}));
  });
}

bool gibbs(Shape shape, Operand risks, Operand log_prior, Sequence inverse_temperatures,
           bool logarithms, double* out) {
  bool finite = true;
  for_each_slice(shape, {risks, log_prior, out}, [&](auto walk, Arrays in, Span slices) {
    const Doubles scale = slices.read(inverse_temperatures);
    finite &= in.second.data ? gibbs_of(walk, in.first, in.second, scale, logarithms, in.out)
                             : gibbs_of(walk, in.first, Zeros{}, scale, logarithms, in.out);
  });
  return finite;
}

}  // namespace pacbandit::pacbayes::PACBANDIT_ISA
