// Exact samplers over our generator. The standard library's differ between platforms.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "numerics/elementary.hpp"
#include "numerics/random.hpp"

namespace pacbandit::PACBANDIT_ISA {

// 256 layers of equal area under exp(-x^2 / 2), after Marsaglia and Tsang.
struct Ziggurat {
  static constexpr std::size_t kLayers = 256;
  static constexpr double kTailStart = 3.6541528853610088;
  static constexpr double kLayerArea = 4.928673233974658e-3;
  std::array<double, kLayers + 1> edge{};
  std::array<double, kLayers + 1> height{};

  Ziggurat() {
    height[1] = exp(-0.5 * kTailStart * kTailStart);
    edge[0] = kLayerArea / height[1];
    edge[1] = kTailStart;
    for (std::size_t i = 2; i < kLayers; ++i) {
      height[i] = height[i - 1] + kLayerArea / edge[i - 1];
      edge[i] = sqrt(-2.0 * log(height[i]));
    }
    height[kLayers] = 1.0;
  }
};

inline double draw_exponential(Random& random) { return -log_in_range(random.open_uniform()); }

inline double draw_normal_tail(Random& random, double start) {
  while (true) {
    const double excess = draw_exponential(random) / start;
    if (2.0 * draw_exponential(random) > excess * excess) return start + excess;
  }
}

inline double draw_normal(Random& random) {
  static const Ziggurat table;
  while (true) {
    const std::uint64_t bits = random.bits();
    const std::size_t layer = bits % Ziggurat::kLayers;
    const double x = (from_bits((bits >> 12) | to_bits(2.0)) - 3.0) * table.edge[layer];
    if (abs(x) < table.edge[layer + 1]) return x;
    if (layer == 0) return (x < 0 ? -1.0 : 1.0) * draw_normal_tail(random, Ziggurat::kTailStart);
    const double rise = table.height[layer + 1] - table.height[layer];
    if (table.height[layer] + random.uniform() * rise < exp(-0.5 * x * x)) return x;
  }
}

// Marsaglia and Tsang's method, for shape >= 1.
inline double draw_gamma(Random& random, double shape) {
  const double scale = shape - 1.0 / 3;
  const double spread = 1.0 / sqrt(9.0 * scale);
  while (true) {
    const double x = draw_normal(random);
    const double root = 1.0 + spread * x;
    if (root <= 0) continue;
    const double cube = root * root * root;
    const double u = random.open_uniform();
    if (u < 1.0 - 0.0331 * (x * x) * (x * x) ||
        log(u) < 0.5 * x * x + scale * (1.0 - cube + log(cube))) {
      return scale * cube;
    }
  }
}

// The logarithm of a gamma variate, which itself may underflow when the shape is small.
inline double draw_log_gamma(Random& random, double shape) {
  const double larger = log(draw_gamma(random, shape + 1.0));
  return larger - draw_exponential(random) / shape;
}

PACBANDIT_NOINLINE inline double draw_beta(Random& random, double a, double b) {
  if (a < 1 || b < 1) {
    const double log_x = draw_log_gamma(random, a);
    return 1.0 / (1.0 + exp(draw_log_gamma(random, b) - log_x));
  }
  const double x = draw_gamma(random, a);
  return x / (x + draw_gamma(random, b));
}

inline std::int64_t draw_fair_binomial(Random& random, std::int64_t trials) {
  std::int64_t heads = 0;
  for (; trials > 64; trials -= 64) heads += __builtin_popcountll(random.bits());
  return heads + __builtin_popcountll(random.bits() >> static_cast<unsigned>(64 - trials));
}

// Compares all the trials' uniforms with p at once, one binary digit at a time. Each digit
// settles half of them, so a trial costs two random bits.
inline std::int64_t draw_binomial(Random& random, std::int64_t trials, double p) {
  if (p >= 1) return trials;
  auto digits = static_cast<std::uint64_t>(p * 0x1p64);
  std::int64_t successes = 0;
  for (; trials > 0 && digits != 0; digits <<= 1) {
    const std::int64_t settled = draw_fair_binomial(random, trials);
    successes += settled * static_cast<std::int64_t>(digits >> 63);
    trials -= settled;
  }
  return successes;
}

// The number of failures before a success of probability p in [0, 1]; may be infinite.
class Geometric {
 public:
  explicit Geometric(double p) : rate_(abs(log1p(-p))) {}

  PACBANDIT_NOINLINE double operator()(Random& random) const {
    return __builtin_floor(draw_exponential(random) / rate_);
  }

 private:
  double rate_;
};

inline std::vector<std::size_t> draw_permutation(Random& random, std::size_t size) {
  std::vector<std::size_t> order(size);
  std::iota(order.begin(), order.end(), std::size_t{0});
  for (std::size_t i = size; i > 1; --i) std::swap(order[i - 1], order[draw_below(random, i)]);
  return order;
}

// log Gamma(x) for x >= 1, by Stirling's series after shifting x past 16.
inline double log_gamma(double x) {
  double product = 1.0;
  while (x < 16) product *= x++;
  const double z = 1.0 / (x * x);
  const double series = 1.0 / 12 - z * (1.0 / 360 - z * (1.0 / 1260 - z * (1.0 / 1680 - z / 1188)));
  constexpr double kHalfLogTwoPi = 0.91893853320467274;
  return (x - 0.5) * log(x) - x + kHalfLogTwoPi + series / x - log(product);
}

}  // namespace pacbandit::PACBANDIT_ISA
