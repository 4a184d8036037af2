#pragma once

#include <armadillo>
#include <array>

#include "methods/accelerator.hpp"

namespace svip::detail {

/// Safeguarded type-II Anderson acceleration of a fixed-point iteration w -> T(w).
///
/// The history holds differences, which single precision stores well, at half the memory and time.
/// Residuals are needed only for their inner products. Those of a long vector are folded: groups of
/// entries are added with random signs, which keeps the products to within about a percent.
class Anderson final : public Accelerator {
 public:
  static constexpr std::size_t max_memory = 10;

  /// With no memory it takes the plain steps.
  Anderson(std::size_t size, std::size_t memory);

  void advance(Span w, View image, double safe_fraction, View weights) override;
  void reset() override;
  /// Starts afresh, on another problem.
  void restart();

 private:
  using Products = std::array<double, 2 * max_memory>;

  Products record(View w, View image, View weights);
  void keep_safe_step(View w, View image, double safe_fraction);
  bool solve_coefficients(const Products& products);
  void extrapolate(Span w) const;

  std::size_t memory_;
  std::size_t fold_;             // chunks of the vector for each of residual_changes_
  arma::fmat residual_changes_;  // weighted and folded
  arma::fmat image_changes_;
  // At the last accepted point.
  arma::vec last_residual_;  // weighted and folded
  arma::vec last_image_;
  arma::fvec to_safe_point_;  // from that image; empty while they are the same
  arma::mat::fixed<max_memory, max_memory> gram_;
  std::array<double, max_memory> coefficients_{};

  std::size_t recorded_ = 0;  // points since the last reset
  bool extrapolated_ = false;
  double last_norm_ = 0.0;
  double first_norm_ = 0.0;
  double extrapolations_ = 0.0;
};

}  // namespace svip::detail
