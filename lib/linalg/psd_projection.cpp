#include "linalg/psd_projection.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/graded_eigen.hpp"
#include "linalg/packed.hpp"

namespace svip::detail {
namespace {

/// Below this order the inexact routes save nothing.
constexpr std::size_t smallest_inexact_order = 16;
/// Error of a projection by ssyevd, relative to the norm of its argument.
constexpr double single_precision_error = 1.5e-6;
/// The same for dsyevd.
constexpr double double_precision_error = 16.0 * epsilon;
/// Norms outside this range lose digits, or overflow, in single precision.
constexpr double single_precision_range = 1e15;

}  // namespace

PsdProjection::PsdProjection(std::size_t n) : n_(n), exact_(n) {}

void PsdProjection::project(Span u, double allowed_error) {
  const double size = norm(u);
  if (!std::isfinite(size)) throw NumericalFailure("a matrix to project is not finite");
  const bool inexact = allowed_error > 0.0 && n_ >= smallest_inexact_order &&
                       size < single_precision_range && size * single_precision_range > 1.0;
  last_error_ = infinity;
  if (inexact && has_base_ && expansion_error(u) <= allowed_error) return expand(u);

  if (inexact) {
    base_.set_size(u.size());
    assign(base_, u);
  }
  // A base is worth more than one step, so single precision must leave room to converge.
  last_was_exact_ = !inexact || 10.0 * single_precision_error * size > allowed_error;
  if (last_was_exact_) {
    decompose_and_rebuild(exact_, u);
    ++counts_.exact;
  } else {
    decompose_and_rebuild(single(), u);
    ++counts_.single;
  }
  last_error_ = (last_was_exact_ ? double_precision_error : single_precision_error) * size;
  has_base_ = inexact;
  if (inexact) prepare_expansion(u, last_was_exact_ ? 0.0 : last_error_);
}

void PsdProjection::project_graded(Span u, Span normal) {
  arma::mat matrix(n_, n_, arma::fill::none);
  unpack_lower(n_, matrix.memptr(), [=](std::size_t k) { return u[k]; });
  mirror_lower(n_, matrix.memptr());
  decompose_graded(matrix, exact_);
  pack_lower(n_, exact_.rebuild(Side::positive), u.data());
  pack_lower(n_, exact_.rebuild(Side::negative), normal.data());
  ++counts_.exact;
  last_was_exact_ = true;
  last_error_ = 0.0;
  has_base_ = false;
}

bool PsdProjection::negative_part(Span out, double cutoff) {
  if (!last_was_exact_) return false;
  const double least = cutoff * exact_.values()[0];
  exact_.values().transform(
      [=](double value) { return value < 0.0 && value > least ? 0.0 : value; });
  pack_lower(n_, exact_.rebuild(Side::negative), out.data());
  return true;
}

template <class T>
void PsdProjection::decompose_and_rebuild(SymmetricEigen<T>& eigen, Span u) {
  const std::size_t n = n_;
  eigen.decompose([=](T* matrix) { unpack_lower(n, matrix, [=](std::size_t k) { return u[k]; }); });
  const Side side = eigen.smaller_side();
  const T* part = eigen.rebuild(side);
  const double keep = side == Side::negative ? 1.0 : 0.0;
  for_packed(n, [=](std::size_t k, std::size_t i, std::size_t j, double factor) {
    u[k] = keep * u[k] + factor * part[i + j * n];
  });
}

void PsdProjection::prepare_expansion(View projection, double error) {
  SymmetricEigen<float>& eigen = single();
  if (last_was_exact_) {
    std::copy(exact_.values().begin(), exact_.values().end(), eigen.values().begin());
    float* to = eigen.vectors().memptr();
    const double* from = exact_.vectors().memptr();
    for_entries(n_ * n_, [=](std::size_t k) { to[k] = static_cast<float>(from[k]); });
  }
  // A wider band gains little, and its own decomposition begins to show.
  if (!band_) band_.emplace(std::clamp<std::size_t>(n_ / 32, 4, 64));
  base_projection_.set_size(projection.size());
  assign(base_projection_, projection);
  base_error_ = error;

  // The second-order term of P, for a change spread over all entries, is about
  // |change|^2 / (sqrt(n) s), where s is the typical distance between the two sides.
  const std::size_t negatives = eigen.count(Side::negative);
  const double below = negatives > 0 ? eigen.values()[negatives / 2] : 0.0;
  const double above = negatives < n_ ? eigen.values()[(negatives + n_) / 2] : 0.0;
  curvature_ = 1.0 / (std::sqrt(static_cast<double>(n_)) * (above - below));
}

double PsdProjection::expansion_error(View u) const {
  const double change = distance(u, base_);
  return base_error_ + change * (single_precision_error + curvature_ * change);
}

void PsdProjection::expand(Span u) {
  SymmetricEigen<float>& eigen = single();
  const std::size_t n = n_;
  const Side side = eigen.smaller_side();
  // The columns of the side, and of the band where it reaches into the other side.
  const std::size_t band_first = band_->first(eigen);
  const std::size_t first = std::min(eigen.first(side), band_first);
  const std::size_t last =
      std::max(eigen.first(side) + eigen.count(side), band_first + band_->size());
  const float* vectors = eigen.vectors().memptr() + n * first;
  const double sign = side == Side::negative ? -1.0 : 1.0;
  float* square_matrix = eigen.workspace();
  float* thin = square_matrix + n * n;
  const View base = base_;
  const View base_projection = base_projection_;

  unpack_lower(n, square_matrix, [=](std::size_t k) { return u[k] - base[k]; });
  blas::symm(n, last - first, square_matrix, vectors, thin);
  float* own_part = thin + n * (eigen.first(side) - first);
  float* band_part = thin + n * (band_first - first);
  band_->find_remainder(eigen, band_part);
  eigen.differentiate(own_part, square_matrix);
  std::fill(thin, own_part, 0.0F);
  std::fill(own_part + n * eigen.count(side), thin + n * (last - first), 0.0F);
  band_->add_remainder(eigen, 0.5 * sign, band_part);
  blas::syr2k(n, last - first, thin, vectors, square_matrix);

  // On the negative side, P(u) is u less the part that was expanded.
  const double keep = side == Side::negative ? 1.0 : 0.0;
  for_packed(n, [=](std::size_t k, std::size_t i, std::size_t j, double factor) {
    u[k] = base_projection[k] + keep * (u[k] - base[k]) + sign * factor * square_matrix[i + j * n];
  });
  ++counts_.expansions;
}

SymmetricEigen<float>& PsdProjection::single() {
  return single_ ? *single_ : single_.emplace(n_);
}

}  // namespace svip::detail
