// Passes over a loss matrix of bytes, floats or doubles, with sums in double precision.
#include "numerics/simd.hpp"
#include "pacbayes/kernels.hpp"

namespace pacbandit::pacbayes::PACBANDIT_ISA {
namespace {

using Byte = std::uint8_t;

// numpy takes any byte but 0 for True.
PACBANDIT_INLINE Byte loss_of(Byte cell) { return cell != 0; }
PACBANDIT_INLINE double loss_of(double cell) { return cell; }
PACBANDIT_INLINE double loss_of(float cell) { return cell; }

template <class Visit>
PACBANDIT_INLINE auto with_cells(LossRows losses, Visit visit) {
  if (losses.cell == Cell::kByte) return visit(static_cast<const Byte*>(losses.data));
  if (losses.cell == Cell::kFloat) return visit(static_cast<const float*>(losses.data));
  return visit(static_cast<const double*>(losses.data));
}

// Several rows at once, so that the totals are loaded and stored less often.
template <std::size_t kRows, class T>
bool add_rows(const T* __restrict cells, std::size_t columns, double* __restrict sums,
              double* __restrict squares) {
  constexpr bool kBinary = std::is_same_v<T, Byte>;
  std::conditional_t<kBinary, Byte, unsigned> outside = 0;
  for (std::size_t j = 0; j < columns; ++j) {
    decltype(loss_of(T{})) sum = 0, square = 0;
    for (std::size_t i = 0; i < kRows; ++i) {
      const T cell = cells[i * columns + j];
      sum += loss_of(cell);
      if constexpr (kBinary) {
        outside |= cell & 0xfeU;
      } else {
        outside |= static_cast<unsigned>(!(cell >= 0)) | static_cast<unsigned>(cell > 1);
        square += loss_of(cell) * loss_of(cell);
      }
    }
    sums[j] += sum;
    squares[j] += kBinary ? sum : square;
  }
  return outside == 0;
}

using TileValues = std::array<double, kTileRows>;

// The tile times a vector.
PACBANDIT_INLINE TileValues project(const double* tile, std::size_t columns, const double* vector) {
  std::array<Doubles, kTileRows> partial{};
  std::size_t j = 0;
  for (; j + kLanes <= columns; j += kLanes) {
    for (std::size_t i = 0; i < kTileRows; ++i) {
      partial[i] += load(tile + i * columns + j) * load(vector + j);
    }
  }
  TileValues products{};
  for (std::size_t i = 0; i < kTileRows; ++i) products[i] = sum_lanes(partial[i]);
  for (; j < columns; ++j) {
    for (std::size_t i = 0; i < kTileRows; ++i) products[i] += tile[i * columns + j] * vector[j];
  }
  return products;
}

// Adds the tile's rows, each times its factor.
PACBANDIT_INLINE void add_combination(const double* __restrict tile, std::size_t columns,
                                      TileValues factors, double* __restrict out) {
  for (std::size_t j = 0; j < columns; ++j) {
    double sum = out[j];
    for (std::size_t i = 0; i < kTileRows; ++i) sum += factors[i] * tile[i * columns + j];
    out[j] = sum;
  }
}

template <class T>
void widen(const T* __restrict cells, std::size_t size, double* __restrict out) {
  for (std::size_t i = 0; i < size; ++i) out[i] = loss_of(cells[i]);
}

}  // namespace

bool add_column_sums(LossRows losses, double* sums, double* squares) {
  return with_cells(losses, [=](const auto* cells) {
    constexpr std::size_t kRows = sizeof *cells == 1 ? 8 : 4;
    const std::size_t columns = losses.columns;
    bool valid = true;
    std::size_t row = 0;
    for (; row + kRows <= losses.rows; row += kRows) {
      valid &= add_rows<kRows>(cells + row * columns, columns, sums, squares);
    }
    for (; row < losses.rows; ++row) {
      valid &= add_rows<1>(cells + row * columns, columns, sums, squares);
    }
    return valid;
  });
}

void add_gram_products(LossRows losses, const double* vectors, std::size_t count, double* scratch,
                       double* out) {
  const std::size_t columns = losses.columns;
  for (std::size_t row = 0; row < losses.rows; row += kTileRows) {
    const std::size_t size = min(kTileRows, losses.rows - row) * columns;
    with_cells(losses, [=](const auto* cells) { widen(cells + row * columns, size, scratch); });
    for (std::size_t i = size; i < kTileRows * columns; ++i) scratch[i] = 0;
    for (std::size_t k = 0; k < count; ++k) {
      const TileValues products = project(scratch, columns, vectors + k * columns);
      add_combination(scratch, columns, products, out + k * columns);
    }
  }
}

}  // namespace pacbandit::pacbayes::PACBANDIT_ISA
