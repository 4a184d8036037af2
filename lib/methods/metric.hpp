#pragma once

#include <armadillo>

#include "methods/prediction.hpp"

namespace svip::detail {

/// What is known of A' H A.
struct Gram {
  /// Its diagonal. Variables in no constraint get a small positive entry if `R` is ours to choose.
  arma::vec diagonal;
  /// For each variable, whether its row of A' H A has nothing off the diagonal.
  std::vector<bool> isolated;
  bool is_diagonal = true;
};

Gram inspect_gram(const Subproblem& subproblem);

/// A diagonal matrix that exceeds A' H A, from a power iteration with a margin.
arma::vec majorise_gram(const Subproblem& subproblem, const Gram& gram);

/// G = R + rho A' H A, applied as a product.
class Metric {
 public:
  /// R is the given one, or else rho diag(proximal).
  Metric(const Subproblem& subproblem, const Gram& gram, arma::vec proximal);
  /// The diagonal G = R + rho diag(diagonal), with the given R if there is one.
  Metric(const Subproblem& subproblem, arma::vec diagonal);

  void set_penalty(double rho);
  void apply(View u, Span out);
  [[nodiscard]] Span diagonal() { return diagonal_; }
  [[nodiscard]] View diagonal() const { return diagonal_; }

  /// The direction of an exact prediction.
  Direction exact_direction(View centre, View u);

 private:
  bool is_diagonal_;
  Matrix A_;
  Matrix H_;
  std::optional<Matrix> R_;
  double rho_ = 1.0;
  arma::vec proximal_;
  arma::vec scaled_diagonal_;  // the part of the diagonal that rho multiplies; one entry if even
  arma::vec diagonal_;
  arma::vec image_;
  arma::vec weighted_image_;
  arma::vec product_;
  arma::vec delta_;
  arma::vec metric_delta_;
};

}  // namespace svip::detail
