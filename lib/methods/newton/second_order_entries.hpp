#pragma once

#include "methods/newton/newton_matrix.hpp"

namespace svip::detail {

/// The place of one second-order cone's D = eta^2 (2 w w' - J) in a NewtonMatrix.
class SecondOrderEntries {
 public:
  /// Declares the entries, and any extra unknowns.
  SecondOrderEntries(const ScaledForm::Block& block, NewtonMatrix& matrix);

  /// Adds sign D. w is that of the plain cone, even if this one is rotated.
  void enter(const ScaledForm::Block& block, View w, double eta, NewtonMatrix& matrix) const;

 private:
  void enter_whole(const ScaledForm::Block& block, View w, double eta, NewtonMatrix& matrix) const;
  void enter_sparse(const ScaledForm::Block& block, View w, double eta, NewtonMatrix& matrix) const;

  std::size_t first_entry_;
  /// The first of its two extra unknowns; 0 if D is entered whole.
  std::size_t extra_ = 0;
};

}  // namespace svip::detail
