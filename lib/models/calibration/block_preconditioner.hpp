#pragma once

#include <armadillo>
#include <vector>

#include "models/calibration/diagonal_dual.hpp"

namespace svip::detail::calibration {

/// The Jacobian within each stiff block, as far as it is diagonal in the eigenvectors of that block
/// of G + Y. A stress presses hard on a few such directions, which no scaling of entries can
/// follow.
class BlockPreconditioner {
 public:
  explicit BlockPreconditioner(const DiagonalDual& dual)
      : dual_(dual), parts_(dual.blocks().size()) {}

  /// Does the work of fit_parabolas too, whose results hold for the variables outside the blocks.
  template <class T>
  void fit(SymmetricEigen<T>& eigen, const arma::vec& y, arma::vec& slope, arma::vec& bend);

  /// Each writes only the blocks' entries. The change of the gradient to ask of a Newton step;
  void aim(const arma::vec& gradient, arma::vec& wanted) const;
  /// and the step that would give a change, by estimate.
  void solve(const arma::vec& change, arma::vec& step) const;
  /// Cuts the directions in which a step would overshoot; false if there is none.
  bool restrain(arma::vec& step) const;

 private:
  struct Part {
    arma::mat basis;
    arma::vec values;
    /// In that basis: the Jacobian's diagonal, without the compliance, and the diagonal of X.
    arma::mat slopes;
    arma::vec variances;
    double compliance = 0.0;
  };

  const DiagonalDual& dual_;
  std::vector<Part> parts_;
};

}  // namespace svip::detail::calibration
