// Weights that can be changed and sampled in logarithmic time.
#pragma once

#include <algorithm>
#include <vector>

#include "numerics/random.hpp"

namespace pacbandit::PACBANDIT_ISA {

constexpr std::size_t next_power_of_two(std::size_t size) {
  std::size_t power = 1;
  while (power < size) power *= 2;
  return power;
}

// Every sum is recomputed from its two children, so rounding errors never pile up.
class SumTree {
 public:
  explicit SumTree(std::size_t size)
      : size_(size), first_leaf_(next_power_of_two(size)), sums_(2 * first_leaf_) {}

  double total() const { return sums_[1]; }
  double weight(std::size_t i) const { return sums_[first_leaf_ + i]; }

  template <class WeightOf>
  void assign(WeightOf weight_of) {
    for (std::size_t i = 0; i < size_; ++i) sums_[first_leaf_ + i] = weight_of(i);
    for (std::size_t node = first_leaf_ - 1; node > 0; --node) {
      sums_[node] = sums_[2 * node] + sums_[2 * node + 1];
    }
  }

  void set(std::size_t i, double weight) {
    std::size_t node = first_leaf_ + i;
    for (; node > 1; node /= 2) {
      sums_[node] = weight;
      weight += sums_[node ^ 1];
    }
    sums_[1] = weight;
  }

  // The item in whose share of [0, 1) the fraction falls.
  std::size_t draw(double fraction, Random& /*random*/) const {
    double target = fraction * total();
    std::size_t node = 1;
    while (node < first_leaf_) {
      const double left = sums_[2 * node];
      // Non-negative doubles are ordered as their bits are, and integers choose without a branch.
      const std::uint64_t beyond = to_bits(target) >= to_bits(left);
      target = from_bits(std::min(to_bits(target), to_bits(target - left)));
      node = 2 * node + beyond;
    }
    return std::min(node - first_leaf_, size_ - 1);
  }

 private:
  std::size_t size_;
  std::size_t first_leaf_;
  std::vector<double> sums_;
};

}  // namespace pacbandit::PACBANDIT_ISA
