#pragma once

#include <armadillo>
#include <array>
#include <optional>
#include <utility>

#include "linalg/vector.hpp"

/// What the certificates of all kinds of problem share.
namespace svip::detail {

/// A certificate is exact for a matrix whose entries differ from the given ones by this share.
inline constexpr double certificate_accuracy = 1e-9;
/// A contradiction must be this share of its terms: a smaller one may be rounded data.
inline constexpr double least_contradiction = 1e-8;
/// For the matrix as given, it rules out every solution up to this multiple of the usual size.
inline constexpr double sane_size = 1e6;

/// The first cleaned and normalised copy of v that `passes` accepts; it may complete the copy.
/// Entries that are small beside the largest, in their units, may be noise that spoils a proof.
template <class Passes>
std::optional<arma::vec> first_clean(const arma::vec& v, const arma::vec& units,
                                     const Passes& passes) {
  const auto size = [&](std::size_t k) { return std::abs(v[k] / units[k]); };
  const double largest = largest_of(v.n_elem, size);
  if (!(largest > 0.0 && largest < infinity)) return std::nullopt;
  const double norm =
      largest_of(v.n_elem, [&](std::size_t k) { return size(k) > 0.0 ? v[k] : 0.0; });
  arma::vec cleaned(v.n_elem, arma::fill::none);
  double last_count = 0.0;
  for (const double noise : {1e-13, 1e-10, 1e-7, 1e-4}) {
    const double count = sum_of(v.n_elem, [&](std::size_t k) {
      const bool is_kept = size(k) >= noise * largest;
      cleaned[k] = is_kept ? v[k] / norm : 0.0;
      return is_kept ? 1.0 : 0.0;
    });
    if (count != std::exchange(last_count, count) && passes(cleaned)) return cleaned;
  }
  return std::nullopt;
}

}  // namespace svip::detail
