#pragma once

#include "linalg/chordal/chordal_pattern.hpp"
#include "models/calibration/sparse/sparse_model.hpp"

namespace svip::detail::calibration {

/// A rank that fills the BLAS's vectors.
inline std::size_t whole_vectors(std::size_t rank) {
  return rank <= 4 ? 4 : (rank + 7) / 8 * 8;
}

/// An order of elimination for a model, and what each route would cost.
struct SparsePlan {
  explicit SparsePlan(const SparseModel& model);

  /// Whether the sparse route is likely to be quicker than the dense one.
  [[nodiscard]] bool is_quicker() const;
  /// The iterations after which the dense route is the better bet after all.
  [[nodiscard]] std::int64_t patience() const;
  /// Throws InputError, with the sizes, unless the sparse route fits in memory with this rank.
  void require_room(std::size_t factor_rank) const;

  factor::Outline outline;
  double order;
  double entries;
  bool is_graded;
  /// The first rank of the multiplier's factor.
  std::size_t rank = 0;
  /// Of an iteration, in the flops of a large matrix product.
  double sparse_work = 0.0;
  double dense_work = 0.0;
};

/// Renumbers the model in the plan's order, which is the one that the route needs.
chordal::ChordalPattern arrange(SparseModel& model, const SparsePlan& plan);

}  // namespace svip::detail::calibration
