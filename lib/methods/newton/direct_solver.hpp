#pragma once

#include "methods/newton/newton_matrix.hpp"

namespace svip::detail {

/// The analysis of a pattern, which may outlive the values that it was made for.
struct KeptAnalysis {
  SparseFactor factor;
  SparseFactor::Kind kind = SparseFactor::Kind::ldl;
  std::vector<SparseFactor::Position> positions;
  SparseFactor::Cost cost;
};

/// LDL' where the matrix is symmetric up to the signs of its rows, and LU where it is not; with
/// iterative refinement.
class DirectSolver final : public LinearSolver {
 public:
  DirectSolver(const NewtonMatrix& matrix, KeptAnalysis& kept);

  [[nodiscard]] const SparseFactor::Cost& cost() const { return kept_.cost; }
  bool prepare() override;
  Errors solve(Span u, double enough) override;
  [[nodiscard]] double solves_in_a_factor() const override;

 private:
  void apply_factor(Span u);
  /// Adds the correction to u, and returns the error that is left.
  double correct(Span u);
  double find_residual(View u);

  const NewtonMatrix& matrix_;
  KeptAnalysis& kept_;
  /// The unknowns of the factor; empty if they are all of them.
  std::vector<std::uint32_t> unknowns_;
  /// What each row is multiplied by; empty for ones.
  std::vector<double> row_signs_;
  /// Of S, the diagonal, the other entries and the Schur complement, in that order.
  std::vector<double> values_;
  std::size_t fixed_count_ = 0;
  std::vector<double> floors_;
  /// The share by which the Schur complement's diagonal is raised.
  double boost_ = 0.0;
  std::vector<std::size_t> schur_diagonal_;
  arma::vec right_side_;
  arma::vec residual_;
  arma::vec correction_;
  arma::vec gathered_;
};

}  // namespace svip::detail
