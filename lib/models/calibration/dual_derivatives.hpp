#pragma once

#include <armadillo>

#include "linalg/symmetric_eigen.hpp"
#include "models/calibration/stiff_blocks.hpp"

/// How the positive part X of a decomposed matrix A moves as Y is added to A, where y lists the
/// diagonal of Y and then its stiff blocks. All of these use the decomposition's workspace.
namespace svip::detail::calibration {

using StiffBlocks = std::span<const StiffBlock>;

/// A panel's own columns, in place.
template <class T>
auto own_part(const Panel<T>& panel) {
  using Entry = std::remove_const_t<T>;
  const std::size_t before = panel.layout.own_before(panel.first);
  return arma::Mat<Entry>(const_cast<Entry*>(panel.data) + before * panel.lead, panel.lead,
                          panel.layout.own_before(panel.first + panel.columns) - before, false,
                          true);
}
template <class T>
arma::mat own_rows(const Panel<T>& panel, const arma::uvec& rows) {
  return arma::conv_to<arma::mat>::from(own_part(panel).rows(rows));
}
/// The eigenvalues of one side's own columns.
template <class T>
arma::vec own_values(const SymmetricEigen<T>& eigen, Side side) {
  std::vector<double> values;
  eigen.on(side, eigen.basis()).for_own_in_order([&](std::size_t k) {
    values.push_back(eigen.values()[eigen.first(side) + k]);
  });
  return {values};
}

/// Those entries of X.
template <class T>
void find_positive_entries(const SymmetricEigen<T>& eigen, arma::vec& entries,
                           StiffBlocks blocks = {});

/// product = the derivative of those entries along h.
template <class T>
void multiply_jacobian(SymmetricEigen<T>& eigen, const arma::vec& h, arma::vec& product,
                       StiffBlocks blocks = {});

/// The same without a subtraction from h, which would lose the small entries of a graded matrix.
void multiply_graded_jacobian(SymmetricEigen<double>& eigen, const arma::vec& h,
                              arma::vec& product);

/// Each X_ii as a parabola in its own y_i: the first derivative, and half of the second. Returns
/// the positive side's pulls, t_ik = the sum of Q_il^2 / (value_k - value_l) over the negative
/// side.
template <class T>
Panel<T> fit_parabolas(SymmetricEigen<T>& eigen, arma::vec& slope, arma::vec& bend);

/// Replaces the decomposition by factors of the two parts of A + H, right to first order in
/// h. From then on only `rebuild` makes sense, and what it gives is still positive semidefinite.
/// False, with the decomposition as it was, if an eigenvalue would change sign.
bool perturb_parts(SymmetricEigen<double>& eigen, const arma::vec& h, StiffBlocks blocks = {});

}  // namespace svip::detail::calibration
