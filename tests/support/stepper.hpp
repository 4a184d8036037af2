#pragma once

#include "methods/descent.hpp"
#include "methods/scaling/problem_units.hpp"

namespace svip::testing {

/// Descent, one step at a time, for the tests and the phase benchmarks.
struct Stepper {
  Stepper(const Problem& problem, Options chosen)
      : options(std::move(chosen)),
        run(options),
        bound(problem),
        splitting(bound, detail::make_settings(options, bound.sizes(), Method::descent), kept,
                  detail::find_units(bound).metric()),
        descent(splitting, run) {}

  /// Moves w by the step that the theory covers.
  detail::Descent::StepLength step(arma::vec& w) {
    descent.predict(w);
    const detail::Descent::StepLength length = descent.measure(w);
    arma::vec image(w.n_elem);
    const double fraction = descent.correct(w, image).safe_fraction;
    w += fraction * (image - w);
    return length;
  }

  [[nodiscard]] arma::vec predicted() { return detail::to_vector(splitting.candidate()); }

  Options options;
  detail::Run run;
  detail::BoundProblem bound;
  detail::Kept kept;
  detail::Splitting splitting;
  detail::Descent descent;
};

}  // namespace svip::testing
