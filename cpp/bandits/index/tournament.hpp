// Finds the largest index among many arms by a kinetic tournament. Each match keeps its winner
// and a level up to which no result below it can change, and only expired matches are replayed.
// The last rounds, which nearly every pull would replay, are replaced by a scan of the finalists.
// Ties go to the lowest arm. The level must never fall.
#pragma once

#include <vector>

#include "bandits/index/scan.hpp"
#include "numerics/sum_tree.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

template <class Rule>
class Tournament {
 public:
  static constexpr int kRepeatsBeforeStreak = 16;

  explicit Tournament(std::size_t n_arms)
      : first_leaf_(max(next_power_of_two(n_arms), kFinalists)),
        curves_(first_leaf_, kAbsent),
        matches_(2 * first_leaf_),
        finalists_(kFinalists) {
    for (std::size_t node = matches_.size() - 1; node > 0; --node) {
      const bool is_leaf = node >= first_leaf_;
      matches_[node] = {kInfinity, is_leaf ? node - first_leaf_ : matches_[2 * node].winner};
    }
  }

  PACBANDIT_INLINE void set(std::size_t arm, const Curve& curve) {
    curves_[arm] = curve;
    const Level level = level_;
    Entrant entrant{{kInfinity, arm}, Rule::index(curve, level)};
    std::size_t node = first_leaf_ + arm;
    for (; node >= 2 * kFinalists; node /= 2) {
      entrant = play(entrant, entrant_from(node ^ 1, level), node % 2, level);
      matches_[node / 2] = entrant.match;
    }
    qualify(node, entrant.match);
  }

  PACBANDIT_INLINE void advance(Level level) {
    if constexpr (Rule::kChangesWithTime) {
      level_ = level;
      root_slope_ = 0.5 / max(level.root, 1e-3);
      if (first_expiry_ < level.value) replay_expired();
    }
  }

  PACBANDIT_INLINE std::size_t best(Level level) {
    advance(level);
    return matches_[kFinalists + finalists_.template best_of<kFinalists>(level)].winner;
  }

  // The largest index of the arms other than `leader`, at the present level or a later one.
  double best_rival(std::size_t leader, Level level) const {
    double top = -kInfinity;
    std::size_t own = first_leaf_ + leader;
    for (; own >= 2 * kFinalists; own /= 2) top = max(top, best_below(own ^ 1, level));
    for (std::size_t node = kFinalists; first_expiry_ < level.value && node < 2 * kFinalists;
         ++node) {
      if (node != own && has_expired(node, level)) top = max(top, best_below(node, level));
    }
    return max(top, finalists_.best_rival(own - kFinalists, level));
  }

 private:
  static constexpr std::size_t kFinalists = 32;

  struct Match {
    double expiry;
    std::size_t winner;
  };
  struct Entrant {
    Match match;
    double index;
  };

  bool has_expired(std::size_t node, Level level) const {
    return Rule::kChangesWithTime && matches_[node].expiry < level.value;
  }

  PACBANDIT_INLINE Entrant entrant_from(std::size_t node, Level level) const {
    return {matches_[node], Rule::index(curves_[matches_[node].winner], level)};
  }

  // Without branches, since who wins cannot be predicted.
  PACBANDIT_INLINE Entrant play(const Entrant& one, const Entrant& other,
                                std::size_t other_wins_ties, Level level) const {
    const std::size_t other_wins =
        static_cast<std::size_t>(other.index > one.index) |
        (static_cast<std::size_t>(other.index >= one.index) & other_wins_ties);
    const std::size_t both = one.match.winner ^ other.match.winner;
    const std::size_t winner = one.match.winner ^ (both & -other_wins);
    const double top = max(one.index, other.index);
    double expiry = kInfinity;
    if constexpr (Rule::kChangesWithTime) {
      const Standing ahead{curves_[winner], top};
      // Not min(), which a compiler would merge with max() into a branch.
      const Standing behind{curves_[winner ^ both], top - abs(one.index - other.index)};
      expiry = min(min(safe_level(ahead, behind, level), other.match.expiry), one.match.expiry);
    }
    return {{expiry, winner}, top};
  }

  PACBANDIT_INLINE double safe_level(Standing ahead, Standing behind, Level level) const {
    // Without it, arms tied up to the rounding of their sums would be replayed in every round.
    constexpr double kRounding = 2e-16;
    const double speed = Rule::closing_speed(ahead, behind, root_slope_);
    // A speed that is not positive becomes +0, and the quotient infinite.
    return level.value + (ahead.index - behind.index + kRounding) / (0.5 * (speed + abs(speed)));
  }

  PACBANDIT_INLINE void qualify(std::size_t node, const Match& match) {
    finalists_.set(node - kFinalists, curves_[match.winner]);
    first_expiry_ = min(match.expiry, first_expiry_);
  }

  PACBANDIT_NOINLINE void replay_expired() {
    double first = kInfinity;
    for (std::size_t node = kFinalists; node < 2 * kFinalists; ++node) {
      if (has_expired(node, level_)) {
        replay(node);
        qualify(node, matches_[node]);
      }
      first = min(matches_[node].expiry, first);
    }
    first_expiry_ = first;
  }

  PACBANDIT_NOINLINE void replay(std::size_t node) {
    const std::size_t left = 2 * node;
    if (has_expired(left, level_)) replay(left);
    if (has_expired(left + 1, level_)) replay(left + 1);
    matches_[node] =
        play(entrant_from(left, level_), entrant_from(left + 1, level_), 0, level_).match;
  }

  PACBANDIT_NOINLINE double best_below(std::size_t node, Level level) const {
    if (!has_expired(node, level)) return entrant_from(node, level).index;
    return max(best_below(2 * node, level), best_below(2 * node + 1, level));
  }

  std::size_t first_leaf_;
  std::vector<Curve> curves_;
  std::vector<Match> matches_;
  Scan<Rule> finalists_;
  double first_expiry_ = kInfinity;  // No finalist changes below this level.
  Level level_;
  double root_slope_ = 0;  // The derivative of the level's root, which only falls.
};

}  // namespace pacbandit::bandits::PACBANDIT_ISA
