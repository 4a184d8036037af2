#pragma once

#include <armadillo>
#include <functional>

#include "methods/truncated_cg.hpp"
#include "models/calibration/loadings/tangent_space.hpp"
#include "support/random.hpp"

namespace svip::detail::calibration {

/// Newton's method with a trust region for a Misfit, on rows that keep to their spheres or balls.
class RowNewton {
 public:
  explicit RowNewton(Misfit& misfit);
  RowNewton(const RowNewton&) = delete;
  RowNewton& operator=(const RowNewton&) = delete;
  ~RowNewton() = default;

  /// Also needed after any change of the misfit. The rows must have their proper lengths.
  void start(arma::mat rows);
  /// One step, solved no further than an error of `goal` needs. It may be rejected.
  void step(double goal);
  /// Leaves a stationary point for a lower one, if negating rows or negative curvature shows a way.
  bool escape();

  [[nodiscard]] const arma::mat& rows() const { return rows_; }
  [[nodiscard]] const arma::vec& multipliers() const { return space_.multipliers(); }
  /// The norm of the misfit's residuals.
  [[nodiscard]] double distance() const { return 2.0 * std::sqrt(value_); }
  /// How far the rows are from stationary: the larger of each row's gradient on its own scale, and
  /// the share of the distance that lies in the tangent space.
  [[nodiscard]] double error() const { return error_; }
  /// Many steps in a row have lowered neither the value nor the error.
  [[nodiscard]] bool has_stalled() const;
  /// Products with the Hessian, and their like, since construction.
  [[nodiscard]] std::int64_t products() const { return products_; }

 private:
  /// After the misfit was evaluated at the rows.
  void linearise();
  void measure();
  [[nodiscard]] double error_of(const arma::mat& gradient, double size2) const;
  /// Changes of the value below this are rounding.
  [[nodiscard]] double noise() const;
  double try_step(const arma::mat& step);
  void accept(double value);
  bool follow_negative_curvature(double least_gain);

  Misfit& misfit_;
  const Fit& fit_;
  TangentSpace space_;
  TruncatedCg cg_;
  TruncatedCg::Model model_;
  Random random_{1};
  arma::mat rows_;
  arma::mat trial_;
  arma::mat work_;
  double value_ = 0.0;
  double slope_norm_ = 0.0;
  double gradient_size_ = 0.0;  // in the norm of M^-1
  double error_ = 0.0;
  double radius_ = 0.0;
  double least_error_ = 0.0;
  int idle_steps_ = 0;
  std::int64_t products_ = 0;
};

}  // namespace svip::detail::calibration
