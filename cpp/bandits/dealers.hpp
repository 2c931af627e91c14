// Hands a player the rewards of its run, or of its run in each lane, for a stretch of rounds.
#pragma once

#include "bandits/game.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

// The runs that are played at once. There may be fewer than lanes.
struct Games {
  Game* first = nullptr;
  std::size_t count = 0;

  std::size_t size() const { return count; }
  Game& operator[](std::size_t i) const { return first[i]; }
};

constexpr std::size_t kRunsInLanes = kWidth<WideDoubles>;

class SingleDealer {
 public:
  explicit SingleDealer(Games games) : game_(games.first) {}
  PACBANDIT_INLINE double pull(std::size_t arm, std::int64_t round) {
    return game_->pull(arm, round);
  }

 private:
  Game* game_;
};

// For discrete laws it borrows the games' generators, and draws what they would, in vectors.
class LaneDealer {
  using LaneWords = std::array<std::uint64_t, kRunsInLanes>;

 public:
  explicit LaneDealer(Games games) : games_(games) {
    const Kind kind = games[0].environment_.kind;
    in_vectors_ = !games[0].watched_ && (kind == Kind::kBernoulli || kind == Kind::kCategorical);
    std::array<Key, kRunsInLanes> states{};
    for (std::size_t i = 0; i < games.size(); ++i) {
      states[i] = games[i].random_.state;
      pulls_[i] = games[i].pulls_.data();
    }
    random_ = random_lanes<WideDoubles>(states.data());
  }

  PACBANDIT_INLINE WideDoubles pull(WideWords arms, std::int64_t round) {
    const auto arm = bit_cast<LaneWords>(arms);
    if (!in_vectors_) return pull_one_by_one(arm, round);
    const std::size_t size = games_.size();
    PACBANDIT_UNROLL
    for (std::size_t i = 0; i < size; ++i) ++pulls_[i][arm[i]];
    const EnvironmentSpec& environment = games_[0].environment_;
    if (environment.kind == Kind::kBernoulli)
      return BernoulliArm<WideDoubles>(environment, arms)(random_);
    return CategoricalArm<WideDoubles>(environment, arms)(random_);
  }

  LaneDealer(const LaneDealer&) = delete;
  LaneDealer& operator=(const LaneDealer&) = delete;

  ~LaneDealer() {
    for (std::size_t i = 0; in_vectors_ && i < games_.size(); ++i) {
      for (std::size_t word = 0; word < random_.state.size(); ++word) {
        games_[i].random_.state[word] = bit_cast<LaneWords>(random_.state[word])[i];
      }
    }
  }

 private:
  PACBANDIT_NOINLINE WideDoubles pull_one_by_one(const LaneWords& arms, std::int64_t round) {
    std::array<double, kRunsInLanes> rewards{};
    for (std::size_t i = 0; i < games_.size(); ++i) rewards[i] = games_[i].pull(arms[i], round);
    return bit_cast<WideDoubles>(rewards);
  }

  BasicRandom<WideDoubles> random_{};
  Games games_;
  std::array<std::int64_t*, kRunsInLanes> pulls_{};
  bool in_vectors_ = false;
};

}  // namespace pacbandit::bandits::PACBANDIT_ISA
