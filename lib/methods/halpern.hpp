#pragma once

#include <armadillo>
#include <cstdint>

#include "methods/accelerator.hpp"

namespace svip::detail {

/// Halpern's iteration for a non-expansive T, w+ = (k T(w) + anchor) / (k + 1) at step k, restarted
/// from a new anchor as the residual falls.
///
/// It damps the slow rotations of a problem without curvature, which have too many frequencies for
/// Anderson's short history. The restarts make the rate linear on a polyhedral problem.
class Halpern final : public Accelerator {
 public:
  explicit Halpern(std::size_t size) : anchor_(size, arma::fill::none) {}

  void advance(Span w, View image, double safe_fraction, View weights) override;
  void reset() override { steps_ = 0; }
  [[nodiscard]] bool allows_change() const override { return steps_ == 0; }

 private:
  bool should_restart(double residual);

  arma::vec anchor_;
  std::int64_t steps_ = 0;  // since the last restart
  std::int64_t total_steps_ = 0;
  double first_residual_ = 0.0;
  double last_residual_ = 0.0;
};

}  // namespace svip::detail
