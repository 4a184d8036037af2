#pragma once

#include <armadillo>
#include <memory>
#include <vector>

#include "linalg/sparse_factor.hpp"
#include "methods/newton/scaled_form.hpp"

namespace svip::detail {

struct NewtonMatrix;

/// Unknowns that are left out of the linear system, and follow from the others.
class Eliminated {
 public:
  virtual ~Eliminated() = default;
  /// The least that factorising their Schur complement costs.
  [[nodiscard]] virtual SparseFactor::Cost least_cost() const = 0;
  /// Lists its entries in the matrix. That may take much memory, so it waits until they are needed.
  virtual void declare(NewtonMatrix& matrix) const = 0;
  /// Takes a change of S du, and writes their part of du.
  virtual void respond(View change, Span du) = 0;
};

/// The matrix of a Newton step: S, plus a diagonal and entries that change at each step. It is
/// quasi-definite if S is symmetric. A cone may add unknowns, after those of the form.
struct NewtonMatrix {
  using Position = SparseFactor::Position;
  /// Symmetric, and listed on one side. Those at the same place are added.
  struct Entries {
    std::vector<Position> positions;
    std::vector<double> values;

    void declare(std::size_t row, std::size_t column) {
      positions.push_back({static_cast<std::uint32_t>(row), static_cast<std::uint32_t>(column)});
      values.push_back(0.0);
    }
  };

  explicit NewtonMatrix(const ScaledForm& scaled);

  [[nodiscard]] std::size_t order() const { return signs.size(); }
  /// Puts the proximal terms on the diagonal, and nothing else.
  void reset_diagonal(double primal, double dual);
  /// Without the Schur complement, which stands for the part of u that is eliminated.
  void apply(View u, Span out) const;

  const ScaledForm& form;
  std::vector<double> signs;  ///< of the pivots
  double primal_proximal = 0.0;
  double dual_proximal = 0.0;
  std::vector<double> diagonal;
  /// The least size that each pivot can have, with its sign.
  std::vector<double> floors;
  /// How much an error in each equation matters; empty for ones.
  std::vector<double> error_weights;
  Entries off_diagonal;
  /// What the eliminated unknowns leave on the others.
  Entries schur;
  std::vector<Range> eliminated_ranges;
  Eliminated* eliminated = nullptr;
};

/// Solves systems with one NewtonMatrix, as its values change.
class LinearSolver {
 public:
  /// The largest entries of what is left of the right side.
  struct Errors {
    double first = 0.0;  ///< before any refinement
    double last = 0.0;
    /// The size of the right side and the solution, to which rounding is in proportion.
    double scale = 0.0;
  };

  virtual ~LinearSolver() = default;

  /// False if the matrix is too near to singular.
  virtual bool prepare() = 0;
  /// Replaces the right side by the solution. It may stop once the error is below `enough`; if that
  /// is infinite, it need not measure it. On eliminated ranges, u holds the solution for the case
  /// that all other unknowns are zero.
  virtual Errors solve(Span u, double enough) = 0;
  /// The work of `prepare` over that of one solve, with the passes around it.
  [[nodiscard]] virtual double solves_in_a_factor() const { return 0.0; }
  /// Whether the solutions have only a few digits.
  [[nodiscard]] virtual bool is_rough() const { return false; }
};

}  // namespace svip::detail
