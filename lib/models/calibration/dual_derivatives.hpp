#pragma once

#include <armadillo>

#include "linalg/symmetric_eigen.hpp"

/// How the positive part X of a decomposed matrix A moves as diag(y) is added to A. All of these
/// use the decomposition's workspace.
namespace svip::detail::calibration {

template <class T>
void find_positive_diagonal(const SymmetricEigen<T>& eigen, arma::vec& diagonal);

/// product = the derivative of diag(X) along h.
template <class T>
void multiply_jacobian(SymmetricEigen<T>& eigen, const arma::vec& h, arma::vec& product);

/// The same without a subtraction from h, which would lose the small entries of a graded matrix.
void multiply_graded_jacobian(SymmetricEigen<double>& eigen, const arma::vec& h,
                              arma::vec& product);

/// Each X_ii as a parabola in its own y_i: the first derivative, and half of the second.
template <class T>
void fit_parabolas(SymmetricEigen<T>& eigen, arma::vec& slope, arma::vec& bend);

/// Replaces the decomposition by factors of the two parts of A + diag(h), right to first order in
/// h. From then on only `rebuild` makes sense, and what it gives is still positive semidefinite.
/// False, with the decomposition as it was, if an eigenvalue would change sign.
bool perturb_parts(SymmetricEigen<double>& eigen, const arma::vec& h);

}  // namespace svip::detail::calibration
