#pragma once

#include <array>

#include "models/calibration/scales.hpp"
#include "svip/calibrate.hpp"

namespace svip::detail::calibration {

/// The numbers that some decimals can write. Printed with those decimals, each reads back as
/// itself.
class Decimals {
 public:
  /// Throws InputError for a count that is out of range.
  explicit Decimals(int count);

  [[nodiscard]] double step() const { return 1.0 / power_; }
  [[nodiscard]] double nearest(double value) const { return written(value, 0.0); }
  /// The least that is not below `value` by more than that share of it.
  [[nodiscard]] double at_least(double value, double share) const;
  /// As in "2 decimals".
  [[nodiscard]] std::string text() const;

 private:
  [[nodiscard]] double written(double value, double extra_steps) const;

  int count_;
  double power_ = 1.0;
};

/// The diagonal that the result will have. Absent unless the problem keeps it, and its `decimals`
/// change it. Throws InputError for a variance that would vanish.
std::optional<arma::vec> rounded_kept_variances(const Calibration& problem,
                                                const arma::vec& diagonal);

/// The values that decimals leave to the entries of a model, on its scale.
class Grid {
 public:
  Grid(const Decimals& decimals, const ModelScales& model)
      : decimals_(decimals), deviation_(model.deviation) {}

  [[nodiscard]] const Decimals& decimals() const { return decimals_; }
  [[nodiscard]] double step(std::size_t i, std::size_t j) const {
    return decimals_.step() / scale(i, j);
  }
  /// Given bounds that are on the grid.
  [[nodiscard]] double nearest(double value, double lower, double upper, std::size_t i,
                               std::size_t j) const {
    return clip(decimals_.nearest(value * scale(i, j)) / scale(i, j), lower, upper);
  }
  /// The outermost values within these bounds. They cross if there is none.
  [[nodiscard]] std::array<double, 2> within(double lower, double upper, std::size_t i,
                                             std::size_t j) const;
  /// Throws the InputError for bounds that have none. It reads none of the problem's matrices.
  [[noreturn]] void reject_bounds(const Calibration& problem, const ModelScales& model,
                                  double lower, double upper, std::size_t i, std::size_t j) const;

 private:
  [[nodiscard]] double scale(std::size_t i, std::size_t j) const {
    return deviation_.empty() ? 1.0 : deviation_[i] * deviation_[j];
  }

  Decimals decimals_;
  arma::vec deviation_;
};

}  // namespace svip::detail::calibration
