#pragma once

#include "linalg/chordal/clique_sweep.hpp"
#include "models/calibration/sparse/sparse_model.hpp"

namespace svip::detail::calibration {

/// The dual of a sparse model, on the scale of a unit diagonal and a typical weight of 1.
///
/// A multiplier Z gives the matrix X(Z) = clip(C + Z / W^2), and the dual function has the gradient
/// floor I - X(Z). A light entry would make that too steep, so a proximal term ties it to a centre,
/// which follows X(Z). The matrices here have the floor and a margin taken off their diagonals.
class SmoothDual {
 public:
  explicit SmoothDual(const SparseModel& model);

  [[nodiscard]] const SparseModel& model() const { return model_; }
  /// The size of a row of V for which its entries move by about 1.
  [[nodiscard]] const arma::vec& row_weights() const { return row_weights_; }

  /// Turns entries of Z into those of X(Z), and copies them to their place in X. Returns
  /// their part of the negative dual function, halved and up to a constant.
  double respond(std::size_t first, Span entries, Span X) const;
  /// For each row i, the sum of |v_j|^2 / W_ij^2 over its entries that are not fixed.
  [[nodiscard]] arma::vec stiffness(const arma::mat& V) const;

  /// Takes up the model's floor too. The margin is relative to the diagonal.
  void set_margin(double margin);
  [[nodiscard]] double margin() const { return margin_; }

  /// Ties the entries that are light beside the forces of V to a centre at X. False if there are
  /// none, now or before.
  bool tie(const arma::mat& V, const arma::vec& X);
  [[nodiscard]] bool has_centre() const { return !tied_.empty(); }
  /// Twice the proximal term at X.
  [[nodiscard]] double drift(const arma::vec& X) const;
  /// The longest way of an entry from its centre.
  [[nodiscard]] double largest_drift(const arma::vec& X) const;
  void recentre(const arma::vec& X);
  /// The proximal term leaves a force on entries of almost no weight, which takes its whole size
  /// off the bound. This turns the rows of V until it is gone, which costs only its square.
  void relieve(arma::mat& V, const arma::vec& X) const;

  [[nodiscard]] arma::vec to_model_matrix(const arma::vec& X) const;
  [[nodiscard]] arma::vec from_model_matrix(const arma::vec& X) const;
  [[nodiscard]] arma::mat to_model_factor(const arma::mat& V) const;
  [[nodiscard]] arma::mat from_model_factor(const arma::mat& V) const;

 private:
  struct TiedEntry {
    std::size_t k;
    factor::Position position;
    double share;  ///< of the proximal term in its weight
    double centre;
  };

  [[nodiscard]] double scale(std::size_t i, std::size_t j) const { return root_[i] * root_[j]; }
  [[nodiscard]] double lift(std::size_t i, std::size_t j) const { return i == j ? lift_[j] : 0.0; }
  [[nodiscard]] double given_target(std::size_t k, std::size_t i, std::size_t j) const {
    return model_.target[k] / scale(i, j) - lift(i, j);
  }
  void find_row_weights();
  void aim_tied_entries();

  const SparseModel& model_;
  arma::vec root_;  // of the units
  arma::vec lift_;  // the floor and the margin
  double margin_ = 0.0;
  arma::vec row_weights_;
  arma::vec target_;
  arma::vec compliance_;  // 1 / W^2, with the proximal term; 0 if the entry is fixed
  arma::vec lower_;
  arma::vec upper_;
  std::vector<TiedEntry> tied_;
};

}  // namespace svip::detail::calibration
