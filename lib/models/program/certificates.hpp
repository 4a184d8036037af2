#pragma once

#include <optional>

#include "models/program/cone_projection.hpp"

/// Proofs that a program has no solution. They are checked on its own, unscaled data.
namespace svip::detail {

/// A multiplier for each row of C that proves the program infeasible, if those of y yield one.
std::optional<arma::vec> farkas_certificate(const ConicForm& form, const Units& units,
                                            ConeProjection& cones, const arma::vec& y);

/// A ray along which the objective falls for ever, if the direction yields one.
std::optional<arma::vec> improving_ray(const ConicForm& form, const Units& units,
                                       ConeProjection& cones, const arma::vec& direction);

}  // namespace svip::detail
