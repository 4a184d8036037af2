#include "models/calibration/loadings/local_search.hpp"

#include "methods/termination/measures.hpp"

namespace svip::detail::calibration {

double LocalSearch::operations() const {
  // Passes over the matrix cost about as much as 8 columns, and calls as 50 more variables.
  const double product =
      2.0 * square(static_cast<double>(fit_.n) + 50.0) * (static_cast<double>(fit_.columns) + 8.0);
  return static_cast<double>(newton_.products()) * product * (misfit_.is_separable() ? 1.0 : 4.0);
}

void LocalSearch::take_step(double goal) {
  run_.begin_iteration();
  {
    const auto timer = run_.time(Phase::newton);
    newton_.step(goal);
  }
  run_.record({.primal = mismatch_, .dual = newton_.error()});
  static_cast<void>(run_.end_iteration());
}

bool LocalSearch::descend(double goal, std::int64_t most_steps) {
  for (std::int64_t steps = 0;; ++steps) {
    if (newton_.error() <= goal) {
      const auto timer = run_.time(Phase::newton);
      if (run_.is_out_of_time() || !newton_.escape()) return true;
    }
    if (run_.is_over() || steps >= most_steps || newton_.has_stalled()) return false;
    take_step(goal);
  }
}

FittedRows LocalSearch::without_bounds(arma::mat rows, std::int64_t most_steps) {
  misfit_.drop_bounds();
  forces_.reset();
  mismatch_ = 0.0;
  newton_.start(std::move(rows));
  const double tolerance = run_.tolerance();
  bool is_settled = descend(tolerance, most_steps);
  // An exact fit is taken to rounding, for as long as that comes quickly.
  for (double before = 100.0 * tolerance * fit_.distance_floor;
       is_settled && newton_.distance() < before && !run_.is_over() &&
       newton_.distance() > fit_.negligible_violation;) {
    before = 0.1 * newton_.distance();
    take_step(1e-3 * newton_.error());
    is_settled = newton_.error() <= tolerance || descend(tolerance, most_steps);
  }
  arma::mat products;
  fit_.form_products(newton_.rows(), products);
  FittedRows found{.rows = newton_.rows(),
                   .multipliers = newton_.multipliers(),
                   .distance2 = fit_.distance2(products),
                   .violation = fit_.violation(products),
                   .residuals = {.primal = 0.0, .dual = newton_.error()}};
  found.is_feasible = found.violation <= fit_.negligible_violation;
  found.is_stationary = is_settled;
  return found;
}

FittedRows LocalSearch::judged(arma::mat rows, arma::mat forces) {
  FittedRows found;
  arma::mat products;
  fit_.form_products(rows, products);
  found.distance2 = fit_.distance2(products);
  found.violation = fit_.violation(products);
  found.is_feasible = found.violation <= fit_.negligible_violation;
  // At the strength of the weights, the error is that of the Lagrangian itself.
  misfit_.penalise(1.0, std::move(forces));
  newton_.start(std::move(rows));
  found.rows = newton_.rows();
  found.multipliers = newton_.multipliers();
  found.forces = misfit_.next_forces();
  found.residuals = {.primal = misfit_.mismatch(), .dual = newton_.error()};
  found.is_stationary = meets(found.residuals, run_.tolerance());
  return found;
}

FittedRows LocalSearch::restored(arma::mat rows, arma::mat forces) {
  // Convergence is quadratic, or where the bounds are degenerate gains a factor of 2 to 4 a step.
  constexpr int most_steps = 60;
  constexpr int most_slow_steps = 8;
  const auto timer = run_.time(Phase::termination);
  misfit_.seek_feasibility();
  newton_.start(std::move(rows));
  double mark = newton_.distance();
  for (int steps = 0, slow = 0; steps < most_steps && slow < most_slow_steps; ++steps, ++slow) {
    if (newton_.distance() <= 0.5 * fit_.negligible_violation) break;
    newton_.step(0.0);
    if (newton_.distance() > 0.5 * mark) continue;
    mark = newton_.distance();
    slow = 0;
  }
  return judged(newton_.rows(), std::move(forces));
}

FittedRows LocalSearch::within_bounds(arma::mat rows, arma::mat forces) {
  // The multipliers converge at a rate of about 1 / strength, and the products grow as its root.
  constexpr double first_strength = 10.0;
  constexpr double growth = 5.0;
  constexpr double wanted_rate = 0.25;
  // Beyond this the distance is lost in the rounding of the penalties.
  constexpr double most_strength = 1e10;
  constexpr int most_rounds = 60;
  constexpr int steps_in_a_round = 50;
  // Rounds in which a stronger penalty leaves the violation as it was: then it is a local minimum.
  constexpr int most_stuck_rounds = 4;

  forces_ = std::move(forces);
  misfit_.penalise(first_strength, forces_);
  misfit_.evaluate(rows);
  mismatch_ = misfit_.mismatch();
  FittedRows best;
  double strength = first_strength;
  double goal = 0.3 * run_.tolerance();
  double accuracy = std::clamp(mismatch_, goal, std::max(goal, 1e-3));
  double previous = infinity;
  for (int round = 0, stuck = 0; round < most_rounds && stuck < most_stuck_rounds; ++round) {
    misfit_.penalise(strength, forces_);
    newton_.start(std::move(rows));
    descend(accuracy, steps_in_a_round);
    rows = newton_.rows();
    misfit_.evaluate(rows);
    mismatch_ = misfit_.mismatch();
    forces_ = misfit_.next_forces();
    if (run_.is_over()) break;
    if (std::max(mismatch_, accuracy) <= goal) {
      FittedRows found = restored(rows, forces_);
      if (found.is_solved()) return found;
      if (found.is_feasible) best = std::move(found);
      goal *= 0.1;
      if (goal < epsilon) break;
    } else if (mismatch_ > std::max(goal, wanted_rate * previous)) {
      // A single bound gives way only to a penalty that outweighs its rows.
      const bool is_overpowering = strength > 100.0 * static_cast<double>(fit_.n);
      stuck = is_overpowering && mismatch_ > 0.8 * previous ? stuck + 1 : 0;
      strength = std::min(growth * strength, most_strength);
    }
    previous = mismatch_;
    accuracy = std::max(goal, std::min(0.3 * accuracy, 0.1 * mismatch_));
  }
  if (best.is_feasible) return best;
  return run_.is_over() ? judged(std::move(rows), forces_) : restored(std::move(rows), forces_);
}

}  // namespace svip::detail::calibration
