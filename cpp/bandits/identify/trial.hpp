// One run of a best-arm identification: its pulls and what they showed.
#pragma once

#include <vector>

#include "bandits/kernels.hpp"
#include "bandits/rewards.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {

using Ranks = std::vector<std::size_t>;

// Arms are known by their rank in a random order, which breaks ties.
class Trial {
 public:
  Trial(const Identification& task, std::size_t run)
      : task_(task),
        run_(run),
        random_{stream_key(task.seed, task.first_run + run, Stream::kRewards)},
        order_(draw_permutation(random_, task.n_arms)),
        counts_(task.n_arms),
        totals_(task.n_arms) {}

  PACBANDIT_INLINE void pull(std::size_t rank, std::int64_t size) {
    const std::size_t arm = order_[rank];
    counts_[rank] += size;
    totals_[rank] +=
        task_.pull ? task_.pull(arm, size) : draw_total(task_.environment, arm, size, random_);
  }

  // The same as pull(rank, 1), sooner, on simulated arms.
  PACBANDIT_INLINE void draw_once(std::size_t rank) {
    ++counts_[rank];
    totals_[rank] += draw_reward(task_.environment, order_[rank], 0, random_);
  }

  // Pulls each of the arms, in pieces short enough to interrupt.
  PACBANDIT_INLINE void pull_each(const Ranks& ranks, std::int64_t size, const Progress& progress) {
    constexpr std::int64_t kFewPulls = 16;
    if (size <= kFewPulls && !task_.pull && task_.environment.kind == Kind::kBernoulli) {
      toss_each(ranks, size);
    } else {
      pull_in_pieces(ranks, size, progress);
    }
  }

  double count(std::size_t rank) const { return static_cast<double>(counts_[rank]); }
  double total(std::size_t rank) const { return totals_[rank]; }
  double mean(std::size_t rank) const { return totals_[rank] / count(rank); }

  Ranks all_ranks() const {
    Ranks ranks(task_.n_arms);
    std::iota(ranks.begin(), ranks.end(), std::size_t{0});
    return ranks;
  }

  // Recommends the best mean among the candidates, which come in increasing rank.
  void finish(const Ranks& candidates) const {
    const auto by_mean = [this](std::size_t a, std::size_t b) { return mean(a) < mean(b); };
    const std::size_t best = *std::max_element(candidates.begin(), candidates.end(), by_mean);
    task_.recommended[run_] = static_cast<std::int64_t>(order_[best]);
    for (std::size_t rank = 0; rank < task_.n_arms; ++rank) {
      task_.pulls[run_ * task_.n_arms + order_[rank]] = counts_[rank];
      task_.totals[run_ * task_.n_arms + order_[rank]] = totals_[rank];
    }
  }

 private:
  // A few pulls of coins, with the generator and the count of heads in registers.
  PACBANDIT_INLINE void toss_each(const Ranks& ranks, std::int64_t size) {
    Random random = random_;
    for (std::size_t i = 0; size > 0 && i < ranks.size(); ++i) {
      const std::size_t rank = ranks[i];
      const BernoulliArm<double> coin(task_.environment, order_[rank]);
      std::uint64_t heads = coin.pays(random);
      for (std::int64_t toss = 1; toss < size; ++toss) heads += coin.pays(random);
      counts_[rank] += size;
      totals_[rank] += static_cast<double>(static_cast<std::int64_t>(heads));
    }
    random_ = random;
  }

  PACBANDIT_NOINLINE void pull_in_pieces(const Ranks& ranks, std::int64_t size,
                                         const Progress& progress) {
    const std::int64_t piece = task_.pull ? size : std::int64_t{1} << 20;
    for (const std::size_t rank : ranks) {
      for (std::int64_t left = size; left > 0; left -= piece) {
        pull(rank, min(left, piece));
        if ((unreported_ += min(left, piece)) >= 1 << 20) {
          unreported_ = 0;
          progress(0);
        }
      }
    }
  }

  const Identification& task_;
  std::size_t run_;
  Random random_;
  std::vector<std::size_t> order_;
  std::vector<std::int64_t> counts_;
  std::vector<double> totals_;
  std::int64_t unreported_ = 0;
};

}  // namespace pacbandit::bandits::PACBANDIT_ISA
