#pragma once

#include <armadillo>

#include "methods/splitting.hpp"

namespace svip::detail {

/// The method of Bnouhachem, Ansari and Yao, on w = (x, y, lambda). The methods of He, of Jiang and
/// Yuan, and of Wang, Xu and Han are settings of it. docs/methods.md has the formulas.
class Descent final : public TwoBlockMethod {
 public:
  struct StepLength {
    double phi = 0.0;
    double alpha = 0.0;
    double delta_norm2 = 0.0;  ///< |delta|^2_G
  };

  Descent(Splitting& splitting, Run& run);

  arma::vec start(const PointView& point) override;
  void predict(View w) override;
  Step correct(View w, Span image) override;
  bool retune(Span w) override;
  View change(View w) override;
  [[nodiscard]] View weights() const override { return weights_; }

  /// Finds the direction and the step length that follow from the last prediction.
  StepLength measure(View w);

 private:
  struct BlockState {
    BlockState(Inclusion& inclusion, const Matrix& constraint, Prediction& solver, Span result,
               const Settings& settings);

    Inclusion& block;
    const Matrix& matrix;
    Prediction& prediction;
    Span predicted;
    /// Whether the correction uses D and a projection. Otherwise the block counts as
    /// unconstrained, with its set inside its map, and then D = G d.
    bool projects;
    /// Empty if the force is needed only during the prediction, and fits in a free residual.
    arma::vec own_force;
    Span force;      ///< A' [lambda - H (Ax + By - b)]
    arma::vec pull;  ///< workspace for D
    Direction direction;
  };

  void predict_block(BlockState& state, View centre, Phase phase);
  void correct_block(BlockState& state, View centre, double step, Span next) const;
  void update_weights();

  Splitting& splitting_;
  const Settings& settings_;
  Run& run_;
  BlockState x_;
  BlockState y_;
  arma::vec residual_;            // Ax + By - b
  arma::vec predicted_residual_;  // the same at the prediction
  arma::vec multiplier_;
  arma::vec weights_;
  arma::vec change_;
};

}  // namespace svip::detail
