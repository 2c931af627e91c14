// The one simulation loop. A player is a policy in the middle of one run, or of one run per lane.
#pragma once

#include <memory>
#include <vector>

#include "bandits/game.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

// The runs that a player plays at once. Lanes past the last game get no reward.
using Games = std::vector<Game>;

// Hides the player's type from the bookkeeping, at one virtual call per stretch of rounds.
class Loop {
 public:
  virtual ~Loop() = default;
  virtual void play(Games& games, std::int64_t round, std::int64_t until) = 0;
  virtual double n_observed(std::size_t game) const = 0;
};

// What a player need not define.
struct PlayerDefaults {
  using Real = double;

  // Sees more of the round than the reward of the arm played.
  template <class Arm, class Reward>
  void observe(Games& /*games*/, Arm /*arm*/, Reward /*reward*/, std::int64_t /*round*/) {}

  // Plays on without selecting for as long as its choice is certain; returns the next round.
  std::int64_t play_ahead(Game& /*game*/, std::int64_t round, std::int64_t /*until*/) {
    return round;
  }

  double n_asked() const { return 0; }
};

PACBANDIT_INLINE double pull(Games& games, std::uint64_t arm, std::int64_t round) {
  return games[0].pull(arm, round);
}

PACBANDIT_INLINE Doubles pull(Games& games, Words arms, std::int64_t round) {
  const auto arm = bit_cast<std::array<std::uint64_t, kLanes>>(arms);
  std::array<double, kLanes> rewards{};
  std::size_t i = 0;
  for (Game& game : games) {
    rewards[i] = game.pull(arm[i], round);
    ++i;
  }
  return load(rewards.data());
}

template <class Player>
class LoopOf final : public Loop {
 public:
  template <class... Args>
  explicit LoopOf(const PolicySpec& policy, Args... args) : player_(policy, args...) {}

  void play(Games& games, std::int64_t round, std::int64_t until) override {
    while ((round = player_.play_ahead(games[0], round, until)) < until) {
      const WordOf<typename Player::Real> arm = player_.select(round);
      const auto reward = pull(games, arm, round);
      player_.update(reward);
      player_.observe(games, arm, reward, round);
      ++round;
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
std::unique_ptr<Loop> forecaster_loop(const PolicySpec& policy, const Key* keys, bool in_lanes);
bool plays_in_lanes(const PolicySpec& policy);

}  // namespace pacbandit::bandits::PACBANDIT_ISA
