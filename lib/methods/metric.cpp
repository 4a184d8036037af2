#include "methods/metric.hpp"

#include <algorithm>
#include <utility>

#include "linalg/term_sizes.hpp"
#include "support/random.hpp"

namespace svip::detail {
namespace {

/// The largest eigenvalue of S A' H A S, from below.
double power_iteration(const Subproblem& subproblem, const arma::vec& scaling) {
  constexpr int max_steps = 40;
  Random random(1);
  arma::vec u(scaling.n_elem);
  u.imbue([&] { return random.uniform(-1.0, 1.0); });
  arma::vec image(subproblem.A.rows());
  arma::vec weighted(subproblem.A.rows());
  double estimate = norm(u);
  for (int step = 0; step < max_steps && estimate > 0.0; ++step) {
    for_entries(u.n_elem, [&](std::size_t i) { u[i] *= scaling[i] / estimate; });
    subproblem.A.apply(u, image);
    subproblem.H.apply(image, weighted);
    subproblem.A.apply_transpose(weighted, u);
    for_entries(u.n_elem, [&](std::size_t i) { u[i] *= scaling[i]; });
    estimate = norm(u);
  }
  return estimate;
}

/// The row sums of |A|' H |A|, in the units of the block's stiffness. With softened rows they are
/// the column half of Pock and Chambolle's scaling.
arma::vec gershgorin_bound(const Subproblem& subproblem) {
  arma::vec units(subproblem.A.columns());
  for (std::size_t j = 0; j < units.n_elem; ++j) {
    units[j] = 1.0 / std::sqrt(subproblem.block.stiffness(j));
  }
  arma::vec rows(subproblem.A.rows(), arma::fill::zeros);
  add_term_sizes(subproblem.A, units, rows);
  subproblem.H.apply(rows, rows);
  arma::vec sums(units.n_elem, arma::fill::zeros);
  add_transposed_term_sizes(subproblem.A, rows, sums);
  return sums / units;
}

}  // namespace

Gram inspect_gram(const Subproblem& subproblem) {
  const Matrix& A = subproblem.A;
  const std::size_t size = A.columns();
  if (!A.is_stored()) {
    arma::vec ones(size, arma::fill::ones);
    const double largest = power_iteration(subproblem, ones);
    return {ones * (largest > 0.0 ? largest : 1.0), std::vector<bool>(size, false), false};
  }
  Gram gram{arma::vec(size, arma::fill::zeros), std::vector<bool>(size, true), true};
  const arma::vec penalty = subproblem.H.diagonal();
  std::vector<std::uint32_t> in_row(A.rows());
  A.for_each([&](std::size_t i, std::size_t, double) { ++in_row[i]; });
  A.for_each([&](std::size_t i, std::size_t j, double value) {
    gram.diagonal[j] += penalty[i] * value * value;
    if (in_row[i] > 1 || !subproblem.H.is_diagonal()) gram.isolated[j] = gram.is_diagonal = false;
  });
  for (std::size_t j = 0; j < size && !subproblem.R; ++j) {
    if (gram.diagonal[j] == 0.0) gram.diagonal[j] = 1e-4 * subproblem.block.stiffness(j);
  }
  return gram;
}

arma::vec majorise_gram(const Subproblem& subproblem, const Gram& gram) {
  constexpr double margin = 1.05;
  arma::vec bound = gram.diagonal;
  if (gram.is_diagonal) return bound;
  if (subproblem.A.is_stored() && subproblem.H.is_diagonal()) {
    bound = arma::max(bound, gershgorin_bound(subproblem));
  }
  arma::vec scaling = 1.0 / arma::sqrt(bound);
  for (std::size_t j = 0; j < bound.n_elem; ++j) scaling[j] *= gram.isolated[j] ? 0.0 : 1.0;
  const double largest = power_iteration(subproblem, scaling);
  const double factor = margin * (largest > 0.0 ? largest : 1.0);
  for (std::size_t j = 0; j < bound.n_elem; ++j) bound[j] *= gram.isolated[j] ? 1.0 : factor;
  return bound;
}

Metric::Metric(const Subproblem& subproblem, const Gram& gram, arma::vec proximal)
    : is_diagonal_(false),
      A_(subproblem.A),
      H_(subproblem.H),
      R_(subproblem.R),
      proximal_(std::move(proximal)),
      scaled_diagonal_(gram.diagonal + proximal_),
      image_(A_.rows()),
      weighted_image_(A_.rows()),
      product_(A_.columns()),
      delta_(A_.columns()),
      metric_delta_(A_.columns()) {}

Metric::Metric(const Subproblem& subproblem, arma::vec diagonal)
    : is_diagonal_(true),
      R_(subproblem.R),
      scaled_diagonal_(std::move(diagonal)),
      delta_(scaled_diagonal_.n_elem, arma::fill::none) {
  if (delta_.n_elem > 1 && scaled_diagonal_.min() == scaled_diagonal_.max())
    scaled_diagonal_.resize(1);
}

void Metric::set_penalty(double rho) {
  rho_ = rho;
  if (scaled_diagonal_.n_elem == delta_.n_elem) {
    diagonal_ = rho * scaled_diagonal_;
  } else {
    diagonal_.set_size(delta_.n_elem);
    fill(diagonal_, rho * scaled_diagonal_[0]);
  }
  if (R_) diagonal_ += R_->diagonal();
}

void Metric::apply(View u, Span out) {
  if (is_diagonal_)
    return for_entries(u.size(), [&](std::size_t i) { out[i] = diagonal_[i] * u[i]; });
  A_.apply(u, image_);
  H_.apply(image_, weighted_image_);
  A_.apply_transpose(weighted_image_, out);
  for_entries(u.size(), [&](std::size_t i) { out[i] = rho_ * (out[i] + proximal_[i] * u[i]); });
  if (R_) {
    R_->apply(u, product_);
    add_scaled(out, 1.0, product_);
  }
}

Direction Metric::exact_direction(View centre, View u) {
  const Span delta = delta_;
  const View diagonal = diagonal_;
  double norm2 = sum_of(u.size(), [=](std::size_t i) {
    delta[i] = centre[i] - u[i];
    return diagonal[i] * square(delta[i]);
  });
  if (!is_diagonal_) {
    apply(delta, metric_delta_);
    norm2 = dot(delta, metric_delta_);
  }
  return {.d = delta, .delta_norm2 = norm2, .d_norm2 = norm2};
}

}  // namespace svip::detail
