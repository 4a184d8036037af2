#pragma once

#include <armadillo>

#include "linalg/psd_projection.hpp"
#include "models/calibration/scaled_problem.hpp"

namespace svip::detail::calibration {

/// The scaled matrices whose eigenvalues clear the floor by a margin, on the face that has the
/// given null vectors. The margin lets a nearby point of the box clear the floor itself.
class FlooredCone {
 public:
  FlooredCone(const ScaledProblem& problem, double floor, const arma::mat& null_vectors);

  /// The margin is relative to each diagonal entry.
  void set_margin(double margin);
  void set_allowed_error(double error) { allowed_error_ = has_face() ? 0.0 : error; }
  [[nodiscard]] bool has_face() const { return !face_normals_.empty(); }

  /// out = P(argument); they may be the same.
  void project(View argument, Span out);
  /// As PsdProjection's; the first pays no heed to the floor or the face.
  void project_to_trace(Span u, double trace, Span normal) {
    projection_.project_to_trace(u, trace, normal);
  }
  void scale_normal(double factor) { projection_.scale_negative_part(factor); }
  [[nodiscard]] double* workspace() { return projection_.workspace(); }
  /// P(v) - v for the last v.
  [[nodiscard]] View normal() const { return normal_; }
  /// The same for the last decomposed v, in a form that certainly lies in the dual cone. False if
  /// that decomposition was not exact.
  bool certain_normal(Span out);

  /// How far the diagonal of `normal` must rise to outweigh the error of the projection, by
  /// estimate. Infinite after an expansion.
  [[nodiscard]] double normal_error() const { return projection_.last_error(); }

  [[nodiscard]] bool was_exact() const { return was_exact_; }
  /// Replaces u by its negative part, without the noise of its smallest eigenvalues, using this
  /// cone's workspace.
  void negative_part_of(Span u);

 private:
  void project_graded(Span u);
  void add_to_diagonal(Span u, double sign, const arma::vec& entries) const;
  /// With Q projecting off the null vectors V, finds the K in `thin_` for which Q u Q is
  /// u - V K' - K V'. It leaves u in `square_`.
  void split_off_face(View u);
  /// square_ -= V K' + K V'.
  void subtract_across_face();
  /// u <- Q u Q.
  void restrict_to_face(Span u);

  const ScaledProblem& problem_;
  PsdProjection projection_;
  arma::vec floor_;
  arma::vec margin_;
  double allowed_error_ = 0.0;
  bool was_exact_ = false;
  bool has_own_decomposition_ = false;
  arma::vec normal_;
  arma::mat face_normals_;  // orthonormal
  SymmetricMatrix square_;
  arma::mat thin_;
  arma::mat core_;
};

}  // namespace svip::detail::calibration
