#pragma once

#include "methods/newton/conic_form.hpp"

namespace svip::detail {

/// A ConicForm in its natural units, as one system. Its unknowns u are x and then the multipliers
/// of the rows, and its values are
///
///     v = S u + constant,   S = [P A'; A 0].
///
/// A cone whose rows only copy variables is put on those variables, and loses its rows. On
/// variables, u and v lie in the cone; on rows, -u and v do.
class ScaledForm {
 public:
  struct Block : PlacedCone {
    /// 1 on variables and -1 on rows.
    double sign = 1.0;
    /// Its place in the ConicForm.
    Range origin;
  };

  ScaledForm(const ConicForm& form, const Units& units);

  /// Takes the vectors of a form with the same matrices and cones. False, and unusable, if they do
  /// not suit the old units or the places of the cones.
  [[nodiscard]] bool take_vectors(const ConicForm& form, const Units& units);

  [[nodiscard]] std::size_t size() const { return constant.n_elem; }
  /// Between the problem's own units and these. The layout stays that of the ConicForm.
  void scale(FormPoint& point) const;
  void unscale(FormPoint& point) const;

  std::size_t variables;
  /// The unknowns before this are the variables and the multipliers of the linear rows.
  std::size_t linear_end;
  /// Of the ConicForm.
  Range cone_rows;
  bool is_symmetric;
  bool is_linear = true;  ///< P is zero
  Matrix S;
  arma::vec constant;
  /// On x, and on the values of the linear rows.
  arma::vec lower;
  arma::vec upper;
  std::vector<Block> cones;

 private:
  void place_cones(const ConicForm& form);
  void assemble(const ConicForm& form);

  // Of each row of C, and of its multiplier.
  arma::vec value_unit_;
  arma::vec multiplier_unit_;
};

}  // namespace svip::detail
