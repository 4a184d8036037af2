#pragma once

#include <armadillo>
#include <vector>

#include "methods/run.hpp"
#include "models/semidefinite/schur_complement.hpp"

namespace svip::detail::semidefinite {

/// Newton steps along the central path S Y = mu I, in the direction of Helmberg, Kojima and
/// Monteiro, with Mehrotra's predictor and corrector. S and Y stay positive definite.
class BarrierNewton {
 public:
  /// The program is in its natural units.
  BarrierNewton(const Program& program, const SchurComplement& schur, Run& run);

  /// False if no step can be made.
  bool step();
  [[nodiscard]] Iterate point() const { return {x_, packed(&Block::Y)}; }
  [[nodiscard]] arma::vec slack() const { return packed(&Block::S); }

 private:
  struct Block {
    arma::mat S{};
    arma::mat Y{};
    arma::mat S_root{};  ///< the inverse of its Cholesky factor
    arma::mat Y_root{};
    arma::mat S_inverse{};
    arma::mat S_step{};
    arma::mat Y_step{};
    /// Y_step, less the part that depends on S_step.
    arma::mat aim{};
  };

  bool factorise();
  /// Solves for the step to the blocks' aims.
  void find_direction();
  /// Adds a packed change to S_step, and its effect to Y_step.
  void follow(const arma::vec& S_change);
  [[nodiscard]] std::array<double, 2> longest_steps() const;
  [[nodiscard]] double mean_product(double primal_step, double dual_step) const;
  bool move(double primal_step, double dual_step);
  [[nodiscard]] arma::vec packed(arma::mat Block::*member) const;

  const Program& program_;
  const SchurComplement& schur_;
  Run& run_;
  std::vector<Block> blocks_;
  double total_order_ = 0.0;
  arma::vec x_;
  arma::vec x_step_;
  arma::vec primal_error_;  // A x - b - S
  arma::vec dual_error_;    // c - A' Y
  arma::mat matrix_;
  arma::mat factor_;
  double regularisation_ = 0.0;
};

}  // namespace svip::detail::semidefinite
