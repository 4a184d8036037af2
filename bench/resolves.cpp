// Times one kept solver on a sequence of QPs that differ in their vectors; peers/control.py runs
// it. STEPS holds q, l and u for each QP, and ANSWERS gets each x, both as raw doubles. It prints
// the seconds and the iterations of all updates and solves, and how many QPs were left unsolved.
#include <fmt/core.h>

#include <chrono>
#include <string>
#include <vector>

#include "svip/files.hpp"
#include "svip/program_solver.hpp"

namespace {

using Seconds = std::chrono::duration<double>;

void time_sequence(const std::vector<std::string>& arguments) {
  svip::QuadraticProgram program = svip::read_mps(arguments[0]);
  program.row_names.clear();
  program.column_names.clear();
  const arma::uword n = program.q.n_elem;
  const arma::uword m = program.A.n_rows;
  arma::mat steps;
  if (!steps.load(arguments[1], arma::raw_binary) || steps.n_elem % (n + 2 * m) != 0)
    throw std::runtime_error(arguments[1] + " does not hold q, l and u for each step");
  steps.reshape(n + 2 * m, steps.n_elem / (n + 2 * m));

  svip::QuadraticSolver solver(program, {.tolerance = std::stod(arguments[3]),
                                         .time_limit = Seconds(std::stod(arguments[4])),
                                         .threads = std::stoi(arguments[5])});
  arma::mat answers(n, steps.n_cols);
  Seconds total{};
  std::int64_t iterations = 0;
  int unsolved = 0;
  for (arma::uword k = 0; k < steps.n_cols; ++k) {
    program.q = steps.col(k).head(n);
    program.l = steps.col(k).subvec(n, arma::size(m, 1));
    program.u = steps.col(k).tail(m);
    const auto start = std::chrono::steady_clock::now();
    solver.update(program);
    const svip::QuadraticResult result = solver.solve();
    total += std::chrono::steady_clock::now() - start;
    iterations += result.iterations;
    if (result.status != svip::Status::solved) ++unsolved;
    answers.col(k) = result.x;
  }
  if (!answers.save(arguments[2], arma::raw_binary))
    throw std::runtime_error("cannot write " + arguments[2]);
  fmt::print("{} {} {}\n", total.count(), iterations, unsolved);
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc != 7) throw std::runtime_error("give PROGRAM STEPS ANSWERS TOLERANCE SECONDS THREADS");
    time_sequence({argv + 1, argv + argc});
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "resolves: {}\n", error.what());
    return 2;
  }
}
