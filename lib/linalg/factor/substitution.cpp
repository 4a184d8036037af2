#include "linalg/factor/substitution.hpp"

#include "linalg/factor/lanes.hpp"

namespace svip::detail::factor {
namespace {

// The rows and the values of thin columns have the same offsets.

template <Index Below>
void forward_run(const Layout& layout, const ThinRun& run, const double* lower, double* v) {
  const Index* rows = layout.rows.items.data();
  if (Below == 0) return;
  std::size_t p = layout.offsets[run.begin];
  for (std::size_t j = run.begin; j < run.end;) {
    double solved = v[j];
    // Along a chain each column waits for the one before, and a register is sooner than memory.
    for (bool is_chain = true; is_chain; p += Below + 1) {
      for (Index i = Below; i > 1; --i) v[rows[p + i]] -= lower[p + i] * solved;
      solved = v[rows[p + 1]] -= lower[p + 1] * solved;
      is_chain = ++j < run.end && rows[p + 1] == j;
    }
  }
}

template <Index Below>
void backward_run(const Layout& layout, const ThinRun& run, const double* upper,
                  const double* reciprocals, double* v) {
  const Index* rows = layout.rows.items.data();
  if (Below == 0) {
    for (std::size_t j = run.begin; j < run.end; ++j) v[j] *= reciprocals[j];
    return;
  }
  std::size_t p = layout.offsets[run.end];
  for (std::size_t j = run.end; j > run.begin;) {
    double nearest = v[rows[p - Below]];
    for (bool is_chain = true; is_chain;) {
      p -= Below + 1;
      --j;
      double sum = v[j] * reciprocals[j];
      for (Index i = Below; i > 1; --i) sum -= upper[p + i] * v[rows[p + i]];
      nearest = v[j] = sum - upper[p + 1] * nearest;
      is_chain = j > run.begin && rows[p - Below] == j;
    }
  }
}

/// Forward substitution with `Width` columns of a block, from the diagonal entry `l` on.
template <std::size_t Width>
[[gnu::always_inline]] inline void forward_strip(const double* l, std::size_t lead,
                                                 std::size_t height, double* v) {
  std::array<double, Width> solved;
  for (std::size_t j = 0; j < Width; ++j) {
    solved[j] = v[j];
    for (std::size_t k = 0; k < j; ++k) solved[j] -= l[k * lead + j] * solved[k];
    v[j] = solved[j];
  }
#pragma omp simd
  for (std::size_t i = Width; i < height; ++i) {
    double sum = l[i] * solved[0];
    for (std::size_t j = 1; j < Width; ++j) sum += l[j * lead + i] * solved[j];
    v[i] -= sum;
  }
}

template <std::size_t Width>
[[gnu::always_inline]] inline void backward_strip(const double* l, std::size_t lead,
                                                  std::size_t height, double* v) {
  Lanes partial[Width] = {};
  std::size_t i = height;
  for (; i >= Width + lane_count; i -= lane_count) {
    Lanes known;
    load(known, v + i - lane_count);
    for (std::size_t j = 0; j < Width; ++j) {
      Lanes column;
      load(column, l + j * lead + i - lane_count);
      partial[j] += column * known;
    }
  }
  std::array<double, Width> solved;
  for (std::size_t j = 0; j < Width; ++j) {
    solved[j] = v[j] - ((partial[j][0] + partial[j][2]) + (partial[j][1] + partial[j][3]));
  }
  while (i-- > Width) {
    for (std::size_t j = 0; j < Width; ++j) solved[j] -= l[j * lead + i] * v[i];
  }
  for (std::size_t j = Width; j-- > 0;) {
    for (std::size_t k = Width - 1; k > j; --k) solved[j] -= l[j * lead + k] * solved[k];
    v[j] = solved[j];
  }
}

SVIP_VECTORISED void forward_supernodes(const Layout& layout, const double* lower, double* v,
                                        double* dense) {
  for (Index s = layout.thin; s < layout.nodes.size(); ++s) {
    const Node node = layout.node(s);
    const std::size_t height = node.height;
    for (std::size_t i = 0; i < height; ++i) dense[i] = v[node.rows[i]];
    for (std::size_t j = 0; j < node.width; j += 4) {
      const double* l = lower + node.offset + j * (height + 1);
      const std::size_t left = node.width - j;
      if (left >= 4) forward_strip<4>(l, height, height - j, dense + j);
      if (left == 3) forward_strip<3>(l, height, height - j, dense + j);
      if (left == 2) forward_strip<2>(l, height, height - j, dense + j);
      if (left == 1) forward_strip<1>(l, height, height - j, dense + j);
    }
    for (std::size_t i = 0; i < height; ++i) v[node.rows[i]] = dense[i];
  }
}

SVIP_VECTORISED void backward_supernodes(const Layout& layout, const double* upper,
                                         const double* reciprocals, double* v, double* dense) {
  for (Index s = layout.nodes.size(); s-- > layout.thin;) {
    const Node node = layout.node(s);
    const std::size_t height = node.height;
    double* own = v + node.first;
    for (std::size_t j = 0; j < node.width; ++j) dense[j] = own[j] * reciprocals[node.first + j];
    for (std::size_t i = node.width; i < height; ++i) dense[i] = v[node.rows[i]];
    for (std::size_t strip = (node.width + 3) / 4; strip-- > 0;) {
      const std::size_t j = 4 * strip;
      const double* l = upper + node.offset + j * (height + 1);
      const std::size_t left = node.width - j;
      if (left >= 4) backward_strip<4>(l, height, height - j, dense + j);
      if (left == 3) backward_strip<3>(l, height, height - j, dense + j);
      if (left == 2) backward_strip<2>(l, height, height - j, dense + j);
      if (left == 1) backward_strip<1>(l, height, height - j, dense + j);
    }
    for (std::size_t j = 0; j < node.width; ++j) own[j] = dense[j];
  }
}

}  // namespace

void substitute(const Factors& factors, Span u, Span scratch) {
  const Layout& layout = factors.layout;
  const Index* order = layout.nodes.items.data();
  const double* lower = factors.side(0);
  const double* upper = factors.side(layout.sides - 1);
  const double* reciprocals = factors.reciprocals.data();
  double* v = scratch.data();

  for (std::size_t j = 0; j < u.size(); ++j) v[j] = u[order[j]];
  for (const ThinRun& run : layout.thin_runs) {
    with_constant_height(run, [&](auto below) { forward_run<below>(layout, run, lower, v); });
  }
  forward_supernodes(layout, lower, v, v + u.size());
  backward_supernodes(layout, upper, reciprocals, v, v + u.size());
  for (auto run = layout.thin_runs.rbegin(); run != layout.thin_runs.rend(); ++run) {
    with_constant_height(
        *run, [&](auto below) { backward_run<below>(layout, *run, upper, reciprocals, v); });
  }
  for (std::size_t j = 0; j < u.size(); ++j) u[order[j]] = v[j];
}

}  // namespace svip::detail::factor
