#pragma once

#include <armadillo>

#include "linalg/packed.hpp"
#include "linalg/symmetric_eigen.hpp"
#include "methods/run.hpp"
#include "models/calibration/best_bound.hpp"
#include "models/calibration/estimate.hpp"
#include "models/calibration/stiff_blocks.hpp"

namespace svip::detail::calibration {

/// A model with a DualStructure, in the variable D (X - floor I) D, where D holds the root weights.
/// Then X and Z are the positive and negative parts of G + Y, for the Y that gives the positive
/// part the diagonal b, and in each block its target less compliance o Y. G has the diagonal b too.
/// Y is zero elsewhere, and is listed in y.
class DiagonalDual {
 public:
  /// The margin, relative to the diagonal, is added to the floor.
  DiagonalDual(const Model& model, const DualStructure& structure, double margin);

  [[nodiscard]] const Layout& layout() const { return model_.layout; }
  [[nodiscard]] const arma::vec& b() const { return b_; }
  /// On this scale.
  [[nodiscard]] const std::vector<StiffBlock>& blocks() const { return blocks_; }
  /// For each entry of y: its target and its compliance, and the size that its error is relative
  /// to.
  [[nodiscard]] const arma::vec& targets() const { return targets_; }
  [[nodiscard]] const arma::vec& compliances() const { return compliances_; }
  [[nodiscard]] const arma::vec& sizes() const { return sizes_; }
  /// y for an estimate; zero if it has no multiplier.
  [[nodiscard]] arma::vec start(const Estimate& estimate) const;

  /// Writes the lower triangle of G + Y.
  template <class T>
  void write(const arma::vec& y, T* matrix) const {
    for_columns(layout(), [&](std::size_t j) {
      const double* target = model_.target.column(j);
      T* column = matrix + layout().index(0, j);
      for (std::size_t i = j + 1; i < model_.n; ++i)
        column[i] = static_cast<T>(d_[i] * d_[j] * target[i]);
      column[j] = static_cast<T>(b_[j] + y[j]);
    });
    for (const StiffBlock& block : blocks_) {
      for_own_pairs(block, [&](std::size_t k, std::size_t i, std::size_t j) {
        matrix[layout().index(i, j)] = static_cast<T>(block.input[k] + y[block.offset + k]);
      });
    }
  }

  /// G V.
  [[nodiscard]] arma::mat multiply(const arma::mat& V) const;

  /// Takes the two parts from the estimate's lower triangles, and turns them into X and Z: a
  /// congruence gives the positive part its exact diagonal. Records the residuals.
  void finish(Estimate& estimate, Run& run) const;
  /// The finished estimate of a decomposition of G + Y.
  template <class T>
  void write_estimate(SymmetricEigen<T>& eigen, Estimate& estimate, Run& run) const {
    for (const Side side : {Side::positive, Side::negative}) {
      SymmetricMatrix& to = side == Side::positive ? estimate.matrix : estimate.multiplier;
      if (to.empty()) to = SymmetricMatrix(layout());
      const T* part = eigen.rebuild(side);
      for_lower(layout(),
                [&](std::size_t i, std::size_t j) { to.at(i, j) = part[layout().index(i, j)]; });
    }
    finish(estimate, run);
  }
  /// Whether a finished estimate solves the model. Its multiplier goes to the bound; if it does
  /// not, it gets the best one back. `work` holds a square.
  bool confirm(Estimate& estimate, Run& run, BestBound& bound, double* work,
               bool at_rounding = false) const;

 private:
  /// Calls visit(place in the block, i, j) for its entries below the diagonal in own columns.
  template <class Visit>
  void for_own_pairs(const StiffBlock& block, const Visit& visit) const {
    const arma::uvec& variables = block.variables;
    for (std::size_t b = 0; b < variables.n_elem; ++b) {
      if (!layout().owns(variables[b])) continue;
      for (std::size_t a = b + 1; a < variables.n_elem; ++a)
        visit(a + b * variables.n_elem, variables[a], variables[b]);
    }
  }
  void meet_fixed_entries(SymmetricMatrix& X) const;

  const Model& model_;
  double usual_weight_;
  arma::vec d_;
  arma::vec floor_;
  arma::vec b_;
  std::vector<StiffBlock> blocks_;
  arma::vec targets_;
  arma::vec compliances_;
  arma::vec sizes_;
};

}  // namespace svip::detail::calibration
