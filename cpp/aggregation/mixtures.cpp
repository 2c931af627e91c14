#include "aggregation/rows.hpp"
#include "numerics/elementary.hpp"

namespace pacbandit::aggregation::PACBANDIT_ISA {
namespace {

// A weight below exp of this is 0, which keeps subnormal numbers out. Its score is not lost.
constexpr double kLeastExponent = -650.0;
constexpr double kLeastNormal = std::numeric_limits<double>::min();

// Weights proportional to exp(-rate * cumulative loss).
class ExponentialRule {
 public:
  ExponentialRule(const Mixture& mixture, std::size_t models)
      : linearised_(mixture.rule == Rule::kExponentiatedGradient),
        rate_(mixture.rate),
        scores_(models, mixture.scores, kInfinity) {}

  // Replaces the weights by the next ones, not yet normalised, and returns their sum.
  double update(const Row row, PerModel& weights) {
    double least = 0.0;
    if (linearised_) {
      const double slope = 2.0 * row.mixed_residual(weights);
      least = add_to_scores([&](std::size_t k) { return slope * row.residuals(k); });
    } else {
      least = add_to_scores([&](std::size_t k) { return row.residuals(k) * row.residuals(k); });
    }
    return ordered_sum(weights.size(), [&, rate = rate_](std::size_t k) {
      scores_[k] -= least;
      const Doubles exponent = -rate * scores_[k];
      const Doubles weight = exp_in_range(max(exponent, broadcast(kLeastExponent)));
      return weights[k] = exponent > kLeastExponent ? weight : Doubles{};
    });
  }

  void save(const Mixture& mixture) const { scores_.copy_to(mixture.scores); }

 private:
  // Returns the least score.
  template <class Loss>
  PACBANDIT_INLINE double add_to_scores(Loss loss) {
    Doubles least = broadcast(kInfinity);
    for (std::size_t k = 0; k < scores_.size(); ++k) least = min(least, scores_[k] += loss(k));
    return min_lanes(least);
  }

  bool linearised_;
  double rate_;
  PerModel scores_;
};

// Weights proportional to max(regret, 0) / (largest squared regret + sum of squared regrets).
// These are fourth powers of the data, so they are kept in units of the largest regret.
class MlPolRule {
 public:
  MlPolRule(const Mixture& mixture, std::size_t models)
      : unit_(max(*mixture.unit, kLeastNormal)),
        is_model_(models, std::vector<double>(models, 1.0).data()),
        regrets_(models, mixture.scores),
        squares_(models, mixture.squares),
        latest_(models) {}

  double update(const Row row, PerModel& weights) {
    const double error = row.mixed_residual(weights);
    Doubles largest{};
    for (std::size_t k = 0; k < weights.size(); ++k) {
      latest_[k] = 2.0 * error * (error - row.residuals(k)) * is_model_[k];
      largest = max(largest, abs(latest_[k]));
    }
    if (any(largest > unit_)) change_unit(max_lanes(largest));
    const double total = ordered_sum(weights.size(), [&, scale = 1.0 / unit_](std::size_t k) {
      const Doubles regret = latest_[k] * scale;
      regrets_[k] += regret;
      squares_[k] += regret * regret;
      return weights[k] = max(regrets_[k], Doubles{}) / (1.0 + squares_[k]);
    });
    if (total >= kLeastNormal) return total;
    return ordered_sum(weights.size(), [&](std::size_t k) { return weights[k] = is_model_[k]; });
  }

  void save(const Mixture& mixture) const {
    *mixture.unit = unit_;
    regrets_.copy_to(mixture.scores);
    squares_.copy_to(mixture.squares);
  }

 private:
  void change_unit(double unit) {
    const double ratio = unit_ / unit;
    for (std::size_t k = 0; k < regrets_.size(); ++k) {
      regrets_[k] *= ratio;
      squares_[k] *= ratio * ratio;
    }
    unit_ = unit;
  }

  double unit_;
  PerModel is_model_;
  PerModel regrets_;
  PerModel squares_;
  PerModel latest_;
};

template <class Updater>
void play_by(const Sample& sample, const Mixture& mixture, double* path) {
  Updater rule(mixture, sample.models);
  PerModel weights(sample.models, mixture.weights);
  PerModel weight_sums(sample.models, mixture.weight_sums);
  for_each_part(sample, [&](const Sample part) {
    for (std::size_t i = 0; i < part.rows; ++i) {
      if (path != nullptr) {
        weights.copy_to(path);
        path += part.models;
      }
      for (std::size_t k = 0; k < weights.size(); ++k) weight_sums[k] += weights[k];
      const double normaliser = 1.0 / rule.update(row_of(part, i), weights);
      const double* ahead = row_of(part, std::min(i + 2, part.rows - 1)).predictions;
      for (std::size_t k = 0; k < weights.size(); ++k) {
        __builtin_prefetch(ahead + k * kLanes);
        weights[k] *= normaliser;
      }
    }
  });
  rule.save(mixture);
  weights.copy_to(mixture.weights);
  weight_sums.copy_to(mixture.weight_sums);
}

}  // namespace

void play(const Sample& sample, const Mixture& mixture, double* path) {
  if (mixture.rule == Rule::kMlPol) return play_by<MlPolRule>(sample, mixture, path);
  play_by<ExponentialRule>(sample, mixture, path);
}

}  // namespace pacbandit::aggregation::PACBANDIT_ISA
