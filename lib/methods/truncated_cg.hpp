#pragma once

#include <armadillo>
#include <functional>

namespace svip::detail {

/// Steihaug and Toint's conjugate gradients for a trust region: it lowers the model
/// <g, s> + 1/2 <s, H s> within |s|_M <= radius, where H is symmetric but need not be definite and
/// M is the preconditioner. Its vectors are matrices of one shape.
class TruncatedCg {
 public:
  struct Model {
    /// out = H in.
    std::function<void(const arma::mat& in, arma::mat& out)> multiply;
    /// out = M^-1 residual. It may remove from the residual what M^-1 maps to zero.
    std::function<void(arma::mat& residual, arma::mat& out)> precondition;
    /// Whether to stop at this residual g + H s, given with its square in the norm of M^-1.
    std::function<bool(const arma::mat& residual, double size2)> suffices;
  };

  struct Limits {
    double radius;
    /// This multiple of M is added to H.
    double shift;
    int most_products;
  };

  struct Step {
    double decrease = 0.0;  ///< of the model
    double length = 0.0;    ///< |s|_M
    int products = 0;
    bool is_at_radius = false;
    bool met_negative_curvature = false;
  };

  Step solve(const Model& model, const arma::mat& gradient, const Limits& limits);

  [[nodiscard]] const arma::mat& step() const { return step_; }
  /// The last one taken, which is that of negative curvature if there was one.
  [[nodiscard]] const arma::mat& direction() const { return direction_; }

 private:
  arma::mat step_;
  arma::mat residual_;
  arma::mat preconditioned_;
  arma::mat direction_;
  arma::mat weighed_;  // M direction
  arma::mat product_;
};

}  // namespace svip::detail
