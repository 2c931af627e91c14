// An index policy in a simulation. It plays the arms that a full scan would play, but stays on
// the leader without looking at the others for as long as none of them can catch up.
#pragma once

#include <numeric>
#include <vector>

#include "bandits/index/rules.hpp"
#include "bandits/loop.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

// Arms are known by their rank in a random order, which breaks ties.
template <class Rule, class Ranking>
class IndexPlayer : public PlayerDefaults {
 public:
  IndexPlayer(const PolicySpec& policy, const Key& key, Rule rule, bool shuffle)
      : policy_(policy),
        rule_(rule),
        random_{key},
        order_(draw_permutation(random_, policy.n_arms)),
        stats_(policy.n_arms),
        ranking_(policy.n_arms),
        mean_wait_(-1 / log1p(-policy.epsilon)) {
    if (!shuffle) std::iota(order_.begin(), order_.end(), std::size_t{0});
  }

  PACBANDIT_INLINE std::size_t select(std::int64_t round) {
    const auto t = static_cast<double>(round + 1);
    level_ = levels_.at(round);
    if (t >= next_detour_) return order_[detour(t)];
    const std::size_t rank = ranking_.best(level_);
    const bool same = rank == leader_;
    repeats_ = (repeats_ + 1) * static_cast<int>(same);
    window_ = same ? window_ : kFirstWindow;
    played_ = leader_ = rank;
    return order_[rank];
  }

  PACBANDIT_INLINE void update(double reward) {
    stats_[played_].template add_first_or_later<Rule::kUsesVariance>(policy_.scale(reward));
    rank_played();
  }

  PACBANDIT_INLINE std::int64_t play_ahead(Game& game, std::int64_t round, std::int64_t until) {
    if (repeats_ < Ranking::kRepeatsBeforeStreak && round >= streak_end_) return round;
    return play_streaks(game, round, until);
  }

 private:
  static constexpr double kFirstWindow = 16;
  static constexpr double kShortestWindow = 4;

  PACBANDIT_NOINLINE void rank_played() {
    ranking_.set(played_, rule_.curve(stats_[played_].moments(), level_));
  }

  // A round that ignores the indices: it tries a new arm, or explores uniformly.
  PACBANDIT_NOINLINE std::size_t detour(double t) {
    const bool is_new = t >= next_arrival_;
    played_ = is_new ? tried_++ : draw_below(random_, tried_);
    if (is_new) next_arrival_ = arrival_round(policy_, tried_);
    next_detour_ = next_arrival_;
    if (policy_.epsilon > 0) {
      const double wait = __builtin_floor(draw_exponential(random_) * mean_wait_);
      next_detour_ = min(next_detour_, t + 1 + wait);
    }
    ranking_.advance(level_);
    return played_;
  }

  // A streak that `until` cuts short is resumed, so that checkpoints change nothing.
  PACBANDIT_NOINLINE std::int64_t play_streaks(Game& game, std::int64_t round, std::int64_t until) {
    while (round < until && (round < streak_end_ || plan_streak(round))) {
      ArmStats stats = stats_[played_];
      const RewardScale scale = policy_.scale;
      const double floor = mean_floor_;
      const auto stays = [&stats, scale, floor](double reward) {
        stats.add<Rule::kUsesVariance>(scale(reward));
        return stats.sum > floor * stats.count;
      };
      round = game.pull_while(order_[played_], round, min(until, streak_end_), stays);
      stats_[played_] = stats;
      const bool held = stats.sum > floor * stats.count;
      if (held && round < streak_end_) break;
      streak_end_ = 0;
      window_ = held ? min(4 * window_, 4 * stats.count) : window_ / 4;
      rank_played();
    }
    return round;
  }

  // Finds a window of rounds and a floor such that the leader leads throughout, as long
  // as its mean stays above the floor. Otherwise it returns to selecting.
  bool plan_streak(std::int64_t round) {
    const auto t = static_cast<double>(round + 1);
    if (t >= next_detour_) return false;
    played_ = leader_;
    const Moments now = stats_[played_].moments();
    for (; window_ >= kShortestWindow; window_ /= 4) {
      const double length = min(__builtin_floor(window_), next_detour_ - t);

      const double rival = ranking_.best_rival(played_, Level::of(Rule::level(t + length)));
      mean_floor_ =
          mean_floor({now.count + length, now.mean, now.deviations}, rival, levels_.at(round));
      if (now.mean > mean_floor_) {
        streak_end_ = round + static_cast<std::int64_t>(length);
        return true;
      }
    }
    window_ = kFirstWindow;
    repeats_ = 0;
    return false;
  }

  // `worst` has the window's last count and its first deviations: the least bonus in it.
  double mean_floor(Moments worst, double rival, Level level) const {
    const auto bonus = [&] { return Rule::index(rule_.curve(worst, level), level) - worst.mean; };
    double least_bonus = bonus();
    if constexpr (Rule::kBonusDependsOnMean) {
      // By concavity, the least bonus between two means is at one of them.
      worst.mean = max(rival - least_bonus, 0.0);
      least_bonus = min(least_bonus, bonus());
    }
    constexpr double kRounding = 1e-13;
    return rival - least_bonus + kRounding * (abs(rival) + least_bonus);
  }

  const PolicySpec& policy_;
  Rule rule_;
  Random random_;
  std::vector<std::size_t> order_;
  std::vector<ArmStats> stats_;
  Ranking ranking_;
  double mean_wait_;  // Of the exponential variable whose floor is the time between explorations.
  Levels<Rule> levels_;
  Level level_;

  std::size_t tried_ = 0;
  double next_arrival_ = 1;
  double next_detour_ = 1;

  std::size_t played_ = 0;
  std::size_t leader_ = 0;  // The last arm that was chosen by its index.
  int repeats_ = 0;
  double window_ = kFirstWindow;
  std::int64_t streak_end_ = 0;
  double mean_floor_ = 0;
};

}  // namespace pacbandit::bandits::PACBANDIT_ISA
