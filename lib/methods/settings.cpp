#include "methods/settings.hpp"

#include <cmath>
#include <numbers>

#include "linalg/definiteness.hpp"
#include "support/deadline.hpp"
#include "support/errors.hpp"

namespace svip::detail {
namespace {

struct Preset {
  double tau;
  double beta1;
  double beta2;
  double gamma;
};

Preset preset(Method method, bool published) {
  switch (method) {
    case Method::he:
      return {1.0, 0.0, 1.0, 1.8};
    case Method::jiang_yuan:
      return {1.0, 1.0, 0.0, 1.8};
    case Method::wang_xu_han:
      return {1.0, 0.01, 0.01, 1.8};
    case Method::admm:
      return {1.0, 0.0, 1.0, published ? 1.0 : 1.6};
    default:
      // Tuned, descent drops the direction D: it would cost a second projection.
      return published ? Preset{0.87, 0.01, 0.01, 1.8} : Preset{0.95, 0.0, 1.0, 1.8};
  }
}

void check_parameters(const Parameters& given, Method method, bool published) {
  if (method == Method::admm && (given.tau || given.beta1 || given.beta2)) {
    reject(in_field("parameters"),
           "tau, beta1 and beta2 are parameters of descent and its presets; admm has none of them");
  }
  const bool takes_one = preset(method, published).tau == 1.0;
  if (given.tau && !(*given.tau > std::numbers::sqrt2 / 2.0 &&
                     (*given.tau < 1.0 || (takes_one && *given.tau == 1.0)))) {
    reject_value("tau", "{}; it must be above sqrt(2)/2 = 0.7071 and {} 1", *given.tau,
                 takes_one ? "at most" : "below");
  }
  if (given.gamma && !(*given.gamma > 0.0 && *given.gamma < 2.0)) {
    reject_value("gamma", "{}; it must be above 0 and below 2", *given.gamma);
  }
  const double beta1 = given.beta1.value_or(preset(method, published).beta1);
  const double beta2 = given.beta2.value_or(preset(method, published).beta2);
  if (!(beta1 >= 0.0 && beta2 >= 0.0 && beta1 + beta2 > 0.0 && beta1 + beta2 < infinity)) {
    reject_value("beta1",
                 "{} and beta2 is {}; they must be finite, not negative, and not both zero", beta1,
                 beta2);
  }
}

Matrix definite_parameter(const LinearMap& map, std::size_t size, std::string_view name) {
  Matrix matrix = Matrix::checked(map, size, size, name);
  if (size == 0 || (matrix.is_zero() && name != "H")) return matrix;
  if (!matrix.is_stored()) reject(in_field(name), "a parameter must be a stored matrix");
  const SymmetricPart part = inspect_symmetric_part(matrix);
  if (!part.is_whole_matrix) reject(in_field(name), "the matrix is not symmetric");
  const DeadlineScope unlimited({});  // a time limit must not turn into a refusal
  const std::optional<bool> definite = is_positive_definite(matrix, part, 0.0);
  if (!definite) {
    reject(in_field(name),
           "the matrix is too large to prove positive definite; make it diagonally dominant");
  }
  if (!*definite) reject(in_field(name), "the matrix is not positive definite");
  return matrix;
}

}  // namespace

Method requested_method(const Options& options) {
  const Parameters& given = options.parameters;
  const bool needs_descent = options.published || given.tau || given.beta1 || given.beta2;
  return options.method == Method::automatic && needs_descent ? Method::descent : options.method;
}

bool leaves_route_open(const Options& options) {
  const Parameters& given = options.parameters;
  return requested_method(options) == Method::automatic &&
         !(given.H || given.R || given.S || given.gamma);
}

void check_options(const Options& options) {
  if (!(options.tolerance > 0.0 && options.tolerance < infinity)) {
    reject_value("tolerance", "{}; it must be positive and finite", options.tolerance);
  }
  if (options.max_iterations < 1) {
    reject_value("max_iterations", "{}; it must be at least 1", options.max_iterations);
  }
  if (options.time_limit && !(options.time_limit->count() > 0.0)) {
    reject_value("time_limit", "{} s; it must be positive", options.time_limit->count());
  }
  if (options.threads < 0) reject_value("threads", "{}; it must not be negative", options.threads);
  check_parameters(options.parameters, requested_method(options), options.published);
}

Settings make_settings(const Options& options, const Sizes& sizes, Method fallback) {
  check_options(options);
  const Method requested = requested_method(options);
  const Method method = requested == Method::automatic ? fallback : requested;
  const Preset defaults = preset(method, options.published);
  Parameters given = options.parameters;
  if (options.published) {
    given.H = given.H.value_or(1.0);
    given.R = given.R.value_or(method == Method::descent ? 0.5 : 0.0);
    given.S = given.S.value_or(method == Method::descent ? 5.0 : 0.0);
  }
  Settings settings{.method = method,
                    .published = options.published,
                    .tau = given.tau.value_or(defaults.tau),
                    .beta1 = given.beta1.value_or(defaults.beta1),
                    .beta2 = given.beta2.value_or(defaults.beta2),
                    .gamma = given.gamma.value_or(defaults.gamma),
                    .has_given_gamma = given.gamma.has_value()};
  if (given.H) settings.H = definite_parameter(*given.H, sizes.constraints, "H");
  if (given.R) settings.R = definite_parameter(*given.R, sizes.x, "R");
  if (given.S) settings.S = definite_parameter(*given.S, sizes.y, "S");
  return settings;
}

}  // namespace svip::detail
