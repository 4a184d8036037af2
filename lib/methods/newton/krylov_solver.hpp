#pragma once

#include "linalg/gmres.hpp"
#include "methods/newton/newton_matrix.hpp"

namespace svip::detail {

/// GMRES, for a matrix that is too large to factorise.
///
/// The preconditioner replaces P by a diagonal, which leaves a Schur complement on the rows. That
/// is built from only the entries of A that carry a fair share of their row's weight, so it has
/// little fill, and yet it sees which rows are nearly dependent.
class KrylovSolver final : public LinearSolver {
 public:
  /// The matrix must have no eliminated unknowns.
  explicit KrylovSolver(const NewtonMatrix& matrix);

  /// Of one iteration, in multiply-adds of a sparse product.
  [[nodiscard]] static double iteration_work(const NewtonMatrix& matrix);

  bool prepare() override;
  Errors solve(Span u, double enough) override;
  [[nodiscard]] bool is_rough() const override { return true; }

 private:
  /// False if the factor would be dear.
  bool factorise_schur_complement();
  void precondition(View in, Span out);

  const NewtonMatrix& matrix_;
  Range rows_;
  Matrix A_;
  /// What stands in for P.
  arma::vec curvature_;
  /// Entries with less of their row's weight go to the diagonal.
  double least_share_;
  arma::vec inverse_stiffness_;
  /// The square roots of the diagonals of the two blocks, which equilibrate the residual.
  arma::vec roots_;
  SparseFactor factor_;
  arma::vec in_factor_;
  arma::vec work_;
  arma::vec solution_;
  Gmres gmres_;
  /// The latest solves in a row that ended far from their goal.
  int misses_ = 0;
};

}  // namespace svip::detail
