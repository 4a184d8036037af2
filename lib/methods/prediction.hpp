#pragma once

#include <armadillo>
#include <memory>
#include <optional>
#include <string>

#include "linalg/matrix.hpp"
#include "linalg/sparse_factor.hpp"
#include "operators/inclusion.hpp"

namespace svip::detail {

/// With delta = centre - prediction and the prediction's error xi: d = delta - G^-1 xi.
struct Direction {
  View d;
  double delta_norm2 = 0.0;    ///< |delta|^2_G
  double error_product = 0.0;  ///< delta' xi
  double d_norm2 = 0.0;        ///< |d|^2_G
};

/// One block's sub-problem, in its metric G = R + rho A' H A.
class Prediction {
 public:
  virtual ~Prediction() = default;

  /// Sets rho. It must be called before anything else.
  virtual void set_penalty(double rho) = 0;
  /// u solves VI(X, u -> f(u) + G (u - centre) - force), up to an error xi in the map.
  virtual void predict(View centre, View force, Span u) = 0;
  /// For the last prediction.
  virtual Direction direction(View centre, View u) = 0;

  /// u <- the point of X nearest, in the G-norm, to u + G^-1 force. It is called only if
  /// Inclusion::can_project.
  virtual void project(View /*force*/, Span /*u*/) {}

  /// The diagonal of G.
  [[nodiscard]] virtual View metric() const = 0;
  /// Whether R is large enough that the prediction depends on the centre.
  [[nodiscard]] virtual bool is_proximal() const = 0;
  /// Whether G changed by itself since this was last asked.
  virtual bool take_metric_change() { return false; }
  /// Lets a G that grew by itself shrink again, if it has had room to spare; true if it did.
  virtual bool relax_metric() { return false; }
  /// Whether it is mostly a triangular solve, which uses one thread and no user code.
  [[nodiscard]] virtual bool is_factorised() const { return false; }
  [[nodiscard]] virtual SparseFactor::Cost factor_cost() const { return {}; }
  [[nodiscard]] virtual std::string name() const = 0;
};

/// What a prediction is built from.
struct Subproblem {
  Inclusion& block;
  Matrix A;
  Matrix H;                 ///< at rho = 1
  double rho = 1.0;         ///< the first penalty
  std::optional<Matrix> R;  ///< absent if we may choose it
  /// A chosen R is at least this share of the diagonal of A' H A.
  double proximal_share = 0.0;
  /// Whether the method corrects for the error xi.
  bool takes_errors = false;
  /// Whether it needs G to be positive definite.
  bool needs_definite_metric = false;
  /// Lives on between problems, so that an equal matrix is not factorised again.
  SparseFactor& factor;
};

/// The cheapest prediction that suits the pairing of map, set and matrices; null if the block must
/// be linearised, which needs R to be ours to choose.
std::unique_ptr<Prediction> choose_prediction(const Subproblem& subproblem);
/// The prediction in which R = diagonal - A' H A makes G diagonal.
std::unique_ptr<Prediction> linearise(const Subproblem& subproblem);

}  // namespace svip::detail
