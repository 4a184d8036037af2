#pragma once

#include <armadillo>

#include "linalg/symmetric_eigen.hpp"

namespace svip::detail {

/// The eigenvalues of a decomposed matrix that lie around zero, where the projection P has its
/// kink. Most of the error of P's first-order expansion arises among them, as they change sign. So
/// their small block is projected exactly.
class KinkBand {
 public:
  KinkBand(std::size_t order, std::size_t size);

  [[nodiscard]] std::size_t size() const { return change_.n_rows; }
  /// The index of its first eigenvalue.
  [[nodiscard]] std::size_t first(const SymmetricEigen<float>& base) const;

  /// With the band's eigenvalues L and eigenvectors Q, and B = Q' D Q for a change D, it finds
  /// E = P(L + B) - P(L) - P'(L) B. `image` is D Q.
  void find_remainder(const SymmetricEigen<float>& base, const Panel<const float>& image);
  /// to += factor Q E.
  void add_remainder(double factor, const Panel<float>& to);

 private:
  SymmetricEigen<double> block_;
  // Every process holds these whole.
  arma::fmat vectors_;
  arma::fmat image_;
  arma::fmat change_;
  arma::fmat remainder_;
};

}  // namespace svip::detail
