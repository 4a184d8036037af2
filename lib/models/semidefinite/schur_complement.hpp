#pragma once

#include <armadillo>
#include <vector>

#include "models/semidefinite/program.hpp"

namespace svip::detail::semidefinite {

/// The matrix of a Newton step, M_kl = <F_k, Y F_l S^-1>, formed with the sparsity of the F_k.
class SchurComplement {
 public:
  explicit SchurComplement(const Program& program);

  /// Of forming it once, in the flops of a dense product.
  [[nodiscard]] double cost() const { return cost_; }
  /// Adds one cone's share to the lower triangle of M.
  void add(std::size_t cone, const arma::mat& Y, const arma::mat& S_inverse, arma::mat& M) const;

 private:
  struct Entry {
    std::uint32_t row;  // at least the column
    std::uint32_t column;
    double value;  // halved on the diagonal: the matrix is the entries plus their transpose
  };
  /// One F_k in one cone.
  struct Term {
    std::size_t variable = 0;
    std::vector<Entry> entries{};
    arma::uvec support{};  // its rows that are not zero
    /// Whether to form all of Y F S^-1, rather than only the entries that later terms need.
    bool forms_product = false;
  };

  std::vector<std::vector<Term>> terms_;  // for each cone, the densest first
  double cost_ = 0.0;
};

}  // namespace svip::detail::semidefinite
