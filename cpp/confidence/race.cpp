#include "confidence/race.hpp"

#include <vector>

#include "confidence/moments.hpp"
#include "confidence/radii.hpp"
#include "numerics/elementary.hpp"

namespace pacbandit::confidence::PACBANDIT_ISA {
namespace {

// The largest share of its capital that a bet on a difference can lose.
constexpr double kLargestBet = 0.9;

struct Runner {
  std::size_t option;
  double upper;
  bool is_beaten;
};

class Field {
 public:
  explicit Field(const Race& race)
      : race_(race), stride_(pair_stride(race.options)), scratch_(2 * stride_) {
    runners_.reserve(race.options);
    for (std::size_t option = 0; option < race.options; ++option) {
      if (race.left_at[option] < 0) runners_.push_back({option, 0, false});
    }
    const auto options = static_cast<double>(race.options);
    // An interval for each option and time, from two events or three; or a bet for each rival.
    const double events = race.rule == RaceRule::kHoeffding ? 2 : 3;
    log_term_ = race.surprise + log(events * race.examples * options);
    winning_capital_ = (options - 1) * exp(race.surprise) * (1 + 0x1p-48 * race.examples);
  }

  bool is_decided() const { return runners_.size() < 2; }

  void take(const double* scores) {
    const bool is_paired = race_.rule == RaceRule::kPaired;
    bool someone_lost = is_paired && bet_on_differences(scores);
    for (const Runner& runner : runners_) add(race_.moments[runner.option], scores[runner.option]);
    if (!is_paired) someone_lost = compare_intervals();
    if (!someone_lost) return;
    if (is_paired) pack_tables();
    dismiss_beaten();
  }

 private:
  // An option is beaten when its interval lies below another's.
  bool compare_intervals() {
    const double level = log_term_ / race_.moments[runners_[0].option].count;
    const double common_radius = hoeffding_radius(level);
    double best_lower = -kInfinity;
    for (Runner& runner : runners_) {
      const Moments& moments = race_.moments[runner.option];
      const double radius = race_.rule == RaceRule::kHoeffding
                                ? common_radius
                                : bernstein_radius(unit_variance(race_.range, moments), level);
      const Range interval = around(race_.range, moments.mean, radius);
      best_lower = max(best_lower, interval.low);
      runner.upper = interval.high;
    }
    bool someone_lost = false;
    for (Runner& runner : runners_) {
      runner.is_beaten = runner.upper < best_lower;
      someone_lost |= runner.is_beaten;
    }
    return someone_lost;
  }

  // Cell (i, j) bets that j scores more than i, staking (sum of the past differences) / (1 + sum
  // of their squares). Unless j is better, its capital is a supermartingale. Only a rival that is
  // ahead bets at all, so the leader never leaves.
  bool bet_on_differences(const double* scores) {
    const std::size_t size = runners_.size();
    double* now = scratch_.data();
    double* totals = now + stride_;
    for (std::size_t i = 0; i < size; ++i) {
      const Moments& moments = race_.moments[runners_[i].option];
      now[i] = to_unit(race_.range, scores[runners_[i].option]);
      totals[i] = moments.count * to_unit(race_.range, moments.mean);
    }
    for (std::size_t i = size; i < padded(size); ++i) totals[i] = -kInfinity;  // These never bet.

    bool someone_lost = false;
    for (std::size_t i = 0; i < size; ++i) {
      double* squares = race_.squares + i * stride_;
      double* capitals = race_.capitals + i * stride_;
      Mask wins{};
      for (std::size_t j = 0; j < size; j += kLanes) {
        const Doubles difference = load(now + j) - now[i];
        const Doubles lead = max(load(totals + j) - totals[i], Doubles{});
        const Doubles bet = min(lead / load(squares + j), broadcast(kLargestBet));
        const Doubles capital = load(capitals + j) * (1.0 + bet * difference);
        store(capitals + j, capital);
        store(squares + j, load(squares + j) + difference * difference);
        wins |= (capital >= winning_capital_) & (bet > 0.0);
      }
      runners_[i].is_beaten = any(wins);
      someone_lost |= runners_[i].is_beaten;
    }
    return someone_lost;
  }

  void pack_tables() const {
    std::size_t row = 0;
    for (std::size_t i = 0; i < runners_.size(); ++i) {
      if (runners_[i].is_beaten) continue;
      std::size_t cell = stride_ * row++;
      for (std::size_t j = 0; j < runners_.size(); ++j) {
        if (runners_[j].is_beaten) continue;
        race_.squares[cell] = race_.squares[i * stride_ + j];
        race_.capitals[cell++] = race_.capitals[i * stride_ + j];
      }
    }
  }

  void dismiss_beaten() {
    std::size_t kept = 0;
    for (const Runner& runner : runners_) {
      if (runner.is_beaten) {
        race_.left_at[runner.option] =
            static_cast<std::int64_t>(race_.moments[runner.option].count);
      } else {
        runners_[kept++] = runner;
      }
    }
    while (runners_.size() > kept) runners_.pop_back();
  }

  const Race race_;
  const std::size_t stride_;
  std::vector<double> scratch_;
  std::vector<Runner> runners_;
  double log_term_;
  double winning_capital_;  // With a margin for the rounding of every factor.
};

}  // namespace

void advance_race(const Race& race, const double* scores, std::size_t rows) {
  Field field(race);
  for (std::size_t row = 0; row < rows && !field.is_decided(); ++row) {
    field.take(scores + row * race.options);
  }
}

}  // namespace pacbandit::confidence::PACBANDIT_ISA
