#pragma once

#include <armadillo>

#include "methods/splitting.hpp"

namespace svip::detail {

/// The sequential method of Gabay and Mercier, with relaxation and proximal terms.
///
/// It is written as a fixed point in v = lambda + H B y, which is firmly non-expansive and so suits
/// Anderson's method. A block joins the state only if its prediction has a proximal term. If x
/// does, with the centre c, then v + H (A c - b) takes the place of v. That saves a product, and is
/// the primal-dual method of Chambolle and Pock.
class Admm final : public TwoBlockMethod {
 public:
  Admm(Splitting& splitting, Run& run);

  arma::vec start(const PointView& point) override;
  void predict(View w) override;
  Step correct(View w, Span image) override;
  bool retune(Span w) override;
  View change(View w) override;
  [[nodiscard]] View weights() const override { return weights_; }

 private:
  struct BlockState {
    BlockState(const Matrix& constraint, Prediction& solver, Span result, std::size_t offset);

    const Matrix& matrix;
    Prediction& prediction;
    Span predicted;
    Range in_state;  ///< empty if the last prediction serves as the centre
    /// A multiple of the identity is never applied: the passes around it take it as a factor.
    bool is_scalar;
    double factor;
    View image;  ///< times `factor`, the matrix times the centre or the last prediction
    arma::vec product;
    arma::vec centre;  ///< a copy of the last prediction, for a solve that cannot work in place
    arma::vec force;
  };

  static void set_image(BlockState& state, View u);
  /// Sets the block's centre and its image from the state.
  static View load_centre(BlockState& state, View w);
  /// `multiplier` has been multiplied by the block's factor.
  static void solve_block(BlockState& state, View centre, View multiplier);
  /// out = scale times the multiplier that the state implies, at the y whose image is held.
  void find_multiplier(View w, double scale, Span out);
  /// out = scale from + weight H (A x + B y - b), from the images.
  void add_residual(double scale, View from, double weight, Span out);
  [[nodiscard]] bool has_x_in_state() const { return x_.in_state.size > 0; }
  void encode_candidate(Span w);

  Splitting& splitting_;
  Run& run_;
  BlockState x_;
  BlockState y_;
  bool at_start_ = false;
  arma::vec multiplier_;
  arma::vec weights_;
  arma::vec previous_;
  arma::vec change_;
};

}  // namespace svip::detail
