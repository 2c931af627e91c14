// The one simulation loop. A player is a policy in the middle of one run, or of one run per lane.
#pragma once

#include <memory>
#include <vector>

#include "bandits/dealers.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

// Hides the player's type from the bookkeeping, at one virtual call per stretch of rounds.
class Loop {
 public:
  virtual ~Loop() = default;
  virtual void play(Games games, std::int64_t round, std::int64_t until) = 0;
  virtual double n_observed(std::size_t game) const = 0;
};

// What a player need not define.
struct PlayerDefaults {
  using Real = double;

  // Sees more of the round than the reward of the arm played.
  template <class Arm, class Reward>
  void observe(Games /*games*/, Arm /*arm*/, Reward /*reward*/, std::int64_t /*round*/) {}

  // Plays on without selecting for as long as its choice is certain; returns the next round.
  std::int64_t play_ahead(Game& /*game*/, std::int64_t round, std::int64_t /*until*/) {
    return round;
  }

  double n_asked() const { return 0; }
};

template <class Player>
class LoopOf final : public Loop {
 public:
  template <class... Args>
  explicit LoopOf(const PolicySpec& policy, const Args&... args) : player_(policy, args...) {}

  void play(Games games, std::int64_t round, std::int64_t until) override {
    std::conditional_t<kWidth<typename Player::Real> == 1, SingleDealer, LaneDealer> dealer(games);
    for (; (round = player_.play_ahead(games[0], round, until)) < until; ++round) {
      const auto arm = player_.select(round);
      const auto reward = dealer.pull(arm, round);
      player_.observe(games, arm, reward, round);
      player_.update(reward);
    }
  }

  double n_observed(std::size_t game) const override { return lane(player_.n_asked(), game); }

 private:
  Player player_;
};

// Each family picks its algorithm from the policy and the number of arms alone. `keys` has the
// policy's stream for each run; a forecaster takes several only if `plays_in_lanes`.
std::unique_ptr<Loop> index_loop(const PolicySpec& policy, const Key& key, bool shuffle);
std::unique_ptr<Loop> thompson_loop(const PolicySpec& policy, const Key& key);
std::unique_ptr<Loop> forecaster_loop(const PolicySpec& policy, const Key* keys, std::size_t runs);
bool plays_in_lanes(const PolicySpec& policy);

}  // namespace pacbandit::bandits::PACBANDIT_ISA
