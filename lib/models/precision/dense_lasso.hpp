#pragma once

#include <vector>

#include "linalg/vector.hpp"

namespace svip::detail::sparse_inverse {

/// Minimises x'Gx / 2 - s'x + the sum of a_i |x_i|, for a small positive definite G.
///
/// A pass of coordinate descent finds the signs, and conjugate gradients solve for the values. A
/// few large eigenvalues, as common factors give, cost those a step each; coordinate descent alone
/// would take thousands of passes. The vectors keep their room from one problem to the next.
class DenseLasso {
 public:
  /// The caller then fills in G, s, a and a start x.
  void resize(std::size_t order);
  [[nodiscard]] double* gram_column(std::size_t k) { return &gram_[k * order_]; }

  /// Until no optimality condition errs by more than the tolerance, or progress ends.
  void minimise(double tolerance);

  std::vector<double> s;
  std::vector<double> a;
  std::vector<double> x;

 private:
  [[nodiscard]] double violation() const;
  void descend_by_coordinates();
  void descend_on_face(double tolerance);
  /// These move the trial point towards the minimum on its face.
  void solve_face(double tolerance);
  void solve_face_directly();
  [[nodiscard]] bool has_crossed(std::size_t i) const {
    return a[i] > 0.0 && trial_[i] * x[i] < 0.0;
  }
  [[nodiscard]] bool any_has_crossed() const;
  void keep_safe_step();

  std::size_t order_ = 0;
  std::vector<double> gram_;
  std::vector<const double*> columns_;
  std::vector<double> residual_;  // s - Gx
  std::vector<double> face_;      // 1 where the trial point may move, else 0
  std::vector<double> trial_;
  std::vector<double> descent_;  // s - G trial - a sign x
  std::vector<double> safe_;     // the trial step, cut where the first sign would change
  std::vector<double> direction_;
  std::vector<double> image_;
  std::vector<double> factor_;
};

}  // namespace svip::detail::sparse_inverse
