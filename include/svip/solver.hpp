#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "svip/options.hpp"
#include "svip/problem.hpp"
#include "svip/summary.hpp"

namespace svip {

/// x and y lie in their sets. A Result is a Point, so it can start the next solve.
struct Result : Summary, Point {
  /// How each block's sub-problem was solved, such as "closed form" or "sparse LU". Empty if
  /// Newton steps alone were taken.
  std::string x_prediction{};
  std::string y_prediction{};
  /// Numerical factorisations made for this solve.
  std::int64_t factorisations = 0;
  /// When infeasible: a direction d = (x, y, lambda) in which the sets go on for ever, and whose
  /// product with (f(x) - A' lambda, g(y) - B' lambda, Ax + By - b) is negative at every point of
  /// them. No point is then a solution. Otherwise it is empty.
  Point certificate{};
};

/// Keeps factorisations, workspaces and the tuned penalty between solves. One Solver serves one
/// thread at a time; different Solvers are independent, even if they share a Problem.
class Solver {
 public:
  /// Throws InputError for a bad problem or bad options.
  explicit Solver(const Problem& problem, Options options = {});
  Solver(Solver&& other) noexcept;
  Solver& operator=(Solver&& other) noexcept;
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  ~Solver();

  [[nodiscard]] Result solve(const Point& start = {});

  /// Replaces the problem. If only vectors changed (b, offsets, targets, bounds, weights), the
  /// factors are kept. After an InputError the earlier problem still stands.
  void update(const Problem& problem);

 private:
  class State;
  std::unique_ptr<State> state_;
};

[[nodiscard]] Result solve(const Problem& problem, const Options& options = {},
                           const Point& start = {});

}  // namespace svip
