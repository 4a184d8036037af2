#pragma once

#include <armadillo>
#include <vector>

#include "models/program/program.hpp"
#include "svip/semidefinite.hpp"

namespace svip::detail::semidefinite {

/// Throws InputError for a bad program, or bad blocks of a start's Y.
void check_program(const SemidefiniteProgram& given, const std::vector<arma::mat>& blocks);

/// A SemidefiniteProgram as rows of a Program: column k of A is F_k, and `lower` is F_0, packed.
/// The multipliers of the rows are -Y.
class Packing {
 public:
  /// Diagonal blocks come first, as linear rows; with `keeps_order` they stay in their places, as
  /// cones of one entry. The program must be well formed, and outlive this.
  Packing(const SemidefiniteProgram& given, bool keeps_order);

  [[nodiscard]] Program program() const;
  /// Between the blocks of Y and the multipliers of the form; no blocks stand for zero.
  [[nodiscard]] arma::vec pack(const std::vector<arma::mat>& blocks) const;
  [[nodiscard]] std::vector<arma::mat> unpack(const arma::vec& y) const;

 private:
  const SemidefiniteProgram& given_;
  std::vector<Range> places_;  // of the blocks, among the rows of C
  std::vector<PlacedCone> cones_;
  std::size_t size_;
};

}  // namespace svip::detail::semidefinite
