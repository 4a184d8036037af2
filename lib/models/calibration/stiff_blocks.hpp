#pragma once

#include <armadillo>
#include <optional>
#include <vector>

#include "models/calibration/model.hpp"

namespace svip::detail::calibration {

/// Variables among which every entry is fixed, or weighs more than those outside: a stressed
/// sector, or a view on one pair. Its matrices have a zero diagonal.
struct StiffBlock {
  /// Its multipliers, within a vector that has the diagonal's first.
  [[nodiscard]] arma::mat part_of(const arma::vec& dual) const {
    return {const_cast<double*>(dual.memptr()) + offset, variables.n_elem, variables.n_elem, false,
            true};
  }
  /// The same with its part of the diagonal's, and back.
  [[nodiscard]] arma::mat read(const arma::vec& dual) const;
  void write(const arma::mat& whole, arma::vec& dual) const;

  arma::uvec variables{};
  arma::mat input{};
  /// What each entry is fixed at, or drawn to.
  arma::mat target{};
  /// How far it gives way to a unit of force: 1 / (its square weight over the usual one, less 1).
  arma::mat compliance{};
  bool has_fixed_entries = false;
  std::size_t offset = 0;
};

/// A model whose dual has few unknowns: one for each diagonal entry, and each entry of a block.
struct DualStructure {
  /// The element weight outside the blocks.
  double usual_weight = 1.0;
  std::vector<StiffBlock> blocks{};
};

/// If the diagonal is fixed, and all else that constrains or weighs an entry unusually makes up
/// small, disjoint blocks. Those with a fixed entry must be positive definite.
std::optional<DualStructure> find_dual_structure(const Model& model);

}  // namespace svip::detail::calibration
