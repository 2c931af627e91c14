// The methods of best-arm identification.
#include "bandits/identify/trial.hpp"
#include "bandits/index/rules.hpp"
#include "bandits/index/scan.hpp"
#include "bandits/index/tournament.hpp"

namespace pacbandit::bandits::PACBANDIT_ISA {
namespace {

using Ranks = std::vector<std::size_t>;

// The active arms have equal counts, so their totals order them.
void keep_best(const Trial& trial, Ranks& active, std::size_t survivors) {
  const auto is_better = [&trial](std::size_t a, std::size_t b) {
    return trial.total(a) > trial.total(b) || (trial.total(a) == trial.total(b) && a < b);
  };
  if (survivors + 1 == active.size()) {
    active.erase(std::max_element(active.begin(), active.end(), is_better));
  } else if (survivors < active.size()) {
    std::nth_element(active.begin(), active.begin() + static_cast<std::ptrdiff_t>(survivors),
                     active.end(), is_better);
    active.resize(survivors);
    std::sort(active.begin(), active.end());
  }
}

// Uniform sampling, Successive Rejects and Sequential Halving differ only in their phases.
void eliminate(const Identification& task, Trial trial, const Progress& progress) {
  Ranks active = trial.all_ranks();
  std::int64_t pulled = 0;
  for (std::size_t phase = 0; phase < task.phase_ends.size(); ++phase) {
    trial.pull_each(active, task.phase_ends[phase] - pulled, progress);
    pulled = task.phase_ends[phase];
    keep_best(trial, active, static_cast<std::size_t>(task.survivors[phase]));
    if (phase % 256 == 255) progress(0);
  }
  trial.finish(active);
}

// Round robin, dropping an arm whose interval lies below another's. Rounds in which no arm can
// be dropped, whatever the rewards, are pulled at once.
void race(const Identification& task, Trial trial, const Progress& progress) {
  Ranks active = trial.all_ranks();
  std::int64_t left = task.budget;
  std::int64_t rounds = 1;
  while (active.size() > 1 && left >= static_cast<std::int64_t>(active.size())) {
    rounds = min(rounds, left / static_cast<std::int64_t>(active.size()));
    trial.pull_each(active, rounds, progress);
    left -= rounds * static_cast<std::int64_t>(active.size());

    double best = -kInfinity;
    double worst = kInfinity;
    for (const std::size_t rank : active) {
      best = max(best, trial.total(rank));
      worst = min(worst, trial.total(rank));
    }
    const double count = trial.count(active[0]);
    const double allowed_lag =
        2 * count * hoeffding_radius(task.parameter / count) * task.scale.width;
    if (best - worst > allowed_lag) {
      const auto trails = [&](std::size_t rank) { return best - trial.total(rank) > allowed_lag; };
      active.erase(std::remove_if(active.begin(), active.end(), trails), active.end());
    }
    const double slack = task.bounded ? (allowed_lag - (best - worst)) / task.scale.width : 0;
    rounds = 1 + static_cast<std::int64_t>(max(slack, 0.0));
  }
  trial.finish(active);
}

// The largest i / gap_i^2 over the `phase` largest empirical gaps, sorted increasingly from i = 1.
double estimate_hardness(const Trial& trial, const Identification& task, std::size_t phase,
                         Ranks& by_mean) {
  if (phase == 0) return static_cast<double>(task.n_arms);
  std::vector<double> means(task.n_arms);
  for (std::size_t rank = 0; rank < means.size(); ++rank) means[rank] = trial.mean(rank);
  // Insertion, since the order has changed little since the last phase.
  for (std::size_t i = 1; i < by_mean.size(); ++i) {
    for (std::size_t j = i; j > 0 && means[by_mean[j - 1]] < means[by_mean[j]]; --j) {
      std::swap(by_mean[j - 1], by_mean[j]);
    }
  }
  double hardness = 0;
  for (std::size_t i = task.n_arms - phase; i < task.n_arms; ++i) {
    const double gap = (means[by_mean[0]] - means[by_mean[i]]) / task.scale.width;
    hardness = max(hardness, static_cast<double>(i + 1) / (gap * gap));
  }
  return hardness;
}

// One run of UCB-E, which is a single phase, or of its adaptive form.
template <class Ranking>
class Explorer {
 public:
  Explorer(const Identification& task, std::size_t run)
      : task_(task), trial_(task, run), ranking_(task.n_arms), by_mean_(trial_.all_ranks()) {
    for (const std::size_t rank : by_mean_) trial_.pull(rank, 1);
  }

  void start_phase(std::size_t phase) {
    rule_.parameter = task_.parameter;
    if (task_.method == Identification::Method::kAdaptiveUcbE) {
      rule_.parameter /= estimate_hardness(trial_, task_, phase, by_mean_);
    }
    // The indices stay on the scale of the rewards.
    rule_.parameter *= task_.scale.width * task_.scale.width;
    for (std::size_t rank = 0; rank < task_.n_arms; ++rank) rerank(rank);
  }

  PACBANDIT_INLINE void choose() { next_ = min(ranking_.best({}), task_.n_arms - 1); }

  PACBANDIT_INLINE void pull() {
    trial_.pull(next_, 1);
    rerank(next_);
  }

  void finish() const { trial_.finish(trial_.all_ranks()); }

 private:
  PACBANDIT_INLINE void rerank(std::size_t rank) {
    ranking_.set(rank, rule_.curve({trial_.count(rank), trial_.mean(rank), 0}, {}));
  }

  const Identification& task_;
  Trial trial_;
  Ranking ranking_;
  Ranks by_mean_;
  FixedBonus rule_;
  std::size_t next_ = 0;
};

// A round is one long chain of dependent steps, so several runs take turns to keep the CPU busy.
template <class Ranking>
void explore(const Identification& task, std::size_t first, std::size_t size,
             const Progress& progress) {
  std::vector<Explorer<Ranking>> explorers;
  explorers.reserve(size);
  for (std::size_t i = 0; i < size; ++i) explorers.emplace_back(task, first + i);
  auto round = static_cast<std::int64_t>(task.n_arms);
  for (std::size_t phase = 0; phase < task.phase_ends.size(); ++phase) {
    if (round >= task.phase_ends[phase]) continue;
    for (auto& explorer : explorers) explorer.start_phase(phase);
    progress(0);
    for (; round < task.phase_ends[phase]; ++round) {
      for (auto& explorer : explorers) explorer.choose();
      for (auto& explorer : explorers) explorer.pull();
      if (round % 65536 == 0) progress(0);
    }
  }
  for (const auto& explorer : explorers) explorer.finish();
}

}  // namespace

void identify(const Identification& task, const Progress& progress) {
  using Method = Identification::Method;
  const bool scans = task.n_arms <= kMostArmsToScan;
  const bool explores = task.method == Method::kUcbE || task.method == Method::kAdaptiveUcbE;
  // A user's function is promised one run after another.
  const std::size_t width = explores && scans && !task.pull ? 8 : 1;
  for (std::size_t first = 0; first < task.runs; first += width) {
    const std::size_t size = min(width, task.runs - first);
    if (task.method == Method::kElimination) {
      eliminate(task, Trial(task, first), progress);
    } else if (task.method == Method::kRace) {
      race(task, Trial(task, first), progress);
    } else if (scans) {
      explore<Scan<FixedBonus>>(task, first, size, progress);
    } else {
      explore<Tournament<FixedBonus>>(task, first, size, progress);
    }
    progress(static_cast<double>(size));
  }
}

}  // namespace pacbandit::bandits::PACBANDIT_ISA
