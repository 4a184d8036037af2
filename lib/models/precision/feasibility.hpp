#pragma once

#include <optional>

#include "models/precision/component.hpp"

/// The problem has a minimum exactly if the box holds a positive definite W. Otherwise there is a
/// positive semidefinite direction D, not zero, whose linear part is not positive.
namespace svip::detail::sparse_inverse {

/// A correlation matrix with a smaller eigenvalue is singular but for rounding.
inline constexpr double least_eigenvalue = 1e-12;

/// A positive definite point of the box, if a cheap guess gives one: between S and `hint`, which
/// may be empty, or between S and the identity.
std::optional<arma::mat> guess_dual_point(const Component& component, const arma::mat& hint);

struct LowestMode {
  double value = 0.0;
  arma::vec vector{};
};

LowestMode lowest_mode(const arma::mat& W);

/// D = vv', if that proves that there is no minimum once v is rid of noise.
std::optional<arma::mat> certificate_along(const Component& component, const arma::vec& v);
/// D = K over its trace, if that proves it.
std::optional<arma::mat> certificate_from(const Component& component, arma::mat K);

}  // namespace svip::detail::sparse_inverse
