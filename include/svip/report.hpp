#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "svip/precision.hpp"
#include "svip/sparse_calibration.hpp"

namespace svip {

namespace detail {
class Account;
}

/// A valid result beside its input. A covariance is compared on the correlation scale.
struct Comparison {
  struct Change {
    /// From 0. The row is at most the column.
    arma::uword row = 0;
    arma::uword column = 0;
    double before = 0.0;
    double after = 0.0;
  };

  /// Up to 20, largest first. Missing entries do not count.
  std::vector<Change> largest_changes{};
  /// Both are estimates above order 500. A singular matrix has an infinite condition number.
  double smallest_eigenvalue = 0.0;
  double condition_number = 0.0;
};

/// What the command tells of a solve. The problem and the result must outlive it.
class Report {
 public:
  /// Pairs of a name and a value, for people to read.
  using Facts = std::vector<std::pair<std::string, std::string>>;

  explicit Report(const Summary& result);
  Report(const Calibration& problem, const CalibrationResult& result);
  Report(const SparseCalibration& problem, const SparseCalibrationResult& result);
  Report(const GraphicalLasso& problem, const PrecisionResult& result);

  /// Only of a calibration with a valid result.
  [[nodiscard]] std::optional<Comparison> comparison() const;
  [[nodiscard]] Facts facts() const;
  /// The object of --json.
  [[nodiscard]] std::string json() const;
  /// A self-contained page. Given what Options::on_progress saw, it shows the convergence too.
  [[nodiscard]] std::string html(const std::string& title,
                                 const std::vector<Progress>& history = {}) const;

 private:
  std::shared_ptr<const detail::Account> account_;
};

}  // namespace svip
