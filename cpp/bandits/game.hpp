// The environment's side of one run: it hands out rewards and keeps the score.
#pragma once

#include <optional>
#include <vector>

#include "bandits/best_sequence.hpp"
#include "bandits/kernels.hpp"
#include "bandits/rewards.hpp"
#include "numerics/coin.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

class Game {
 public:
  Game(const Simulation& simulation, std::size_t run);

  // Closes the account of the environment so far and moves on to another.
  void enter(const EnvironmentSpec& environment);

  // Rounds count from 0.
  PACBANDIT_INLINE double pull(std::size_t arm, std::int64_t round) {
    ++pulls_[arm];
    if (watched_) return pull_watched(arm, round);
    const double reward = draw(arm, round);
    collected_ += reward;
    return reward;
  }

  // Pulls one arm until `stay.take(reward)` is false or the round `until` comes. Returns the next
  // round.
  template <class Stay>
  PACBANDIT_INLINE std::int64_t pull_while(std::size_t arm, std::int64_t round, std::int64_t until,
                                           Stay& stay) {
    if (!watched_ && !coins_.empty()) return toss_while(arm, round, until, stay);
    if (!watched_ && environment_.kind == Kind::kCategorical) {
      if (Stay::kIsLong && environment_.n_values <= RatedArm::kMostValues) {
        return draw_while<RatedArm>(arm, round, until, stay);
      }
      return draw_while<CategoricalArm<double>>(arm, round, until, stay);
    }
    while (stay.take(pull_out_of_line(arm, round++)) && round < until) {
    }
    return round;
  }

  // The rewards of all arms in the round just played.
  const double* reveal(std::size_t arm, double reward, std::int64_t round);

  bool records_choices() const { return simulation_.probabilities != nullptr; }
  void record_choice(std::int64_t round, double probability, bool observed);
  void report(std::size_t checkpoint);
  void finish(double n_observed);

 private:
  friend class SingleDealer;
  friend class LaneDealer;

  PACBANDIT_INLINE double draw(std::size_t arm, std::int64_t round) {
    if (!coins_.empty()) return coins_[arm].toss(random_, environment_.means[arm]);
    return draw_reward(environment_, arm, round, random_);
  }

  template <class Stay>
  PACBANDIT_INLINE std::int64_t toss_while(std::size_t arm, std::int64_t from, std::int64_t until,
                                           Stay& stay) {
    Coin coin = coins_[arm];
    const double& mean = environment_.means[arm];
    std::int64_t round = from;
    for (bool leads = true; leads && round < until;) {
      if constexpr (Stay::kIsLong) {
        // As many at once as it will take.
        coin.refill_if_empty(random_, mean);
        auto count = static_cast<int>(min<std::int64_t>(coin.size(), until - round));
        if (!sums_are_exact_) count = 0;
        while (count > 1 && !stay.take_tosses(count, coin.heads(count))) count /= 4;
        if (count > 1) {
          coin.skip(count);
          round += count;
          continue;
        }
      }
      leads = stay.take(coin.toss(random_, mean));
      ++round;
    }
    coins_[arm] = coin;
    pulls_[arm] += round - from;
    return round;
  }

  template <class Law, class Stay>
  PACBANDIT_INLINE std::int64_t draw_while(std::size_t arm, std::int64_t from, std::int64_t until,
                                           Stay& stay) {
    const Law law(environment_, arm);
    Random random = random_;
    std::int64_t round = from;
    do {
      ++round;
    } while (stay.take(law(random)) && round < until);
    random_ = random;
    pulls_[arm] += round - from;
    return round;
  }

  double pull_out_of_line(std::size_t arm, std::int64_t round);
  double pull_watched(std::size_t arm, std::int64_t round);
  double sum_of_gaps() const;
  std::size_t record_cell(std::int64_t round) const;

  const Simulation& simulation_;
  std::size_t run_;
  EnvironmentSpec environment_;
  std::size_t best_arm_ = 0;
  Random random_;
  Key unplayed_key_;
  bool watched_;  // Whether a round needs more than its reward and its count.

  // An index policy pulls an arm many times in a row, so its Bernoulli arms are tossed ahead.
  std::vector<Coin> coins_;
  bool sums_are_exact_ = true;  // Whether the policy has seen no reward but 0 and 1.

  std::vector<std::int64_t> pulls_;  // Since entering the environment.
  double earlier_gaps_ = 0;
  double collected_ = 0;  // Kept against an adversary, and when watched.

  std::vector<double> revealed_;
  std::int64_t revealed_round_ = -1;
  std::int64_t last_arm_ = -1;
  double best_arm_total_ = 0;
  std::optional<BestSequence> best_fixed_;
  std::optional<BestSequence> best_switching_;
};

}  // namespace pacbandit::bandits::PACBANDIT_ISA
