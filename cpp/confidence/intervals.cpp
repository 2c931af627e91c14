// Bounds on the mean and the variance from a sample's moments.
#include "confidence/radii.hpp"
#include "numerics/elementary.hpp"

namespace pacbandit::confidence::PACBANDIT_ISA {
namespace {

// The level at which `events` maximal inequalities hold together up to the horizon.
double level_of(const Guarantee& guarantee, double events, double count) {
  return guarantee.horizon * (guarantee.surprise + log(events)) / (count * count);
}

double radius_of(const Guarantee& guarantee, double variance, double count) {
  // One event for each side of the mean, and one for the variance where it is used.
  const double level = level_of(guarantee, guarantee.sides + 1, count);
  switch (guarantee.inequality) {
    case Inequality::kBernstein:
      return bernstein_radius(variance, level);
    case Inequality::kSimpleBernstein:
      return simple_bernstein_radius(variance, level);
    case Inequality::kMaurerPontil:
      return count < 2 ? 1 : maurer_pontil_radius(variance, level, count);
    case Inequality::kHoeffding:
      break;
  }
  return hoeffding_radius(level_of(guarantee, guarantee.sides, count));
}

double deviation_of(const Guarantee& guarantee, double variance, double count) {
  if (guarantee.inequality != Inequality::kMaurerPontil) {
    return bernstein_deviation(variance, level_of(guarantee, 3, count));
  }
  return count < 2 ? 1 : maurer_pontil_deviation(variance, level_of(guarantee, 1, count), count);
}

}  // namespace

Range mean_interval(const Guarantee& guarantee, const Moments& moments) {
  const double variance = unit_variance(guarantee.range, moments);
  return around(guarantee.range, moments.mean, radius_of(guarantee, variance, moments.count));
}

double variance_bound(const Guarantee& guarantee, const Moments& moments) {
  const double variance = unit_variance(guarantee.range, moments);
  const double deviation = deviation_of(guarantee, variance, moments.count);
  const double scale = width(guarantee.range);
  return min(deviation * deviation * (1 + 0x1p-40), 0.25) * scale * scale;
}

}  // namespace pacbandit::confidence::PACBANDIT_ISA
