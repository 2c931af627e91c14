// An index policy in a simulation. It plays the arms that a full scan would play, but stays on
// the leader without looking at the others for as long as none of them can catch up.
#pragma once

#include <numeric>
#include <vector>

#include "bandits/index/rules.hpp"
#include "bandits/index/stays.hpp"
#include "bandits/index/tournament.hpp"
#include "bandits/loop.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

// Arms are known by their rank in a random order, which breaks ties.
template <class Rule>
class IndexPlayer : public PlayerDefaults {
 public:
  IndexPlayer(const PolicySpec& policy, const Key& key, const Rule& rule, bool shuffle)
      : policy_(policy),
        rule_(rule),
        random_{key},
        order_(draw_permutation(random_, policy.n_arms)),
        stats_(policy.n_arms),
        ranking_(policy.n_arms),
        wait_to_explore_(policy.epsilon) {
    if (!shuffle) std::iota(order_.begin(), order_.end(), std::size_t{0});
  }

  // Plays every round that goes by the indices. A stay that `until` cuts short is resumed, so that
  // checkpoints change nothing.
  PACBANDIT_INLINE std::int64_t play_ahead(Game& game, std::int64_t round, std::int64_t until) {
    while (round < min(until, next_detour_)) {
      if (round >= stay_end_ && !plan_stay(round)) {
        update(game.pull(order_[played_], round++));
        continue;
      }
      round = on_streak_ ? play_streak(game, round, until) : play_visit(game, round, until);
      if (round >= stay_end_) rank_played();
    }
    return round;
  }

  // The other rounds are detours: they try a new arm, or explore uniformly.
  PACBANDIT_NOINLINE std::size_t select(std::int64_t round) {
    const auto t = static_cast<double>(round + 1);
    const bool is_new = t >= next_arrival_;
    played_ = is_new ? tried_++ : draw_below(random_, tried_);
    if (is_new) next_arrival_ = arrival_round(policy_, tried_);
    double next = min(next_arrival_, 0x1p62);
    if (policy_.epsilon > 0) next = min(next, t + 1 + wait_to_explore_(random_));
    next_detour_ = static_cast<std::int64_t>(next) - 1;
    level_ = levels_.at(round);
    ranking_.advance(level_);
    return order_[played_];
  }

  PACBANDIT_INLINE void update(double reward) {
    stats_[played_].template add_first_or_later<Rule::kUsesVariance>(policy_.scale(reward));
    rank_played();
  }

 private:
  static constexpr std::size_t kNoArm = ~std::size_t{0};
  static constexpr std::int64_t kStride = 16;  // A visit may last for one or two of these.
  static constexpr double kShortestStreak = 32;

  PACBANDIT_NOINLINE void rank_played() {
    ranking_.set(played_, rule_.curve(stats_[played_].moments(), level_));
  }

  // Finds the leader. One that repeats is worth a visit, and one that outlasts it a streak.
  PACBANDIT_INLINE bool plan_stay(std::int64_t round) {
    level_ = levels_.at(round);
    played_ = min(ranking_.best(level_), tried_ - 1);
    if (played_ != std::exchange(leader_, played_)) return false;
    on_streak_ = played_ == lasting_ && plan_streak(round);
    if (on_streak_) return true;
    const std::int64_t strides = round / kStride + 2;
    stay_end_ = min(strides * kStride, next_detour_);
    threshold_ = ranking_.best_rival(played_, later_levels_.at(strides));
    return true;
  }

  PACBANDIT_INLINE std::int64_t play_visit(Game& game, std::int64_t round, std::int64_t until) {
    Visit<Rule> visit{stats_[played_], policy_.scale, rule_, level_, threshold_};
    round = game.pull_while(order_[played_], round, min(until, stay_end_), visit);
    stats_[played_] = visit.stats;
    lasting_ = visit.leads ? played_ : kNoArm;
    stay_end_ = visit.leads ? stay_end_ : 0;
    window_ = 2 * kShortestStreak;
    return round;
  }

  PACBANDIT_NOINLINE std::int64_t play_streak(Game& game, std::int64_t round, std::int64_t until) {
    Streak<Rule> streak{stats_[played_], policy_.scale, threshold_};
    round = game.pull_while(order_[played_], round, min(until, stay_end_), streak);
    stats_[played_] = streak.stats;
    if (!streak.leads()) {
      stay_end_ = 0;
      window_ = max(window_ / 4, kShortestStreak);
    } else if (round == stay_end_) {
      window_ = 4 * min(window_, streak.stats.count);
    }
    return round;
  }

  // Finds a window of rounds and a floor such that the leader leads throughout, as long as its
  // mean stays above the floor.
  PACBANDIT_NOINLINE bool plan_streak(std::int64_t round) {
    const Moments now = stats_[played_].moments();
    for (; window_ >= kShortestStreak; window_ /= 4) {
      stay_end_ = min(round + static_cast<std::int64_t>(window_), next_detour_);
      const Level last = Level::of(Rule::level(static_cast<double>(stay_end_)));
      const Moments worst{now.count + static_cast<double>(stay_end_ - round), now.mean,
                          now.deviations};
      threshold_ = mean_floor(rule_, worst, ranking_.best_rival(played_, last), level_);
      if (now.mean > threshold_) return true;
    }
    return false;
  }

  const PolicySpec& policy_;
  Rule rule_;
  Random random_;
  std::vector<std::size_t> order_;
  std::vector<ArmStats> stats_;
  Tournament<Rule> ranking_;
  Levels<Rule, 1> levels_;
  Levels<Rule, kStride> later_levels_;
  Level level_;

  Geometric wait_to_explore_;
  std::size_t tried_ = 0;
  double next_arrival_ = 1;
  std::int64_t next_detour_ = 0;

  std::size_t played_ = 0;
  std::size_t leader_ = kNoArm;   // The last arm that was chosen by its index.
  std::size_t lasting_ = kNoArm;  // The arm that still led at the end of the last visit.
  bool on_streak_ = false;
  std::int64_t stay_end_ = 0;
  double threshold_ = 0;  // For the leader's index on a visit, and for its mean on a streak.
  double window_ = kShortestStreak;
};

}  // namespace pacbandit::bandits::PACBANDIT_ISA
