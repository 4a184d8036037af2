#pragma once

#include <sys/resource.h>

#include "tests/support/testing.hpp"

namespace svip::testing {

/// The sanitizer maps terabytes, so it cannot run under a limit on mappings.
#ifdef __SANITIZE_ADDRESS__
inline constexpr bool can_limit_mappings = false;
#else
inline constexpr bool can_limit_mappings = true;
#endif

/// Passes if `check` returns true in a forked child. A child that hangs is ended.
boost::test_tools::predicate_result holds_in_child(const std::function<bool()>& check);

/// Makes a process of root's an ordinary user's, to whom limits and permissions apply.
void give_up_root();
void set_limit(decltype(RLIMIT_AS) resource, double value);

/// C = X - Z off the diagonal, for positive semidefinite X and Z with XZ = 0: its answer is X. The
/// default order is just large enough for threads.
struct PlantedCorrelation {
  explicit PlantedCorrelation(arma::uword n = 150);
  [[nodiscard]] bool is_solved_by(const CalibrationResult& result) const;

  Calibration problem;
  arma::mat answer;
};

/// A QP with a full P, whose factor is supernodal. Its minimum is at x = 1.
QuadraticProgram full_quadratic(arma::uword n);

}  // namespace svip::testing
