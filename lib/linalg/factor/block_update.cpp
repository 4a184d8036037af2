#include "linalg/factor/block_update.hpp"

#include "linalg/blas.hpp"
#include "linalg/factor/lanes.hpp"
#include "linalg/parallel.hpp"

namespace svip::detail::factor {
namespace {

constexpr std::size_t tile_height = 2 * lane_count;
static_assert(tile_height <= overread);

template <std::size_t Width>
[[gnu::always_inline]] inline void subtract_sums(const BlockUpdate& u, std::size_t row,
                                                 const Lanes (&sums)[Width],
                                                 double* const* columns) {
  if (row + lane_count <= u.m && u.places[row + lane_count - 1] - u.places[row] == lane_count - 1) {
    const Index place = u.places[row];
    for (std::size_t w = 0; w < Width; ++w) subtract_from(columns[w] + place, sums[w]);
    return;
  }
#pragma GCC unroll 4
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    if (row + lane >= u.m) return;
    for (std::size_t w = 0; w < Width; ++w) columns[w][u.places[row + lane]] -= sums[w][lane];
  }
}

/// Updates `Width` columns from column j on. Each tile is summed in registers.
template <std::size_t Width>
[[gnu::always_inline]] inline void update_strip(const BlockUpdate& u, std::size_t j) {
  double* columns[Width];
  for (std::size_t w = 0; w < Width; ++w) columns[w] = u.c + u.places[j + w] * u.c_lead;
  for (std::size_t i = j; i < u.m; i += tile_height) {
    Lanes upper[Width] = {};
    Lanes lower[Width] = {};
    const double* a = u.a + i;
    const double* b = u.b + j;
    for (std::size_t p = 0; p < u.k; ++p, a += u.a_lead, b += u.n) {
      Lanes a_upper;
      Lanes a_lower;
      load(a_upper, a);
      load(a_lower, a + lane_count);
      for (std::size_t w = 0; w < Width; ++w) {
        upper[w] += a_upper * b[w];
        lower[w] += a_lower * b[w];
      }
    }
    subtract_sums(u, i, upper, columns);
    subtract_sums(u, i + lane_count, lower, columns);
  }
}

SVIP_VECTORISED void update_by_tiles(const BlockUpdate& update) {
  const BlockUpdate u = update;  // a copy, which no store can alias
  std::size_t j = 0;
  for (; j + 4 <= u.n; j += 4) update_strip<4>(u, j);
  if (u.n - j == 3) update_strip<3>(u, j);
  if (u.n - j == 2) update_strip<2>(u, j);
  if (u.n - j == 1) update_strip<1>(u, j);
}

/// C = keep C - A B' in columns [left, right), from about the diagonal down to row `bottom`.
void multiply_lower(const BlockUpdate& u, double keep, double* c, std::size_t lead,
                    std::size_t left, std::size_t right, std::size_t bottom) {
  const std::size_t width = right - left;
  std::size_t top = left;
  if (width > 64 && bottom - left < 8 * width) {
    const std::size_t middle = left + width / 16 * 8;
    multiply_lower(u, keep, c, lead, left, middle, right);
    multiply_lower(u, keep, c, lead, middle, right, right);
    top = right;
  }
  if (top == bottom) return;
  blas::subtract_outer(bottom - top, width, u.k, u.a + top, u.a_lead, u.b + left, u.n, keep,
                       c + left * lead + top, lead);
}

}  // namespace

void apply(const BlockUpdate& u, double* scratch) {
  if (!u.is_large()) return update_by_tiles(u);
  if (u.places[u.m - 1] - u.places[0] == u.m - 1) {
    return multiply_lower(u, 1.0, u.c + u.places[0] * (u.c_lead + 1), u.c_lead, 0, u.n, u.m);
  }
  multiply_lower(u, 0.0, scratch, u.m, 0, u.n, u.m);
  for_parts(u.n, threads_for(u.m * u.n), [&](int, std::size_t begin, std::size_t end) {
    for (std::size_t j = begin; j < end; ++j) {
      double* column = u.c + u.places[j] * u.c_lead;
      const double* change = scratch + j * u.m;
      for (std::size_t i = j; i < u.m; ++i) column[u.places[i]] += change[i];
    }
  });
}

}  // namespace svip::detail::factor
