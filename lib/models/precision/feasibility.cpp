#include "models/precision/feasibility.hpp"

#include "linalg/symmetric_eigen.hpp"
#include "methods/termination/certificates.hpp"
#include "models/precision/duality.hpp"

namespace svip::detail::sparse_inverse {
namespace {

/// The last point of the box on the line from S to the target. If S is positive semidefinite and
/// the target definite, then so is every point between.
arma::mat towards(const Component& component, const arma::mat& target) {
  double length = 1.0;
  for (std::size_t j = 0; j < target.n_cols; ++j) {
    for (std::size_t i = 0; i < j; ++i) {
      const double distance = std::abs(target.at(i, j) - component.S.at(i, j));
      if (length * distance > component.A.at(i, j)) length = component.A.at(i, j) / distance;
    }
  }
  return clipped(component, component.S + length * (target - component.S));
}

std::optional<arma::mat> definite_point_near(const Component& component, const arma::mat& target) {
  arma::mat W = clipped(component, target);
  if (log_determinant(W, least_eigenvalue)) return W;
  W = towards(component, target);
  if (log_determinant(W, least_eigenvalue)) return W;
  return std::nullopt;
}

bool falls_without_end(const Component& component, const arma::mat& direction) {
  return linear_part(component, direction) <= certificate_accuracy * arma::trace(direction);
}

}  // namespace

std::optional<arma::mat> guess_dual_point(const Component& component, const arma::mat& hint) {
  if (!hint.empty()) {
    if (auto W = definite_point_near(component, hint)) return W;
  }
  return definite_point_near(component, arma::eye(arma::size(component.S)));
}

LowestMode lowest_mode(const arma::mat& W) {
  SymmetricEigen<double> eigen(W.n_rows);
  eigen.decompose([&](double* matrix) { std::ranges::copy(W, matrix); });
  return {eigen.values()[0], eigen.vectors().col(0)};
}

std::optional<arma::mat> certificate_along(const Component& component, const arma::vec& v) {
  arma::mat direction;
  const auto passes = [&](const arma::vec& cleaned) {
    direction = cleaned * cleaned.t();
    return falls_without_end(component, direction);
  };
  if (!first_clean(v, arma::ones(v.n_elem), passes)) return std::nullopt;
  return arma::mat(direction / arma::trace(direction));
}

std::optional<arma::mat> certificate_from(const Component& component, arma::mat K) {
  K /= arma::trace(K);
  if (!falls_without_end(component, K) || !log_determinant(K)) return std::nullopt;
  return K;
}

}  // namespace svip::detail::sparse_inverse
