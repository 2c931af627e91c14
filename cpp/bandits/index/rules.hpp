// The index rules. s is an arm's count, V its variance, t the round and n the horizon.
#pragma once

#include <stdexcept>

#include "bandits/index/kl_ucb.hpp"
#include "bandits/index/rule.hpp"
#include "bandits/specs.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

// mean + sqrt(2 log t / s)
struct Ucb1 : RuleDefaults {
  static constexpr bool kUsesB = false;

  static Curve curve(Moments arm, Level /*level*/) { return {arm.mean, sqrt(2 / arm.count), 0}; }

  template <class Real>
  static Real index(const BasicCurve<Real>& curve, Level level) {
    return curve.mean + curve.a * level.root;
  }

  static Doubles closing_speed(const Standing& ahead, const Standing& behind, double root_slope) {
    return (behind.curve.a - ahead.curve.a) * root_slope;
  }
};

// mean + sqrt(min(V + sqrt(2 log t / s), 1/4) log t / s)
struct UcbTuned : RuleDefaults {
  static constexpr bool kUsesVariance = true;

  static Curve curve(Moments arm, Level level) {
    Curve curve{arm.mean, arm.variance(), 1 / arm.count};
    // Once reached, the cap holds for good. Storing it makes tied arms look alike.
    if (variance_bound(curve, level) >= 0.25) curve.a = 0.25;
    return curve;
  }

  template <class Real>
  static Real index(const BasicCurve<Real>& curve, Level level) {
    const Real variance = min(variance_bound(curve, level), broadcast<Real>(0.25));
    return curve.mean + sqrt(variance * level.value * curve.b);
  }

  // A bonus grows at least as the root of the level; at the cap just so, and below it by at most
  // half the level's relative growth more.
  static Doubles closing_speed(const Standing& ahead, const Standing& behind, double root_slope) {
    const Mask keeps_pace = behind.curve.a >= 0.25 || behind.is_like(ahead);
    const Doubles extra = keeps_pace ? Doubles{} : behind.bonus();
    return (max(behind.bonus() - ahead.bonus(), Doubles{}) + extra) * (2 * root_slope * root_slope);
  }

  template <class Real>
  static Real variance_bound(const BasicCurve<Real>& curve, Level level) {
    return curve.a + sqrt(2 * level.value * curve.b);
  }
};

// mean + sqrt(2 zeta V log t / s) + 3 zeta log t / s, where the parameter is zeta
struct UcbV : RuleDefaults {
  static constexpr bool kUsesVariance = true;

  // The two terms of simple_bernstein_radius, each without its power of the level.
  Curve curve(Moments arm, Level /*level*/) const {
    const double share = 1 / arm.count;
    return {arm.mean, sqrt(2 * parameter * arm.deviations) * share, 3 * parameter * share};
  }

  template <class Real>
  static Real index(const BasicCurve<Real>& curve, Level level) {
    return curve.mean + (curve.a * level.root + curve.b * level.value);
  }

  static Doubles closing_speed(const Standing& ahead, const Standing& behind, double root_slope) {
    return max(behind.curve.a - ahead.curve.a, Doubles{}) * root_slope +
           (behind.curve.b - ahead.curve.b);
  }
};

// UCB-V with log(10 log t) in place of log t. Round 1 needs no index and borrows round 2's level.
struct UcbAir : UcbV {
  template <class Real>
  static Real level(Real t) {
    return log_in_range(10.0 * log_in_range(max(t, broadcast<Real>(2.0))));
  }
};

// mean + sqrt(6 V log n / s) + 9 log n / s, where the parameter is n
struct UcbHorizon : TimelessRule {
  static constexpr bool kUsesVariance = true;

  Curve curve(Moments arm, Level /*level*/) const {
    const double level = 3 * log_in_range(parameter) / arm.count;
    return {arm.mean, simple_bernstein_radius(arm.variance(), level), 0};
  }
};

// mean + sqrt(log(max(n / Ks, 1)) / s), where the parameter is n / K
struct Moss : TimelessRule {
  Curve curve(Moments arm, Level /*level*/) const {
    if (arm.count >= parameter) return {arm.mean, 0, 0};
    return {arm.mean, sqrt(log_in_range(parameter / arm.count) / arm.count), 0};
  }
};

// mean + sqrt(parameter / s): UCB-E, and the greedy rule at 0
struct FixedBonus : TimelessRule {
  Curve curve(Moments arm, Level /*level*/) const {
    return {arm.mean, parameter > 0 ? sqrt(parameter / arm.count) : 0, 0};
  }
};

// Calls `visit` with the rule that the policy names.
template <class Visit>
auto visit_rule(const PolicySpec& policy, Visit visit) {
  const auto with = [&](auto rule) {
    rule.parameter = policy.parameter;
    return visit(rule);
  };
  if (policy.rule == "ucb1") return with(Ucb1{});
  if (policy.rule == "ucb-tuned") return with(UcbTuned{});
  if (policy.rule == "ucbv") return with(UcbV{});
  if (policy.rule == "ucb-air") return with(UcbAir{});
  if (policy.rule == "ucb-horizon") return with(UcbHorizon{});
  if (policy.rule == "moss") return with(Moss{});
  if (policy.rule == "fixed-bonus") return with(FixedBonus{});
  if (policy.rule == "kl-ucb") return with(KlUcb{});
  throw std::invalid_argument("unknown index rule");
}

// The first round t, from 1, at which a new arm is due: fewer than t^growth have been tried.
PACBANDIT_NOINLINE inline double arrival_round(const PolicySpec& policy, std::size_t tried) {
  if (tried >= policy.arm_limit) return kInfinity;
  if (policy.growth <= 0) return 1;
  constexpr double kAboveRounding = 1 + 1e-13;  // So that 3^2 is never just below 9.
  return __builtin_floor(pow(static_cast<double>(tried), 1 / policy.growth) * kAboveRounding) + 1;
}

}  // namespace pacbandit::bandits::PACBANDIT_ISA
