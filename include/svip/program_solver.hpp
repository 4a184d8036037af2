#pragma once

#include <memory>

#include "svip/cone.hpp"
#include "svip/quadratic.hpp"

namespace svip {

namespace detail {
class KeptProgram;
}

/// Solves a program again and again as its data changes, as a control loop or a back-test does. It
/// keeps the scaling, the analysis of the pattern, the factors and the last answer. One solver
/// serves one thread at a time. Use it as QuadraticSolver or ConeSolver.
template <class Program, class Point, class Result>
class ProgramSolver {
 public:
  /// Throws InputError for a bad program or bad options.
  explicit ProgramSolver(const Program& program, Options options = {});
  ProgramSolver(ProgramSolver&& other) noexcept;
  ProgramSolver& operator=(ProgramSolver&& other) noexcept;
  ProgramSolver(const ProgramSolver&) = delete;
  ProgramSolver& operator=(const ProgramSolver&) = delete;
  ~ProgramSolver();

  /// Starts from the last answer, if there is one of the same sizes.
  [[nodiscard]] Result solve();
  /// Starts from the point; an empty one starts afresh.
  [[nodiscard]] Result solve(const Point& start);

  /// Replaces the program. New vectors cost least, then new values in the same pattern. After an
  /// InputError the earlier program still stands.
  void update(const Program& program);

 private:
  std::unique_ptr<detail::KeptProgram> kept_;
};

using QuadraticSolver = ProgramSolver<QuadraticProgram, QuadraticPoint, QuadraticResult>;
using ConeSolver = ProgramSolver<ConeProgram, ConePoint, ConeResult>;

}  // namespace svip
