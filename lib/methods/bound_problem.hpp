#pragma once

#include <armadillo>
#include <array>

#include "linalg/matrix.hpp"
#include "methods/settings.hpp"
#include "operators/inclusion.hpp"
#include "svip/problem.hpp"

namespace svip::detail {

struct PointView {
  View x;
  View y;
  View lambda;
};

inline Point copy_of(const PointView& point) {
  return {to_vector(point.x), to_vector(point.y), to_vector(point.lambda)};
}

/// One vector of a start, checked; zeros if it is empty.
arma::vec start_vector(const arma::vec& given, std::size_t size, std::string_view name);

/// A Problem that has been checked, with its sets and maps fitted to their blocks.
class BoundProblem {
 public:
  /// A block, and its place among the unknowns (x, y, lambda).
  struct Part : Range {
    Inclusion& block;
    const Matrix& matrix;
  };

  /// Throws InputError, naming the field, if the problem is not well formed.
  explicit BoundProblem(const Problem& problem);

  [[nodiscard]] Sizes sizes() const { return {x.size(), y.size(), b.n_elem}; }
  std::array<Part, 2> parts() { return {{{{0, x.size()}, x, A}, {{x.size(), y.size()}, y, B}}}; }
  /// The place of lambda.
  [[nodiscard]] Range rows() const { return {x.size() + y.size(), b.n_elem}; }
  /// A hash of the stored matrices.
  [[nodiscard]] std::size_t fingerprint();
  /// The cost of one evaluation of Q, for deciding on threads.
  [[nodiscard]] std::size_t work() const;

  /// out = A x + B y - b.
  void constraint_residual(View x_values, View y_values, Span out);

  std::optional<double> objective(const PointView& point);

  arma::vec b;
  Matrix A;
  Matrix B;
  Inclusion x;
  Inclusion y;

 private:
  arma::vec image_;
};

}  // namespace svip::detail
