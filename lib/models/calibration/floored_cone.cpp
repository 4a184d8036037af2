#include "models/calibration/floored_cone.hpp"

#include "linalg/packed.hpp"

namespace svip::detail::calibration {
namespace {

/// Null vectors of overlapping blocks repeat each other to well within this.
constexpr double dependence = 1e-10;

/// An orthonormal basis by Gram and Schmidt, who leave zeros and tiny entries as they are.
/// Dependence is judged with the entries multiplied by `root_unit`.
arma::mat graded_basis(const arma::mat& vectors, const arma::vec& root_unit) {
  arma::mat basis(vectors.n_rows, 0);
  for (std::size_t k = 0; k < vectors.n_cols; ++k) {
    arma::vec rest = vectors.col(k);
    for (int pass = 0; pass < 2; ++pass) rest -= basis * (basis.t() * rest);
    if (arma::norm(rest % root_unit) > dependence * arma::norm(vectors.col(k) % root_unit))
      basis.insert_cols(basis.n_cols, arma::normalise(rest));
  }
  return basis;
}

}  // namespace

FlooredCone::FlooredCone(const ScaledProblem& problem, double floor, const arma::mat& null_vectors)
    : problem_(problem),
      projection_(problem.layout),
      floor_(floor * arma::square(problem.d)),
      margin_(problem.n, arma::fill::zeros),
      normal_(packed_size(problem.layout), arma::fill::zeros) {
  if (null_vectors.empty()) return;
  const arma::mat scaled = null_vectors.each_col() / problem.d;
  if (problem.is_graded) {
    face_normals_ = graded_basis(scaled, arma::sqrt(problem.unit));
  } else if (!arma::orth(face_normals_, arma::normalise(scaled), dependence)) {
    throw NumericalFailure("a singular value decomposition failed");
  }
  problem.layout.team().share(face_normals_.memptr(), face_normals_.n_elem);
  square_ = SymmetricMatrix(problem.layout);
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
  if (problem_.is_graded) {
    project_graded(out);
  } else {
    projection_.project(out, allowed_error_);
  }
  was_exact_ = projection_.counts().exact > exact_before;
  has_own_decomposition_ = true;
  add_to_diagonal(out, 1.0, margin_);
  if (has_face()) restrict_to_face(out);
  add_to_diagonal(out, 1.0, floor_);
  if (problem_.is_graded) return;
  for_entries(out.size(), [=](std::size_t k) { normal[k] = out[k] - normal[k]; });
}

/// The normal holds the argument at first. It is built from its parts, within the face and across
/// it, because a subtraction would lose its small entries.
void FlooredCone::project_graded(Span u) {
  if (has_face()) {
    add_to_diagonal(normal_, -1.0, floor_);
    split_off_face(normal_);
  }
  projection_.project_graded(u, normal_);
  if (!has_face()) return;
  square_.own().zeros();
  subtract_across_face();
  for_packed(problem_.layout, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
    normal_[k] += factor * square_.at(i, j);
  });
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
  const Layout& layout = problem_.layout;
  for_columns_in_order(layout,
                       [&](std::size_t j) { u[packed_column(layout, j)] += sign * entries[j]; });
}

void FlooredCone::split_off_face(View u) {
  const arma::mat& V = face_normals_;
  unpack_lower(problem_.layout, square_.data(), [=](std::size_t k) { return u[k]; });
  square_.mirror();
  // K = M V - V (V' M V) / 2.
  thin_ = square_.times(V);
  core_ = 0.5 * V.t() * thin_;
  thin_ -= V * core_;
}

void FlooredCone::subtract_across_face() {
  square_.add_outer(-1.0, face_normals_, thin_);
  square_.add_outer(-1.0, thin_, face_normals_);
}

void FlooredCone::restrict_to_face(Span u) {
  split_off_face(u);
  subtract_across_face();
  pack_lower(problem_.layout, square_.data(), u.data());
}

}  // namespace svip::detail::calibration
