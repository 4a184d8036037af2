#pragma once

#include <armadillo>
#include <array>
#include <optional>

#include "linalg/vector.hpp"

/// What the certificates of all kinds of problem share.
namespace svip::detail {

/// A certificate is exact for a matrix whose entries differ from the given ones by this share.
inline constexpr double certificate_accuracy = 1e-9;
/// For the matrix as given, it rules out every solution up to this multiple of the usual size.
inline constexpr double sane_size = 1e6;

/// The first cleaned and normalised copy of v that `passes` accepts; it may complete the copy.
/// Entries that are small beside the largest, in their units, may be noise that spoils a proof.
template <class Passes>
std::optional<arma::vec> first_clean(const arma::vec& v, const arma::vec& units,
                                     const Passes& passes) {
  const arma::vec sizes = arma::abs(v / units);
  const double largest = max_norm(sizes);
  if (!(largest > 0.0 && largest < infinity)) return std::nullopt;
  for (const double noise : {1e-13, 1e-10, 1e-7, 1e-4}) {
    arma::vec cleaned = v % (sizes >= noise * largest) / max_norm(v);
    if (passes(cleaned)) return cleaned;
  }
  return std::nullopt;
}

}  // namespace svip::detail
