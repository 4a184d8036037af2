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

PsdProjection::PsdProjection(const Layout& layout) : layout_(layout), exact_(layout) {}

template <class Reshape>
void PsdProjection::decompose(Span u, double size, bool inexact, bool in_single,
                              const Reshape& reshape) {
  const auto decompose_in = [&](auto& eigen) {
    eigen.decompose(
        [&](auto* matrix) { unpack_lower(layout_, matrix, [=](std::size_t k) { return u[k]; }); });
    reshape(eigen);
    if (inexact) {
      base_.set_size(u.size());
      assign(base_, u);
    }
    const Side side = eigen.smaller_side();
    const auto* part = eigen.rebuild(side);
    const double keep = side == Side::negative ? 1.0 : 0.0;
    for_packed(layout_,
               [=, layout = layout_](std::size_t k, std::size_t i, std::size_t j, double factor) {
                 u[k] = keep * u[k] + factor * part[layout.index(i, j)];
               });
  };
  in_single ? decompose_in(single()) : decompose_in(exact_);
  ++(in_single ? counts_.single : counts_.exact);
  last_was_exact_ = !in_single;
  last_error_ = (in_single ? single_precision_error : double_precision_error) * size;
  has_base_ = inexact;
  if (inexact) prepare_expansion(u, in_single ? last_error_ : 0.0);
}

void PsdProjection::project(Span u, double allowed_error) {
  const SpreadVectors spread(layout_.team());
  const double size = norm(u);
  if (!std::isfinite(size)) throw NumericalFailure("a matrix to project is not finite");
  const bool inexact = allowed_error > 0.0 && allows_inexact(size);
  last_error_ = infinity;
  if (inexact && has_base_) {
    const double change = distance(u, base_);
    // As after `project_to_trace`, the argument may be the base itself.
    if (base_error_ + change <= 0.01 * allowed_error && change <= single_precision_error * size)
      return assign(u, base_projection_);
    if (expansion_error(change) <= allowed_error) return expand(u);
  }
  const bool in_single = inexact && single_precision_error * size <= allowed_error;
  decompose(u, size, inexact, in_single, [](auto&) {});
}

void PsdProjection::project_to_trace(Span u, double trace, Span normal) {
  const SpreadVectors spread(layout_.team());
  const double size = norm(u);
  const bool inexact = allows_inexact(size);
  decompose(u, size, inexact, inexact, [&](auto& eigen) {
    const double shift = eigen.shift_to_trace(trace);
    for_columns_in_order(layout_, [&](std::size_t j) { u[packed_column(layout_, j)] += shift; });
    assign(normal, u);
  });
  for_entries(u.size(), [=](std::size_t k) { normal[k] = u[k] - normal[k]; });
}

void PsdProjection::scale_negative_part(double factor) {
  const auto scale = [=](auto& values) { values.head(arma::accu(values < 0)) *= factor; };
  if (last_was_exact_) scale(exact_.values());
  if (!has_base_) return;
  scale(single().values());
  for_entries(base_.n_elem, [=, base = Span(base_), P = View(base_projection_)](std::size_t k) {
    base[k] = P[k] + factor * (base[k] - P[k]);
  });
  base_error_ *= std::max(factor, 1.0);
  estimate_curvature();
}

bool PsdProjection::allows_inexact(double size) const {
  return layout_.order() >= smallest_inexact_order && size < single_precision_range &&
         size * single_precision_range > 1.0;
}

void PsdProjection::project_graded(Span u, Span normal) {
  SymmetricMatrix matrix(layout_);
  unpack_lower(layout_, matrix.data(), [=](std::size_t k) { return u[k]; });
  matrix.mirror();
  decompose_graded(matrix, exact_);
  pack_lower(layout_, exact_.rebuild(Side::positive), u.data());
  pack_lower(layout_, exact_.rebuild(Side::negative), normal.data());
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
  pack_lower(layout_, exact_.rebuild(Side::negative), out.data());
  return true;
}

void PsdProjection::prepare_expansion(View projection, double error) {
  SymmetricEigen<float>& eigen = single();
  const std::size_t n = layout_.order();
  if (last_was_exact_) {
    std::copy(exact_.values().begin(), exact_.values().end(), eigen.values().begin());
    float* to = eigen.vectors().memptr();
    const double* from = exact_.vectors().memptr();
    for_entries(layout_.own_entries(), [=](std::size_t k) { to[k] = static_cast<float>(from[k]); });
  }
  // A wider band gains little, and its own decomposition begins to show.
  if (!band_) band_.emplace(n, std::clamp<std::size_t>(n / 32, 4, 64));
  base_projection_.set_size(projection.size());
  assign(base_projection_, projection);
  base_error_ = error;
  estimate_curvature();
}

/// The second-order term of P, for a change spread over all entries, is about
/// |change|^2 / (sqrt(n) s), where s is the typical distance between the two sides.
void PsdProjection::estimate_curvature() {
  const SymmetricEigen<float>& eigen = single();
  const std::size_t n = layout_.order();
  const std::size_t negatives = eigen.count(Side::negative);
  const double below = negatives > 0 ? eigen.values()[negatives / 2] : 0.0;
  const double above = negatives < n ? eigen.values()[(negatives + n) / 2] : 0.0;
  curvature_ = 1.0 / (std::sqrt(static_cast<double>(n)) * (above - below));
}

double PsdProjection::expansion_error(double change) const {
  return base_error_ + change * (single_precision_error + curvature_ * change);
}

void PsdProjection::expand(Span u) {
  SymmetricEigen<float>& eigen = single();
  const Kernels<float>& kernels = kernels_of<float>(layout_);
  const Side side = eigen.smaller_side();
  // The columns of the side, and of the band where it reaches into the other side.
  const std::size_t band_first = band_->first(eigen);
  const std::size_t first = std::min(eigen.first(side), band_first);
  const std::size_t last =
      std::max(eigen.first(side) + eigen.count(side), band_first + band_->size());
  const Panel<float> vectors = eigen.basis().some_columns(first, last - first);
  const double sign = side == Side::negative ? -1.0 : 1.0;
  const Panel<float> change = eigen.square(0);
  const Panel<float> thin = eigen.square(1).some_columns(first, last - first);
  const Panel<float> own_part = eigen.on(side, eigen.square(1));
  const Panel<float> band_part = eigen.square(1).some_columns(band_first, band_->size());
  const View base = base_;
  const View base_projection = base_projection_;

  unpack_lower(layout_, change.data, [=](std::size_t k) { return u[k] - base[k]; });
  kernels.symm(change, vectors, thin);
  band_->find_remainder(eigen, band_part);
  eigen.differentiate(own_part, eigen.on(side, change));
  thin.for_own([&](std::size_t k) {
    if (first + k < own_part.first || first + k >= own_part.first + own_part.columns)
      std::fill_n(thin.column(k), thin.rows, 0.0F);
  });
  band_->add_remainder(0.5 * sign, band_part);
  kernels.syr2k(thin, vectors, change);

  // On the negative side, P(u) is u less the part that was expanded.
  const double keep = side == Side::negative ? 1.0 : 0.0;
  for_packed(layout_, [=](std::size_t k, std::size_t i, std::size_t j, double factor) {
    u[k] = base_projection[k] + keep * (u[k] - base[k]) + sign * factor * change.at(i, j);
  });
  ++counts_.expansions;
}

SymmetricEigen<float>& PsdProjection::single() {
  return single_ ? *single_ : single_.emplace(layout_, exact_);
}

}  // namespace svip::detail
