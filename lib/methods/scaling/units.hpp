#pragma once

#include <armadillo>
#include <vector>

#include "methods/scaling/kinds.hpp"

namespace svip::detail {

/// The natural size of every unknown and equation of a problem, from its data alone. They follow
/// any change of units, and a huge entry that forces nothing does not move them.
class Units {
 public:
  /// The equilibrated sizes of one kind.
  struct Sizes {
    double least = 0.0;
    double usual = 0.0;
    double greatest = 0.0;
    /// What the data itself offers, and what it forces; 0 for nothing.
    double offered = 0.0;
    double forced = 0.0;
    /// The largest constant or bound.
    double top = 0.0;
    bool has_bounds = false;
  };

  /// `earlier` are the units of an outline with the same matrices and ties, whose equilibration is
  /// then kept.
  explicit Units(const Outline& outline, const Units* earlier = nullptr);

  /// Takes the point of the sets nearest to the origin, and each equation's natural residual there.
  /// Those must be balanced by the solution, so they are better evidence than any other entry.
  /// `is_held` marks the variables that a step from there pins to a bound.
  void include_forcing(View rest, View residuals, std::vector<bool> is_held);

  [[nodiscard]] std::size_t size() const { return scale_.n_elem; }
  /// Unknown k over this, and equation k times this, are equilibrated.
  [[nodiscard]] double scale(std::size_t k) const { return scale_[k]; }
  [[nodiscard]] const Kinds& kinds() const { return kinds_; }
  [[nodiscard]] const Sizes& sizes(std::size_t kind) const { return sizes_[kind]; }
  [[nodiscard]] const Sizes& unknown_sizes(std::size_t k) const {
    return sizes_[kinds_.of_unknown[k]];
  }
  [[nodiscard]] const Sizes& equation_sizes(std::size_t k) const {
    return sizes_[kinds_.of_equation(k)];
  }

  /// The usual sizes, in the problem's own units.
  [[nodiscard]] double of_unknown(std::size_t k) const {
    return unknown_sizes(k).usual * scale_[k];
  }
  [[nodiscard]] double of_equation(std::size_t k) const {
    return equation_sizes(k).usual / scale_[k];
  }
  /// The move of an unknown that a usual force causes, over that force.
  [[nodiscard]] double step(std::size_t k) const { return of_unknown(k) / of_equation(k); }
  [[nodiscard]] arma::vec of_unknowns() const;
  [[nodiscard]] arma::vec of_equations() const;
  [[nodiscard]] double constant(std::size_t k) const { return constant_[k]; }
  /// The size of the equation's residual at rest.
  [[nodiscard]] double forcing(std::size_t k) const { return forcing_[k]; }
  /// Whether it is a slack with no cost, which may be as large as its row's constant.
  [[nodiscard]] bool is_idle(std::size_t k) const { return is_idle_[k]; }

  /// The diagonal metric in which the problem is equilibrated: for a variable its stiffness, and
  /// for a multiplier the reciprocal of its penalty.
  [[nodiscard]] arma::vec metric() const;

 private:
  void settle();
  void discard_noise(std::size_t kind);
  void settle_pair(std::size_t kind, std::size_t partner);

  Kinds kinds_;
  std::vector<bool> is_slack_;
  std::vector<bool> is_idle_;
  std::vector<bool> is_held_;
  // Of kinds: whether any variable is curved, and whether any but a slack is not.
  std::vector<bool> is_curved_;
  std::vector<bool> is_flat_;
  arma::vec scale_;
  arma::vec constant_;
  arma::vec forcing_;
  std::vector<Sizes> evidence_;
  std::vector<Sizes> sizes_;
};

}  // namespace svip::detail
