#pragma once

#include <armadillo>
#include <functional>

#include "linalg/vector.hpp"

namespace svip::detail {

/// Restarted GMRES, preconditioned on the right.
class Gmres {
 public:
  struct Maps {
    std::function<void(View in, Span out)> apply;
    /// An approximate inverse, which must be linear.
    std::function<void(View in, Span out)> precondition;
  };

  Gmres(std::size_t size, std::size_t memory);

  /// Improves u until the residual's norm is below `goal`, a restart gains little, or there have
  /// been `most_products`. It returns that norm.
  double solve(const Maps& maps, View right_side, double goal, std::size_t most_products, Span u);

 private:
  /// Extends the basis from its first vector, of this length, and returns the columns it used.
  std::size_t build_basis(const Maps& maps, double length, double goal);
  [[nodiscard]] Span column(std::size_t k) { return {basis_.colptr(k), basis_.n_rows}; }

  arma::mat basis_;
  arma::mat triangle_;
  arma::vec cosines_;
  arma::vec sines_;
  /// The rotated right side, and then the coefficients of the solution.
  arma::vec target_;
  arma::vec combined_;
  arma::vec preconditioned_;
};

}  // namespace svip::detail
