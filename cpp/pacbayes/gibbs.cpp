// Log-sum-exp and Gibbs weights.
#include "numerics/elementary.hpp"
#include "pacbayes/slices.hpp"

namespace pacbandit::pacbayes::PACBANDIT_ISA {
namespace {

constexpr double kLargest = std::numeric_limits<double>::max();

PACBANDIT_INLINE Doubles exp_of_nonpositive(Doubles x) {
  return all(x >= -700.0) ? exp_in_range(x) : exp(x);
}

template <class Walk, class Term>
PACBANDIT_INLINE Doubles largest(const Walk& walk, Term term) {
  Doubles top = broadcast(-kInfinity);
  walk.each([&](auto at) PACBANDIT_VISITOR { top = max(term(at), top); });
  return walk.fold(top, max<Doubles>);
}

// log(sum of exp(term - top)). The terms at the top are counted apart, so that the others are
// not lost beside 1 and an infinite top is never subtracted from itself.
template <class Walk, class Term>
PACBANDIT_INLINE Doubles log_sum_below(const Walk& walk, Term term, Doubles top) {
  Sum at_top, others;
  walk.each([&](auto at) PACBANDIT_VISITOR {
    const Doubles x = term(at);
    at_top.add(x == top ? broadcast(1.0) : Doubles{});
    others.add(x == top ? Doubles{} : exp_of_nonpositive(x - top));
  });
  return log1p((at_top.total(walk) - 1.0) + others.total(walk));
}

template <class Walk>
Doubles log_sum_exp_of(Walk walk, Operand values, Operand log_weights) {
  const auto term = [=](auto at) PACBANDIT_VISITOR {
    const Doubles x = at(values, -kInfinity);
    if (!log_weights.data) return x;
    const Doubles log_weight = at(log_weights, 0.0);
    // A weight of 0 silences even an infinite value, though not a NaN.
    return log_weight == -kInfinity ? min(log_weight, x) : x + log_weight;
  };
  const Doubles top = largest(walk, term);
  return top + log_sum_below(walk, term, top);
}

// The least risk that the prior supports, or NaN if any risk is not finite.
template <class Walk>
PACBANDIT_INLINE Doubles least_risk(const Walk& walk, Operand risks, Operand log_prior) {
  Doubles least = broadcast(kInfinity);
  Doubles poison{};
  walk.each([&](auto at) PACBANDIT_VISITOR {
    const Doubles risk = at(risks, 0.0);
    poison += risk * 0.0;
    least = at(log_prior, -kInfinity) > -kInfinity ? min(risk, least) : least;
  });
  return walk.fold(least, min<Doubles>) +
         walk.fold(poison, [](Doubles a, Doubles b) { return a + b; });
}

template <class Walk>
bool gibbs_of(Walk walk, Arrays arrays, Doubles inverse_temperature, bool logarithms) {
  const Operand risks = arrays.first;
  const Operand log_prior = arrays.second;
  double* const out = arrays.out;
  // Measuring from the least risk keeps the prior's digits at any temperature, infinity included.
  const Doubles least = least_risk(walk, risks, log_prior);
  const auto exponent = [=](auto at) PACBANDIT_VISITOR {
    const Doubles excess = min(at(risks, 0.0) - least, broadcast(kLargest));
    return at(log_prior, -kInfinity) - (excess > 0.0 ? inverse_temperature * excess : Doubles{});
  };
  const Doubles top = log_prior.data ? largest(walk, exponent) : Doubles{};
  if (logarithms) {
    const Doubles log_sum = log_sum_below(walk, exponent, top);
    walk.each([&](auto at) PACBANDIT_VISITOR { at.write(out, (exponent(at) - top) - log_sum); });
  } else {
    Sum sum;
    walk.each([&](auto at) PACBANDIT_VISITOR {
      const Doubles weight = exp_of_nonpositive(exponent(at) - top);
      sum.add(weight);
      at.write(out, weight);
    });
    const Doubles scale = 1.0 / sum.total(walk);
    walk.each([&](auto at) PACBANDIT_VISITOR { at.write(out, at.read(out, 0.0) * scale); });
  }
  return all(least < kInfinity);
}

}  // namespace

void log_sum_exp(Shape shape, Operand values, Operand log_weights, double* out) {
  for_each_slice(shape, {values, log_weights, nullptr}, [=](auto walk, Arrays in, Span slices) {
    slices.write(out, log_sum_exp_of(walk, in.first, in.second));
  });
}

bool gibbs(Shape shape, Operand risks, Operand log_prior, Sequence inverse_temperatures,
           bool logarithms, double* out) {
  bool finite = true;
  for_each_slice(shape, {risks, log_prior, out}, [&](auto walk, Arrays arrays, Span slices) {
    finite &= gibbs_of(walk, arrays, slices.read(inverse_temperatures), logarithms);
  });
  return finite;
}

}  // namespace pacbandit::pacbayes::PACBANDIT_ISA
