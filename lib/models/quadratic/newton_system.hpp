#pragma once

#include <armadillo>

#include "linalg/sparse_factor.hpp"
#include "models/quadratic/program.hpp"

namespace svip::detail::quadratic {

/// The linear system of a Newton step, for positive diagonals that change and a pattern that does
/// not:
///
///     [ P + diag(stiffness)         A'        ] [ dx ]
///     [         A           -diag(compliance) ] [ dy ]
///
/// It is factorised as it stands or, where fill is heavy, after eliminating dy: that matrix is
/// definite, so it takes the much faster supernodal factorisation.
class NewtonSystem {
 public:
  /// Analyses the pattern.
  explicit NewtonSystem(const Program& program);

  /// The time of one factorisation, in flops of a simplicial one; infinite if it does not fit.
  [[nodiscard]] double factorisation_cost() const { return cost_; }
  [[nodiscard]] double factor_entries() const { return entries_; }

  bool factorise(const arma::vec& stiffness, const arma::vec& compliance);
  /// Replaces the right side by the solution, and returns the relative size of what is left.
  double solve(arma::vec& u);
  /// The same before refinement, which shows how stable the factor is.
  [[nodiscard]] double first_error() const { return first_error_; }

 private:
  [[nodiscard]] arma::sp_mat eliminated_matrix(const arma::vec& diagonal) const;
  void apply_factor(arma::vec& u);
  void apply_matrix(const arma::vec& u, arma::vec& out);

  const Program& program_;
  SparseFactor factor_;
  bool eliminates_ = false;
  double cost_ = infinity;
  double entries_ = infinity;
  arma::sp_mat off_diagonal_;  // the upper triangle of the whole matrix, or P if dy is eliminated
  arma::vec diagonal_;
  double first_error_ = 0.0;
  arma::vec right_side_;
  arma::vec correction_;
  arma::vec trial_;
  arma::vec work_;
};

}  // namespace svip::detail::quadratic
