#pragma once

#include <armadillo>

#include "linalg/matrix.hpp"
#include "methods/settings.hpp"
#include "operators/inclusion.hpp"
#include "svip/problem.hpp"
#include "svip/summary.hpp"

namespace svip::detail {

struct PointView {
  View x;
  View y;
  View lambda;
};

/// One vector of a start, checked; zeros if it is empty.
arma::vec start_vector(const arma::vec& given, std::size_t size, std::string_view name);

/// A Problem that has been checked, with its sets and maps fitted to their blocks.
class BoundProblem {
 public:
  /// Throws InputError, naming the field, if the problem is not well formed.
  explicit BoundProblem(const Problem& problem);

  [[nodiscard]] Sizes sizes() const { return {x.size(), y.size(), b.n_elem}; }
  /// The cost of one evaluation of Q, for deciding on threads.
  [[nodiscard]] std::size_t work() const;

  /// out = A x + B y - b.
  void constraint_residual(View x_values, View y_values, Span out);

  /// The residuals of a point whose x and y lie in their sets, from the problem's data alone:
  /// |Ax + By - b| / max(1, |Ax|, |By|, |b|) in the max-norm, and Inclusion::residual.
  Residuals residuals(const PointView& point);
  std::optional<double> objective(const PointView& point);

  arma::vec b;
  Matrix A;
  Matrix B;
  Inclusion x;
  Inclusion y;

 private:
  arma::vec image_;
  arma::vec force_;
  arma::vec work_;
};

}  // namespace svip::detail
