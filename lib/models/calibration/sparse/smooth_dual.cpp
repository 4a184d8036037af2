#include "models/calibration/sparse/smooth_dual.hpp"
#include "models/calibration/dual_terms.hpp"

namespace svip::detail::calibration {
namespace {

/// Half of z x - W^2 (x - c)^2 / 2, for the x that maximises it.
double half_term(double z, double x, double c, double compliance) {
  return 0.5 * z * x - (compliance > 0.0 ? 0.25 * square(x - c) / compliance : 0.0);
}

SVIP_VECTORISED double respond_entries(std::size_t count, const double* target,
                                       const double* compliance, const double* lower,
                                       const double* upper, double* entries, double* copy) {
  double sum = 0.0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t k = 0; k < count; ++k) {
    const double z = entries[k];
    const double x = clip(target[k] + compliance[k] * z, lower[k], upper[k]);
    copy[k] = entries[k] = x;
    sum += half_term(z, x, target[k], compliance[k]);
  }
  return sum;
}

}  // namespace

SmoothDual::SmoothDual(const SparseModel& model)
    : model_(model),
      root_(arma::sqrt(model.unit)),
      lift_(model.floor / model.unit),
      target_(from_model_matrix(model.target)),
      compliance_(model.size(), arma::fill::zeros),
      lower_(from_model_matrix(model.lower)),
      upper_(from_model_matrix(model.upper)) {
  find_row_weights();
  // Bounds that tame the first responses of light entries, and are too wide to bind in the end.
  const arma::vec reach = arma::sqrt(model.diagonal_of(model.upper) / model.unit);
  model.for_each([&](std::size_t k, std::size_t i, std::size_t j) {
    if (i == j) return;
    const TightBounds bounds(lower_[k], upper_[k], 3.0 * reach[i] * reach[j], false);
    lower_[k] = bounds.lower;
    upper_[k] = bounds.upper;
  });
}

// A tied entry's squared weight becomes a share of what its rows' weights or forces suggest.
// Smaller shares make each centre dearer to solve for, and larger ones make the centres crawl.
bool SmoothDual::tie(const arma::mat& V, const arma::vec& X) {
  constexpr double weight_share = 0.1;
  constexpr double force_share = 2.0;
  arma::vec least_root = std::sqrt(weight_share) * row_weights_;
  for (std::size_t j = 0; j < V.n_cols; ++j)
    least_root[j] = std::max(least_root[j], std::sqrt(force_share) * arma::norm(V.col(j)));
  const bool had_centre = has_centre();
  tied_.clear();
  model_.for_each([&](std::size_t k, factor::Index i, std::size_t j) {
    if (model_.lower[k] == model_.upper[k]) return;
    const double weight2 = square(model_.weight[k] * scale(i, j) / model_.typical_weight);
    const double least = least_root[i] * least_root[j];
    compliance_[k] = 1.0 / std::max(weight2, least);
    target_[k] = given_target(k, i, j);
    if (weight2 < least)
      tied_.push_back({k, {i, static_cast<factor::Index>(j)}, 1.0 - weight2 / least, X[k]});
  });
  aim_tied_entries();
  return had_centre || has_centre();
}

/// The r for which r_i r_j fits the squared weights, in the logarithm.
void SmoothDual::find_row_weights() {
  const std::size_t n = model_.n;
  const arma::vec& root_weight = model_.root_weight;
  const auto row_means = [&](const auto& value) {
    arma::vec sums(n, arma::fill::zeros);
    arma::vec counts(n, arma::fill::zeros);
    model_.for_each([&](std::size_t k, std::size_t i, std::size_t j) {
      if (model_.weight[k] == 0.0 || model_.lower[k] == model_.upper[k]) return;
      const auto [for_i, for_j] = value(k, i, j);
      sums[i] += for_i;
      sums[j] += for_j;
      ++counts[i];
      ++counts[j];
    });
    return arma::vec(sums / counts);
  };
  const arma::vec own = row_means([&](std::size_t k, std::size_t i, std::size_t j) {
    const double element = std::log(model_.weight[k] / (root_weight[i] * root_weight[j]));
    return std::array{element, element};
  });
  const arma::vec others = row_means([&](std::size_t, std::size_t i, std::size_t j) {
    return std::array{own[j], own[i]};
  });
  row_weights_ = arma::exp(2.0 * own - others) % arma::square(root_weight) % model_.unit /
                 model_.typical_weight;
  // A row with nothing to move, or with no weight.
  row_weights_.replace(arma::datum::nan, 1.0);
}

double SmoothDual::respond(std::size_t first, Span entries, Span X) const {
  // Entries off the diagonal count twice.
  double diagonal = 0.0;
  const factor::Indices& starts = model_.columns.starts;
  for (auto k = std::ranges::lower_bound(starts, first); *k < first + entries.size(); ++k) {
    const double z = entries[*k - first];
    const double x = clip(target_[*k] + compliance_[*k] * z, lower_[*k], upper_[*k]);
    diagonal += half_term(z, x, target_[*k], compliance_[*k]);
  }
  return 2.0 * respond_entries(entries.size(), &target_[first], &compliance_[first], &lower_[first],
                               &upper_[first], entries.data(), &X[first]) -
         diagonal;
}

arma::vec SmoothDual::stiffness(const arma::mat& V) const {
  const arma::rowvec forces = arma::sum(arma::square(V));
  arma::vec sums(model_.n, arma::fill::zeros);
  model_.for_each([&](std::size_t k, std::size_t i, std::size_t j) {
    sums[i] += compliance_[k] * forces[j];
    sums[j] += compliance_[k] * forces[i];
  });
  return sums;
}

void SmoothDual::set_margin(double margin) {
  margin_ = margin;
  lift_ = model_.floor / model_.unit + margin;
  for (std::size_t j = 0; j < model_.n; ++j) {
    const std::size_t k = model_.diagonal(j);
    target_[k] = given_target(k, j, j);
    lower_[k] = model_.lower[k] / model_.unit[j] - lift_[j];
    upper_[k] = model_.upper[k] / model_.unit[j] - lift_[j];
  }
  aim_tied_entries();
}

void SmoothDual::aim_tied_entries() {
  for (const auto& [k, at, share, centre] : tied_)
    target_[k] = std::lerp(given_target(k, at.row, at.column), centre, share);
}

double SmoothDual::drift(const arma::vec& X) const {
  return 2.0 * sum_of(tied_.size(), [&](std::size_t t) {
           const TiedEntry& entry = tied_[t];
           return entry.share / compliance_[entry.k] * square(X[entry.k] - entry.centre);
         });
}

double SmoothDual::largest_drift(const arma::vec& X) const {
  return largest_of(tied_.size(), [&](std::size_t t) { return X[tied_[t].k] - tied_[t].centre; });
}

void SmoothDual::recentre(const arma::vec& X) {
  for (TiedEntry& entry : tied_) entry.centre = X[entry.k];
  aim_tied_entries();
}

// Kaczmarz's method on the equations <v_i, v_j> = W_ij^2 (X_ij - C_ij).
void SmoothDual::relieve(arma::mat& V, const arma::vec& X) const {
  constexpr double almost_all = 0.99;
  constexpr int most_passes = 30;  // together they cost less than the iterations between two calls
  const std::size_t rank = V.n_rows;
  for (int pass = 0; pass < most_passes; ++pass) {
    for (const TiedEntry& entry : tied_) {
      const auto [i, j] = entry.position;
      const std::size_t k = entry.k;
      if (entry.share < almost_all || i == j || X[k] <= lower_[k] || X[k] >= upper_[k]) continue;
      double* u = V.colptr(i);
      double* v = V.colptr(j);
      const double ratio = square(row_weights_[i] / row_weights_[j]);
      double excess = -(1.0 - entry.share) / compliance_[k] * (X[k] - given_target(k, i, j));
      double size = std::numeric_limits<double>::min();
#pragma omp simd reduction(+ : excess, size)
      for (std::size_t c = 0; c < rank; ++c) {
        excess += u[c] * v[c];
        size += u[c] * u[c] + ratio * v[c] * v[c];
      }
      // Rows too short to bear that force are left to the iteration.
      const double step = clip(excess / size, -0.5 / std::sqrt(ratio), 0.5 / std::sqrt(ratio));
      for (std::size_t c = 0; c < rank; ++c)
        v[c] -= step * std::exchange(u[c], u[c] - step * ratio * v[c]);
    }
  }
}

arma::vec SmoothDual::to_model_matrix(const arma::vec& X) const {
  return model_.tabulate([&](std::size_t k, std::size_t i, std::size_t j) {
    return clip((X[k] + lift(i, j)) * scale(i, j), model_.lower[k], model_.upper[k]);
  });
}

arma::vec SmoothDual::from_model_matrix(const arma::vec& X) const {
  return model_.tabulate(
      [&](std::size_t k, std::size_t i, std::size_t j) { return X[k] / scale(i, j) - lift(i, j); });
}

arma::mat SmoothDual::to_model_factor(const arma::mat& V) const {
  return V.each_row() % (model_.typical_weight / root_).t();
}

arma::mat SmoothDual::from_model_factor(const arma::mat& V) const {
  return V.each_row() % (root_ / model_.typical_weight).t();
}

}  // namespace svip::detail::calibration
