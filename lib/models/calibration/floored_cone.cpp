#include "models/calibration/floored_cone.hpp"

#include "linalg/packed.hpp"

namespace svip::detail::calibration {

FlooredCone::FlooredCone(const ScaledProblem& problem, double floor, const arma::mat& null_vectors)
    : problem_(problem),
      projection_(problem.n),
      floor_(floor * arma::square(problem.d)),
      margin_(problem.n, arma::fill::zeros),
      normal_(packed_size(problem.n), arma::fill::zeros) {
  if (null_vectors.empty()) return;
  if (!arma::orth(face_normals_, arma::normalise(null_vectors.each_col() / problem.d), 1e-10)) {
    throw NumericalFailure("a singular value decomposition failed");
  }
  square_.set_size(problem.n, problem.n);
}

void FlooredCone::set_margin(double margin) {
  margin_ = margin * problem_.unit;
}

void FlooredCone::project(View argument, Span out) {
  const Span normal = normal_;
  for_entries(out.size(), [=](std::size_t k) { normal[k] = out[k] = argument[k]; });
  add_to_diagonal(out, -1.0, floor_);
  add_to_diagonal(out, -1.0, margin_);
  if (has_face()) restrict_to_face(out);
  const std::int64_t exact_before = projection_.counts().exact;
  projection_.project(out, allowed_error_);
  was_exact_ = projection_.counts().exact > exact_before;
  has_own_decomposition_ = true;
  add_to_diagonal(out, 1.0, margin_);
  if (has_face()) restrict_to_face(out);
  add_to_diagonal(out, 1.0, floor_);
  for_entries(out.size(), [=](std::size_t k) { normal[k] = out[k] - normal[k]; });
}

bool FlooredCone::certain_normal(Span out) {
  if (!has_face()) return has_own_decomposition_ && projection_.negative_part(out);
  assign(out, normal_);
  return true;
}

void FlooredCone::negative_part_of(Span u) {
  projection_.project(u);
  projection_.negative_part(u, 1e-4);
  has_own_decomposition_ = false;
}

void FlooredCone::add_to_diagonal(Span u, double sign, const arma::vec& entries) const {
  for (std::size_t j = 0; j < problem_.n; ++j) u[packed_column(problem_.n, j)] += sign * entries[j];
}

void FlooredCone::restrict_to_face(Span u) {
  const std::size_t n = problem_.n;
  const arma::mat& V = face_normals_;
  unpack_lower(n, square_.memptr(), [=](std::size_t k) { return u[k]; });
  mirror_lower(n, square_.memptr());
  // Q M Q = M - V K' - K V', with K = M V - V (V' M V) / 2.
  thin_ = square_ * V;
  core_ = 0.5 * V.t() * thin_;
  thin_ -= V * core_;
  square_ -= V * thin_.t();
  square_ -= thin_ * V.t();
  pack_lower(n, square_.memptr(), u.data());
}

}  // namespace svip::detail::calibration
