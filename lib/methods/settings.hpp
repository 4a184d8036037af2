#pragma once

#include <optional>

#include "linalg/matrix.hpp"
#include "svip/options.hpp"

namespace svip::detail {

/// Options, checked and with the method's preset filled in.
struct Settings {
  Method method = Method::automatic;
  bool published = false;
  /// Those that are absent are tuned.
  std::optional<Matrix> H{};
  std::optional<Matrix> R{};
  std::optional<Matrix> S{};
  double tau = 1.0;
  double beta1 = 0.0;
  double beta2 = 1.0;
  double gamma = 1.0;
  bool has_given_gamma = false;

  /// The first factor on H, for a model that knows its scale; it adapts from there.
  double penalty = 1.0;
  /// Whether a block with a dear factor may be linearised instead.
  bool may_defer_factors = false;
  /// Factors on the equilibrated penalties, for use where x is factorised; empty for none.
  arma::vec penalty_factors{};
};

/// The paper's stop rule looks only at delta, which a large R or S makes small anywhere. So a
/// published run also goes on until its residuals are within this multiple of the tolerance.
inline constexpr double published_slack = 100.0;

struct Sizes {
  std::size_t x = 0;
  std::size_t y = 0;
  std::size_t constraints = 0;
};

/// Throws InputError for an option, other than a matrix, that is out of range.
void check_options(const Options& options);

/// The method that the options ask for: `automatic` only if they leave the choice open.
Method requested_method(const Options& options);

/// Whether the options leave everything to us, so that a model may take a route of its own.
bool leaves_route_open(const Options& options);

/// Checks the options. `fallback` is the method to run if they leave the choice open.
Settings make_settings(const Options& options, const Sizes& sizes, Method fallback);

}  // namespace svip::detail
