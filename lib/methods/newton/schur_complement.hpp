#pragma once

#include <armadillo>
#include <vector>

#include "linalg/sparse_rows.hpp"
#include "sets/place.hpp"

namespace svip::detail {

/// What one semidefinite cone leaves on the unknowns that touch it: M_kl = <F_k, Y F_l Z^-1>, where
/// F_k is column k of S on the cone's rows. It is formed with the sparsity of the F_k.
class SchurComplement {
 public:
  SchurComplement(const SparseRows& S, const Range& cone);

  /// Of forming it once, in the flops of a dense product.
  [[nodiscard]] double cost() const { return cost_; }
  /// M's rows, and the unknown of each.
  [[nodiscard]] std::size_t order() const { return terms_.size(); }
  [[nodiscard]] std::size_t unknown(std::size_t row) const { return terms_[row].unknown; }
  /// Writes factor M as a lower triangle, column by column.
  void form(const arma::mat& Y, const arma::mat& Z_inverse, double factor, Span M);

 private:
  struct Entry {
    std::uint32_t row;  // at least the column
    std::uint32_t column;
    double value;  // halved on the diagonal: the matrix is the entries plus their transpose
  };
  /// One F_k.
  struct Term {
    std::size_t unknown = 0;
    std::vector<Entry> entries{};
    std::vector<std::uint32_t> support{};  // its rows that are not zero
    /// Whether to form all of Y F Z^-1, rather than only the entries that later terms need.
    bool forms_product = false;
  };
  /// Of one thread.
  struct Workspace {
    std::vector<std::uint32_t> position;
    // The rows of F Z^-1 that are not zero, and the same rows of Y, by columns.
    std::vector<double> right;
    std::vector<double> left;
    std::vector<double> product;
  };

  void form_column(std::size_t t, const arma::mat& Y, const arma::mat& Z_inverse, double factor,
                   Workspace& work, double* column) const;

  std::vector<Term> terms_;  // the densest first
  std::vector<Workspace> workspaces_;
  double cost_ = 0.0;
};

}  // namespace svip::detail
