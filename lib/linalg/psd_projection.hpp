#pragma once

#include <armadillo>
#include <cstdint>
#include <optional>

#include "linalg/kink_band.hpp"
#include "linalg/symmetric_eigen.hpp"
#include "linalg/vector.hpp"

namespace svip::detail {

/// The projection P onto the positive semidefinite cone, for packed matrices of one size.
///
/// A caller that can bear an error gets the cheapest of three routes that stays within it: the
/// expansion of P around the last decomposed matrix (first-order, but for its KinkBand), ssyevd, or
/// dsyevd.
class PsdProjection {
 public:
  struct Counts {
    std::int64_t exact = 0;
    std::int64_t single = 0;
    std::int64_t expansions = 0;
  };

  explicit PsdProjection(const Layout& layout);

  /// u <- P(u). `allowed_error` is in the Frobenius norm, and is met by estimate, not by proof.
  void project(Span u, double allowed_error = 0.0);

  /// u <- P(v), roughly, where v = u + t I for the t that gives P(v) this trace. It also writes
  /// P(v) - v.
  void project_to_trace(Span u, double trace, Span normal);

  /// Multiplies the negative eigenvalues of the last decomposed matrix. That changes no vector, so
  /// an argument whose negative part was scaled alike needs no new decomposition.
  void scale_negative_part(double factor);

  /// The same as `project` for rows of very different sizes, with each entry right on its own
  /// scale. It also writes P(u) - u, which a subtraction would lose.
  void project_graded(Span u, Span normal);

  /// An estimate, from above, of the last projection's error; infinite after an expansion.
  [[nodiscard]] double last_error() const { return last_error_; }

  /// P(v) - v for the last decomposed v, built as F F' so that it is positive semidefinite however
  /// small it is. False if that decomposition was not in double precision.
  /// Eigenvalues within `cutoff` times the lowest are dropped, here and from then on.
  bool negative_part(Span out, double cutoff = 0.0);

  /// A square, free between projections.
  [[nodiscard]] double* workspace() { return exact_.square(0).data; }

  [[nodiscard]] const Counts& counts() const { return counts_; }

 private:
  [[nodiscard]] bool allows_inexact(double size) const;
  /// `reshape(eigen)` may shift the values, and u with them.
  template <class Reshape>
  void decompose(Span u, double size, bool inexact, bool in_single, const Reshape& reshape);
  void estimate_curvature();
  void prepare_expansion(View projection, double error);
  [[nodiscard]] double expansion_error(double change) const;
  void expand(Span u);
  SymmetricEigen<float>& single();

  Layout layout_;
  SymmetricEigen<double> exact_;
  std::optional<SymmetricEigen<float>> single_;  // also holds the basis of the expansion
  bool last_was_exact_ = false;
  double last_error_ = 0.0;

  bool has_base_ = false;
  std::optional<KinkBand> band_;
  arma::vec base_;
  arma::vec base_projection_;
  double base_error_ = 0.0;
  double curvature_ = 0.0;  // an expansion errs by about curvature |u - base|^2
  Counts counts_;
};

}  // namespace svip::detail
