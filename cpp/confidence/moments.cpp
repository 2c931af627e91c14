// Moments in one pass: shifted sums over short blocks, and a stable merge between blocks.
#include "confidence/moments.hpp"

#include <vector>

#include "confidence/formulas.hpp"

namespace pacbandit::confidence::PACBANDIT_ISA {
namespace {

// Rows are taken eight at a time. Such a band is a whole number of strips of eight cells, and
// cell i of every band lies in the same column, so any number of columns fills the vectors.
constexpr std::size_t kBandRows = kWidestLanes;
constexpr std::size_t kParts = kWidestLanes / kLanes;

// A block of a wide table is kept short, so that its strips are read from the cache.
constexpr std::size_t bands_per_block(std::size_t columns) { return columns <= 4 ? 256 : 32; }

// Sums of x - shift and of its square.
template <class Real>
struct Sums {
  Real shift, first, second, least, greatest;

  static PACBANDIT_INLINE Sums around(Real x) { return {x, Real{}, Real{}, x, x}; }

  PACBANDIT_INLINE void add(Real x) {
    const Real deviation = x - shift;
    first += deviation;
    second += deviation * deviation;
    least = min(least, x);
    greatest = max(greatest, x);
  }
};

using ColumnSums = std::vector<Sums<double>>;

// Adds the strip that starts at `cell` in each band.
void add_strip(const double* block, std::size_t bands, std::size_t cell, ColumnSums& sums) {
  const std::size_t columns = sums.size();
  std::array<std::size_t, kWidestLanes> column_of{};
  std::array<double, kWidestLanes> shifts{};
  for (std::size_t i = 0, column = cell % columns; i < kWidestLanes; ++i) {
    column_of[i] = column;
    shifts[i] = sums[column].shift;
    column = column + 1 == columns ? 0 : column + 1;
  }

  std::array<Sums<Doubles>, kParts> parts{};
  for (std::size_t p = 0; p < kParts; ++p) {
    parts[p] = Sums<Doubles>::around(load(&shifts[p * kLanes]));
  }
  for (std::size_t band = 0; band < bands; ++band) {
    const double* strip = block + band * kBandRows * columns + cell;
    for (std::size_t p = 0; p < kParts; ++p) parts[p].add(load(strip + p * kLanes));
  }

  for (std::size_t i = 0; i < kWidestLanes; ++i) {
    const Sums<Doubles>& part = parts[i / kLanes];
    Sums<double>& total = sums[column_of[i]];
    total.first += part.first[i % kLanes];
    total.second += part.second[i % kLanes];
    total.least = min(total.least, part.least[i % kLanes]);
    total.greatest = max(total.greatest, part.greatest[i % kLanes]);
  }
}

void sum_block(const double* block, std::size_t rows, ColumnSums& sums) {
  const std::size_t columns = sums.size();
  const std::size_t bands = rows / kBandRows;
  for (std::size_t j = 0; j < columns; ++j) sums[j] = Sums<double>::around(block[j]);
  for (std::size_t strip = 0; bands > 0 && strip < columns; ++strip) {
    add_strip(block, bands, strip * kWidestLanes, sums);
  }
  for (std::size_t row = bands * kBandRows; row < rows; ++row) {
    for (std::size_t j = 0; j < columns; ++j) sums[j].add(block[row * columns + j]);
  }
}

Moments to_moments(const Sums<double>& sums, double count) {
  const double squares = squared_deviations(count, sums.first, sums.second);
  Moments moments{count, 0, 0, squares, sums.least, sums.greatest};
  set_mean(moments, sums.shift, sums.first / count);
  return moments;
}

}  // namespace

void summarize(const double* values, std::size_t rows, std::size_t columns, Moments* out) {
  ColumnSums sums(columns);
  const std::size_t block_rows = bands_per_block(columns) * kBandRows;
  for (std::size_t j = 0; j < columns; ++j) out[j] = {};
  for (std::size_t row = 0; row < rows; row += block_rows) {
    const std::size_t count = rows - row < block_rows ? rows - row : block_rows;
    sum_block(values + row * columns, count, sums);
    for (std::size_t j = 0; j < columns; ++j) {
      merge(out[j], to_moments(sums[j], static_cast<double>(count)));
    }
  }
}

void merge_moments(Moments* into, const Moments* from, std::size_t columns) {
  for (std::size_t j = 0; j < columns; ++j) merge(into[j], from[j]);
}

}  // namespace pacbandit::confidence::PACBANDIT_ISA
