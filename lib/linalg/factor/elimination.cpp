// Thin columns go first, and each subtracts its outer product from the later columns. Then each
// supernode collects the updates of the earlier ones, and is factorised as a dense block.
#include "linalg/factor/elimination.hpp"

#include <utility>

#include "linalg/factor/block_update.hpp"
#include "support/deadline.hpp"

namespace svip::detail::factor {
namespace {

/// `floor` has the sign that the pivot must have, and the least size that it has in exact
/// arithmetic.
inline double repaired_pivot(double pivot, double floor, double diagonal) {
  return std::copysign(std::max({std::abs(pivot), std::abs(floor), 1e-14 * std::abs(diagonal)}),
                       floor);
}

/// Scales a column below its diagonal, and subtracts multiples of it from the `later` next ones.
SVIP_VECTORISED void finish_column(std::size_t height, double* column, double reciprocal,
                                   std::size_t later, const double* weights, std::size_t lead) {
#pragma omp simd
  for (std::size_t i = 1; i < height; ++i) column[i] *= reciprocal;
  for (std::size_t j = 1; j <= later; ++j) {
    double* other = column + j * lead;
    const double weight = weights[j - 1];
#pragma omp simd
    for (std::size_t i = 1; i < height; ++i) other[i] -= weight * column[i];
  }
}

/// One thread's part in one factorisation.
class Eliminator {
 public:
  Eliminator(Factors& factors, const PivotRule& rule, Elimination::Workspace& workspace,
             Deadline deadline)
      : factors_(factors),
        layout_(factors.layout),
        rule_(rule),
        space_(workspace),
        deadline_(deadline) {}

  template <Index Sides>
  void eliminate_thin_columns() {
    const Index* targets = layout_.targets.data();
    for (const ThinRun& run : layout_.thin_runs) {
      with_constant_height(run, [&](auto below) { eliminate_run<Sides, below>(run, targets); });
      targets += std::size_t{run.end - run.begin} * (run.below * (run.below + 1) / 2);
    }
  }

  void eliminate_supernodes(std::span<const Index> supernodes) {
    for (const Index s : supernodes) {
      if (space_.has_failed) return;
      deadline_.check();
      const Node node = layout_.node(s);
      for (Index i = 0; i < node.height; ++i) space_.place_of_row[node.rows[i]] = i;
      for (const Update& update : layout_.updates_of(s)) {
        const Node source = layout_.node(update.source);
        for (Index i = update.begin; i < source.height; ++i) {
          space_.places[i] = space_.place_of_row[source.rows[i]];
        }
        subtract(source, 0, source.width, update.begin, update.count, node);
      }
      std::iota(space_.places.begin(), space_.places.begin() + node.height, 0);
      factorise_columns(node, 0, node.width);
    }
  }

 private:
  /// Records the pivot of column j, which until now held its diagonal entry; returns its
  /// reciprocal.
  double take_pivot(Index j, double pivot) {
    bool is_valid = std::isfinite(pivot);
    if (rule_.floors.empty()) {
      is_valid = is_valid && (rule_.is_definite ? pivot > 0.0 : pivot != 0.0);
    } else if (const double floor = rule_.floors[layout_.nodes.items[j]];
               pivot * std::copysign(1.0, floor) < std::abs(floor) || pivot == 0.0) {
      pivot = repaired_pivot(pivot, floor, factors_.pivots[j]);
      is_valid = is_valid && pivot != 0.0;
      ++space_.repaired;
    }
    if (!is_valid) space_.has_failed = true;
    factors_.pivots[j] = pivot;
    return factors_.reciprocals[j] = 1.0 / pivot;
  }

  template <Index Sides, Index Below>
  void eliminate_run(const ThinRun& run, const Index* targets) {
    const Index* offsets = layout_.offsets.data();
    const std::array sides{factors_.side(0), factors_.side(Sides - 1)};
    for (Index j = run.begin; j < run.end; ++j) {
      if (j % 65'536 == 0) deadline_.check();
      const double reciprocal = take_pivot(j, sides[0][offsets[j]]);
      std::array<std::array<double, Below>, Sides> unscaled;
      for (Index side = 0; side < Sides; ++side) {
        std::copy_n(sides[side] + offsets[j] + 1, Below, unscaled[side].data());
      }
      for (Index side = 0; side < Sides; ++side) {
        double* column = sides[side] + offsets[j] + 1;
        std::array<double, Below> scaled;
        for (Index i = 0; i != Below; ++i) column[i] = scaled[i] = unscaled[side][i] * reciprocal;
        const Index* target = targets;
#pragma GCC unroll 16
        for (Index k = 0; k != Below; ++k) {
          for (Index i = k; i != Below; ++i) {
            sides[side][*target++] -= scaled[i] * unscaled[Sides - 1 - side][k];
          }
        }
      }
      targets += Below * (Below + 1) / 2;
    }
  }

  /// Subtracts L D U from the target, for columns [left, right) of the source and its rows from
  /// `top` on. The first `count` of those rows are columns of the target.
  void subtract(const Node& source, Index left, Index right, Index top, Index count,
                const Node& target) {
    const std::size_t corner = source.offset + std::size_t{left} * source.height + top;
    for (Index side = 0; side < layout_.sides; ++side) {
      const double* other = factors_.side(layout_.sides - 1 - side) + corner;
      double* scaled = space_.scaled.get();
      for (Index k = left; k < right; ++k, other += source.height, scaled += count) {
        const double pivot = factors_.pivots[source.first + k];
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i) scaled[i] = pivot * other[i];
      }
      const BlockUpdate update{.m = source.height - top,
                               .n = count,
                               .k = right - left,
                               .a = factors_.side(side) + corner,
                               .a_lead = source.height,
                               .b = space_.scaled.get(),
                               .c = factors_.side(side) + target.offset,
                               .c_lead = target.height,
                               .places = space_.places.data() + top};
      if (update.is_large()) deadline_.check();
      apply(update, space_.product.get());
    }
  }

  /// Halves the columns, so that nearly all of the work is in matrix products.
  void factorise_columns(const Node& node, Index left, Index right) {
    constexpr Index narrow = 4;
    if (right - left > narrow) {
      const Index middle = left + (right - left + narrow) / (2 * narrow) * narrow;
      factorise_columns(node, left, middle);
      subtract(node, left, middle, middle, right - middle, node);
      return factorise_columns(node, middle, right);
    }
    for (Index j = left; j < right; ++j) {
      const std::size_t diagonal = node.offset + std::size_t{j} * (node.height + 1);
      const double reciprocal = take_pivot(node.first + j, factors_.side(0)[diagonal]);
      const Index later = right - j - 1;
      std::array<std::array<double, narrow>, 2> weights;
      for (Index side = 0; side < layout_.sides; ++side) {
        std::copy_n(factors_.side(side) + diagonal + 1, narrow, weights[side].data());
      }
      for (Index side = 0; side < layout_.sides; ++side) {
        finish_column(node.height - j, factors_.side(side) + diagonal, reciprocal, later,
                      weights[layout_.sides - 1 - side].data(), node.height);
      }
    }
  }

  Factors& factors_;
  const Layout& layout_;
  const PivotRule& rule_;
  Elimination::Workspace& space_;
  Deadline deadline_;
};

/// Puts the matrix where its factors will be, and its diagonal where the pivots will be.
void load_matrix(View values, Factors& factors) {
  const Layout& layout = factors.layout;
  const Span stored(factors.values.get(), layout.sides * layout.side_size() + overread);
  constexpr std::size_t piece = 1 << 22;  // a first touch of this much takes some milliseconds
  for (std::size_t begin = 0; begin < stored.size(); begin += piece) {
    check_deadline();
    fill(stored.subspan(begin, std::min(piece, stored.size() - begin)), 0.0);
  }
  for (std::size_t k = 0; k < values.size(); ++k) stored[layout.slots[k]] += values[k];
  for (Index j = 0; j < layout.thin; ++j) factors.pivots[j] = stored[layout.offsets[j]];
  for (Index s = layout.thin; s < layout.nodes.size(); ++s) {
    const Node node = layout.node(s);
    for (Index j = 0; j < node.width; ++j) {
      factors.pivots[node.first + j] = stored[node.offset + j * (node.height + 1)];
    }
  }
}

}  // namespace

Factors::Factors(Layout planned)
    : layout(std::move(planned)),
      values(
          std::make_unique_for_overwrite<double[]>(layout.sides * layout.side_size() + overread)),
      pivots(layout.nodes.items.size()),
      reciprocals(pivots.size()) {}

void Elimination::make_room(const Layout& layout, Index threads) {
  std::size_t height = 0;
  std::size_t width = 0;
  std::size_t block = 0;
  for (Index s = layout.thin; s < layout.nodes.size(); ++s) {
    const Node node = layout.node(s);
    height = std::max<std::size_t>(height, node.height);
    width = std::max<std::size_t>(width, node.width);
    block = std::max(block, std::size_t{node.height} * node.width);
  }
  workspaces_.clear();
  shares_ = share_supernodes(layout, threads);
  std::vector<Workspace> workspaces(threads);
  for (Workspace& workspace : workspaces) {
    workspace.place_of_row.resize(layout.nodes.items.size());
    workspace.places.resize(height);
    workspace.scaled = std::make_unique_for_overwrite<double[]>(width * width);
    workspace.product = std::make_unique_for_overwrite<double[]>(block);
  }
  workspaces_ = std::move(workspaces);
}

bool Elimination::run(View values, const PivotRule& rule, Factors& factors) {
  const Layout& layout = factors.layout;
  const int threads = threads_for(layout.side_size() - layout.offsets[layout.thin]);
  if (std::ssize(workspaces_) != threads) make_room(layout, threads);
  for (Workspace& workspace : workspaces_) {
    workspace.repaired = 0;
    workspace.has_failed = false;
  }
  const auto has_failed = [&] { return std::ranges::any_of(workspaces_, &Workspace::has_failed); };
  load_matrix(values, factors);

  const Deadline deadline = Deadline::current();
  Eliminator eliminator(factors, rule, workspaces_[0], deadline);
  if (layout.sides == 1) eliminator.eliminate_thin_columns<1>();
  if (layout.sides == 2) eliminator.eliminate_thin_columns<2>();
  for_tasks(threads, threads, [&](std::size_t k) {
    Eliminator(factors, rule, workspaces_[k], deadline).eliminate_supernodes(shares_[k]);
  });
  // The supernodes at the top are large, and the BLAS share them out.
  if (!has_failed()) eliminator.eliminate_supernodes(shares_[threads]);
  return !has_failed();
}

std::size_t Elimination::repaired_pivots() const {
  std::size_t count = 0;
  for (const Workspace& workspace : workspaces_) count += workspace.repaired;
  return count;
}

}  // namespace svip::detail::factor
