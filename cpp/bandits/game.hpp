// The environment's side of one run: it hands out rewards and keeps the score.
#pragma once

#include <optional>
#include <vector>

#include "bandits/best_sequence.hpp"
#include "bandits/kernels.hpp"
#include "bandits/rewards.hpp"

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
    const double reward = draw_reward(environment_, arm, round, random_);
    collected_ += reward;
    return reward;
  }

  // Pulls one arm until `stays(reward)` is false or the round `until` comes. Returns the next
  // round.
  template <class Stays>
  PACBANDIT_INLINE std::int64_t pull_while(std::size_t arm, std::int64_t round, std::int64_t until,
                                           Stays stays) {
    if (!watched_ && environment_.kind == Kind::kBernoulli) {
      return pull_in_registers<BernoulliArm<double>>(arm, round, until, stays);
    }
    if (!watched_ && environment_.kind == Kind::kCategorical) {
      return pull_in_registers<CategoricalArm<double>>(arm, round, until, stays);
    }
    while (stays(pull(arm, round++)) && round < until) {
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
  friend class LaneDealer;

  template <class Arm, class Stays>
  PACBANDIT_INLINE std::int64_t pull_in_registers(std::size_t arm, std::int64_t from,
                                                  std::int64_t until, Stays& stays) {
    const Arm draw(environment_, arm);
    Random random = random_;
    std::int64_t round = from;
    do {
      ++round;
    } while (stays(draw(random)) && round < until);
    random_ = random;
    pulls_[arm] += round - from;
    return round;
  }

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
