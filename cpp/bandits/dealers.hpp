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

// For Bernoulli arms it borrows the game's generator, and draws what the game would, sooner.
class SingleDealer {
 public:
  explicit SingleDealer(Games games)
      : game_(games[0]),
        borrows_(game_.environment_.kind == Kind::kBernoulli && game_.coins_.empty() &&
                 !game_.watched_),
        random_(game_.random_),
        means_(game_.environment_.means),
        pulls_(game_.pulls_.data()) {}

  PACBANDIT_INLINE double pull(std::size_t arm, std::int64_t round) {
    if (!borrows_) return game_.pull_out_of_line(arm, round);
    ++pulls_[arm];
    return BernoulliArm(means_[arm])(random_);
  }

  SingleDealer(const SingleDealer&) = delete;
  SingleDealer& operator=(const SingleDealer&) = delete;

  ~SingleDealer() {
    if (borrows_) game_.random_ = random_;
  }

 private:
  Game& game_;
  bool borrows_;
  Random random_;
  const double* means_;
  std::int64_t* pulls_;
};

using LaneWords = std::array<std::uint64_t, kRunsInLanes>;

// Counts the pulls of few arms in each lane: four bits an arm in one word, emptied before they
// overflow.
class LaneCounts {
 public:
  explicit LaneCounts(std::size_t n_arms) : n_arms_(n_arms) {}

  PACBANDIT_INLINE void add(WideWords arms) {
    recent_ += (WideWords{} + 1) << (arms << 2);
    if (++n_recent_ == kMostRecent) empty_recent();
  }

  const std::array<WideWords, kMostArmsInLanes>& totals() {
    empty_recent();
    return totals_;
  }

 private:
  static constexpr std::uint64_t kMostRecent = 15;

  PACBANDIT_INLINE void empty_recent() {
    for (std::size_t arm = 0; arm < n_arms_; ++arm) {
      totals_[arm] += recent_ & kMostRecent;
      recent_ = recent_ >> 4;
    }
    n_recent_ = 0;
  }

  std::array<WideWords, kMostArmsInLanes> totals_{};
  WideWords recent_{};
  std::uint64_t n_recent_ = 0;
  std::size_t n_arms_;
};

// For discrete laws it borrows the games' generators, and draws what they would, in vectors.
class LaneDealer {
 public:
  explicit LaneDealer(Games games)
      : counts_(games[0].pulls_.size()), games_(games), environment_(games[0].environment_) {
    const bool is_discrete =
        environment_.kind == Kind::kBernoulli || environment_.kind == Kind::kCategorical;
    in_vectors_ = is_discrete && !games[0].watched_ && !environment_.means_per_run;
    if (in_vectors_) std::copy_n(environment_.means, environment_.n_arms, means_.begin());
    std::array<Key, kRunsInLanes> states{};
    for (std::size_t i = 0; i < states.size(); ++i) {
      states[i] = games[i < games.size() ? i : 0].random_.state;
    }
    random_ = random_lanes<WideDoubles>(states.data());
  }

  PACBANDIT_INLINE WideDoubles pull(WideWords arms, std::int64_t round) {
    if (!in_vectors_) return pull_one_by_one(bit_cast<LaneWords>(arms), round);
    counts_.add(arms);
    if (environment_.kind == Kind::kBernoulli) return BernoulliArm(gather(means_, arms))(random_);
    return CategoricalArm<WideDoubles>(environment_, arms)(random_);
  }

  LaneDealer(const LaneDealer&) = delete;
  LaneDealer& operator=(const LaneDealer&) = delete;

  ~LaneDealer() {
    const auto& counts = counts_.totals();
    for (std::size_t i = 0; in_vectors_ && i < games_.size(); ++i) {
      for (std::size_t word = 0; word < random_.state.size(); ++word) {
        games_[i].random_.state[word] = bit_cast<LaneWords>(random_.state[word])[i];
      }
      for (std::size_t arm = 0; arm < environment_.n_arms; ++arm) {
        games_[i].pulls_[arm] += static_cast<std::int64_t>(bit_cast<LaneWords>(counts[arm])[i]);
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
  LaneCounts counts_;
  ShortTable means_{};
  Games games_;
  const EnvironmentSpec& environment_;
  bool in_vectors_ = false;
};

}  // namespace pacbandit::bandits::PACBANDIT_ISA
