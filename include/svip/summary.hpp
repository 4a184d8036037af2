#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace svip {

enum class Status {
  solved,             ///< The returned point meets the tolerance on the problem as given.
  iteration_limit,    ///< The last point is returned, with its residuals.
  time_limit,         ///< As iteration_limit.
  numerical_failure,  ///< Summary::message says what went wrong.
  infeasible,         ///< Proved by a certificate, which is returned.
  unbounded,          ///< Proved by a certificate, which is returned.
  interrupted,        ///< Options::on_progress asked to stop; as iteration_limit.
};

enum class Method { automatic, descent, he, jiang_yuan, wang_xu_han, admm };

/// The names that the command and its JSON use.
[[nodiscard]] std::string_view to_string(Status status);
[[nodiscard]] std::string_view to_string(Method method);

/// Relative errors, each to be compared with Options::tolerance. Infinite until first measured.
struct Residuals {
  double primal = std::numeric_limits<double>::infinity();
  double dual = std::numeric_limits<double>::infinity();
  /// Duality gap, for the problems that have one.
  std::optional<double> gap{};
};

/// What every solve reports.
struct Summary {
  Status status = Status::numerical_failure;
  /// The cause of a status other than solved.
  std::string message{};
  /// The method that ran; for Method::automatic, the route it took.
  std::string method{};
  std::int64_t iterations = 0;
  /// Absent if a map is not the gradient of a known function.
  std::optional<double> objective{};
  Residuals residuals{};
  /// Wall-clock time, with set-up.
  double seconds = 0.0;
  std::map<std::string, double> seconds_by_phase{};
  /// Things about the input that were handled but may be mistakes.
  std::vector<std::string> warnings{};
};

}  // namespace svip
