#pragma once

#include <any>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>

#include "svip/linear_map.hpp"
#include "svip/summary.hpp"

namespace svip {

/// The symbols of the paper. One that is set is used as given and never adapted; the others are
/// tuned or, with Options::published, take the paper's values.
struct Parameters {
  /// Penalty on Ax + By - b: symmetric positive definite.
  std::optional<LinearMap> H{};
  /// Proximal terms of x and y: symmetric positive definite, or the number 0.
  std::optional<LinearMap> R{};
  std::optional<LinearMap> S{};
  /// Multiplier step, in (sqrt(2)/2, 1). The three earlier methods also take their own value, 1.
  std::optional<double> tau{};
  /// Weights of the two descent directions: not negative, not both zero.
  std::optional<double> beta1{};
  std::optional<double> beta2{};
  /// Relaxation, in (0, 2).
  std::optional<double> gamma{};
};

struct Progress {
  std::int64_t iteration = 0;
  /// The latest measured; they are not measured at every iteration.
  Residuals residuals{};
  double seconds = 0.0;
  /// Copies the current point, for a checkpoint. It holds the type that this solve takes as its
  /// start, such as Point or CalibrationPoint. Call it only inside the callback.
  std::function<std::any()> current{};
};

struct Options {
  Method method = Method::automatic;
  /// The paper's parameters, start and stop rule, with no scaling, adaptation or acceleration.
  /// With Method::automatic it runs descent.
  bool published = false;
  /// Bound on every residual of a solved problem. Positive.
  double tolerance = 1e-6;
  /// At least 1.
  std::int64_t max_iterations = 100'000;
  /// Checked after every iteration, and within sparse factorisations. Positive.
  std::optional<std::chrono::duration<double>> time_limit{};
  /// 0 takes OpenMP's default. Small problems use one thread whatever this says.
  int threads = 0;
  Parameters parameters{};
  /// Called after every iteration, on the thread that solves. Return false to stop.
  std::function<bool(const Progress&)> on_progress{};
};

}  // namespace svip
