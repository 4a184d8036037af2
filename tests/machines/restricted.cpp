#include "tests/machines/restricted.hpp"

#include <grp.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <iostream>

namespace svip::testing {

boost::test_tools::predicate_result holds_in_child(const std::function<bool()>& check) {
  const pid_t child = fork();
  if (child == 0) {
    // The test framework's handlers would carry on with its other tests in here.
    for (const int signal : {SIGALRM, SIGABRT, SIGSEGV}) std::signal(signal, SIG_DFL);
    alarm(300);
    try {
      _exit(check() ? 0 : 1);
    } catch (const std::exception& error) {
      std::cerr << error.what() << '\n';
      _exit(2);
    }
  }
  int status = -1;
  waitpid(child, &status, 0);
  boost::test_tools::predicate_result result(status == 0);
  result.message() << "the child ended with wait status " << status;
  return result;
}

void give_up_root() {
  constexpr uid_t nobody = 65534;
  if (geteuid() == 0 &&
      (setgroups(0, nullptr) != 0 || setgid(nobody) != 0 || setuid(nobody) != 0)) {
    throw std::runtime_error("cannot become an ordinary user");
  }
}

void set_limit(decltype(RLIMIT_AS) resource, double value) {
  const rlimit limit{static_cast<rlim_t>(value), static_cast<rlim_t>(value)};
  if (setrlimit(resource, &limit) != 0) throw std::runtime_error("cannot set a limit");
}

PlantedCorrelation::PlantedCorrelation(arma::uword n) {
  Random random(n);
  const arma::mat factor = arma::normalise(normals(random, n, n / 2), 2, 1);
  const arma::mat orthogonal = arma::null(factor.t());
  answer = factor * factor.t();
  problem.matrix = answer - 0.5 * orthogonal * orthogonal.t();
  problem.matrix.diag().ones();
}

bool PlantedCorrelation::is_solved_by(const CalibrationResult& result) const {
  return result.status == Status::solved && difference(result.matrix, answer) < 1e-4;
}

QuadraticProgram full_quadratic(arma::uword n) {
  // q = -P1, without a product, for which OpenBLAS would start threads.
  return {.P = arma::sp_mat(arma::eye(n, n) + 1.0), .q = -(n + 1.0) * arma::ones(n)};
}

}  // namespace svip::testing
