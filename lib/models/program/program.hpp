#pragma once

#include "methods/newton/conic_form.hpp"

namespace svip::detail {

/// A checked program of any kind, as a minimisation.
struct Program {
  ConicForm form;
  double constant = 0.0;
  /// -1 if the user maximises.
  double sign = 1.0;
  /// A SemidefiniteProgram has a test in the max-norm of its own.
  bool is_sdpa = false;

  /// Where each plain cone starts that was given as (u + v, u - v, w), and is held as a rotated
  /// one.
  std::vector<std::size_t> turned{};

  [[nodiscard]] double objective(const arma::vec& x) const;
};

/// The cones of a ConeProgram; none for a QuadraticProgram.
struct ConeRows {
  const std::vector<Cone>& cones;
  const arma::sp_mat& G;
  const arma::vec& h;
};

/// These throw InputError for bad input.
Program make_program(const QuadraticProgram& given, const ConeRows& rows);
/// For data with the matrices, the cones and the sense of `earlier`.
Program with_new_vectors(const Program& earlier, const QuadraticProgram& given,
                         const ConeRows& rows);

FormPoint checked_start(const Program& program, const ConePoint& start);
/// `sign` multiplies the multipliers. A part that the point lacks stays empty.
ConePoint user_point(const Program& program, const FormPoint& point, double sign);

}  // namespace svip::detail
