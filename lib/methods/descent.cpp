#include "methods/descent.hpp"

#include <algorithm>

namespace svip::detail {

void Descent::predict(View w) {
  const PointView old = splitting_.parts(w);
  BoundProblem& problem = splitting_.problem;
  const Span multiplier = multiplier_;
  {
    const auto timer = run_.time(Phase::step);
    problem.constraint_residual(old.x, old.y, residual_);
    splitting_.H().apply(residual_, multiplier);
    for_entries(multiplier.size(),
                [=](std::size_t i) { multiplier[i] = old.lambda[i] - multiplier[i]; });
  }

  // Both sub-problems read only the old point. Two triangular solves, each serial, run at once.
  const bool at_once = x_.prediction.is_factorised() && y_.prediction.is_factorised();
  const int threads =
      at_once ? std::min(2, threads_for(4 * std::min(old.x.size(), old.y.size()))) : 1;
  for_tasks(2, threads, [&](std::size_t block) {
    if (block == 0) predict_block(x_, old.x, Phase::x_prediction);
    if (block == 1) predict_block(y_, old.y, Phase::y_prediction);
  });

  // lambda~ = lambda - tau H (A x~ + B y~ - b)
  const auto timer = run_.time(Phase::step);
  problem.constraint_residual(x_.predicted, y_.predicted, predicted_residual_);
  splitting_.H().apply(predicted_residual_, multiplier);
  for_entries(multiplier.size(),
              [=, out = splitting_.lambda(), tau = settings_.tau](std::size_t i) {
                out[i] = old.lambda[i] - tau * multiplier[i];
              });
}

Descent::StepLength Descent::measure(View w) {
  const auto timer = run_.time(Phase::step);
  const PointView old = splitting_.parts(w);
  x_.direction = x_.prediction.direction(old.x, x_.predicted);
  y_.direction = y_.prediction.direction(old.y, y_.predicted);

  // delta_lambda = tau H r~, so its G-norm needs no H^-1; and e = A delta_x + B delta_y = r - r~.
  const View weighted = multiplier_;  // H r~
  const View r = residual_;
  const View r_new = predicted_residual_;
  const auto [weighted_r_new, weighted_e] = sum_entries<2>(r.size(), [=](std::size_t i) {
    return std::array{weighted[i] * r_new[i], weighted[i] * (r[i] - r_new[i])};
  });
  const double lambda_norm2 = settings_.tau * weighted_r_new;
  const double delta_norm2 = x_.direction.delta_norm2 + y_.direction.delta_norm2 + lambda_norm2;
  const double d_norm2 = x_.direction.d_norm2 + y_.direction.d_norm2 + lambda_norm2;

  // With exact predictions the errors are zero and d = delta, which is the paper's formula.
  const double phi =
      delta_norm2 + weighted_e - x_.direction.error_product - y_.direction.error_product;
  const double alpha = d_norm2 > 0.0 ? phi / ((settings_.beta1 + settings_.beta2) * d_norm2) : 0.0;
  return {phi, alpha, delta_norm2};
}

Iteration::Step Descent::correct(View w, Span image) {
  const double beta = settings_.beta1 + settings_.beta2;
  const double proved = settings_.gamma * measure(w).alpha;
  // Anderson's method needs one map, so it gets the unit step and keeps the proved one in reserve.
  // A projected step cannot be rescaled afterwards: it is the proved one, at most the unit step.
  const bool projects = x_.projects || y_.projects;
  const double unit = 1.0 / beta;
  const double step = settings_.published ? proved : projects ? std::min(proved, unit) : unit;

  const auto timer = run_.time(Phase::correction);
  const PointView old = splitting_.parts(w);
  correct_block(x_, old.x, step, image.first(old.x.size()));
  correct_block(y_, old.y, step, image.subspan(old.x.size(), old.y.size()));
  // The last block of G^-1 D is delta_lambda.
  for_entries(old.lambda.size(), [=, next = image.last(old.lambda.size()),
                                  predicted = splitting_.lambda()](std::size_t i) {
    next[i] = old.lambda[i] - step * beta * (old.lambda[i] - predicted[i]);
  });

  const bool x_changed = x_.prediction.take_metric_change();
  const bool y_changed = y_.prediction.take_metric_change();
  if (x_changed || y_changed) update_weights();
  return {.safe_fraction = settings_.published || projects ? 1.0 : proved / step,
          .map_changed = x_changed || y_changed};
}

void Descent::predict_block(BlockState& state, View centre, Phase phase) {
  const auto timer = run_.time(phase);
  state.matrix.apply_transpose(multiplier_, state.force);
  state.prediction.predict(centre, state.force, state.predicted);
}

/// next = P_G[centre - step G^-1 (beta1 D + beta2 G d)].
void Descent::correct_block(BlockState& state, View centre, double step, Span next) const {
  const View d = state.direction.d;
  const double along_d = step * (settings_.beta2 + (state.projects ? 0.0 : settings_.beta1));
  for_entries(next.size(), [=](std::size_t i) { next[i] = centre[i] - along_d * d[i]; });
  if (!state.projects) return;

  // D = f(x~) - A' lambda~ + A' m, and lambda~ - m is the multiplier that the prediction used.
  const Span pull = state.pull;
  const View force = state.force;
  state.block.op().evaluate(state.predicted, pull);
  for_entries(next.size(), [=, along_D = step * settings_.beta1](std::size_t i) {
    pull[i] = -along_D * (pull[i] - force[i]);
  });
  state.prediction.project(pull, next);
}

Descent::BlockState::BlockState(Inclusion& inclusion, const Matrix& constraint, Prediction& solver,
                                Span result, const Settings& settings)
    : block(inclusion),
      matrix(constraint),
      prediction(solver),
      predicted(result),
      projects(settings.beta1 > 0.0 && inclusion.op().has_values() && inclusion.can_project()),
      own_force(matrix.is_diagonal() && matrix.rows() == result.size() && !projects &&
                        !solver.is_factorised()
                    ? 0
                    : result.size()),
      force(own_force),
      pull(projects ? result.size() : 0) {}

Descent::Descent(Splitting& splitting, Run& run)
    : splitting_(splitting),
      settings_(splitting.settings),
      run_(run),
      x_(splitting.problem.x, splitting.problem.A, *splitting.x_prediction, splitting.x(),
         settings_),
      y_(splitting.problem.y, splitting.problem.B, *splitting.y_prediction, splitting.y(),
         settings_),
      residual_(splitting.lambda().size()),
      predicted_residual_(residual_.n_elem),
      multiplier_(residual_.n_elem) {
  for (BlockState* state : {&x_, &y_}) {
    if (state->force.size() < state->predicted.size()) state->force = predicted_residual_;
  }
  update_weights();
}

arma::vec Descent::start(const PointView& point) {
  return arma::join_cols(borrow(point.x), borrow(point.y), borrow(point.lambda));
}

bool Descent::retune(Span w) {
  if (!splitting_.rebalance(run_)) return false;
  assign(w, splitting_.candidate());
  update_weights();
  return true;
}

View Descent::change(View w) {
  change_ = borrow(w) - borrow(splitting_.candidate());
  return change_;
}

void Descent::update_weights() {
  // Anderson's method hardly feels weights that are within a factor of four, so a long state saves
  // their space.
  constexpr double even_enough = 16.0;
  constexpr std::size_t long_state = 100'000;
  const Matrix& H = splitting_.H();
  const std::size_t length = whole_length(splitting_.candidate().size());
  if (length > long_state && H.kind() == Matrix::Kind::scalar && H.rows() > 0) {
    const double of_lambda = 1.0 / (settings_.tau * H.diagonal()[0]);
    const auto is_uneven = [=](View metric) {
      return largest_of(metric.size(), [=](std::size_t i) {
               return std::max(metric[i] / of_lambda, of_lambda / metric[i]);
             }) > even_enough;
    };
    if (!is_uneven(x_.prediction.metric()) && !is_uneven(y_.prediction.metric()))
      return weights_.reset();
  }
  weights_.set_size(splitting_.candidate().size());
  const auto parts = splitting_.problem.parts();
  assign(parts[0].of(weights_), x_.prediction.metric());
  assign(parts[1].of(weights_), y_.prediction.metric());
  weights_.tail(residual_.n_elem) = 1.0 / (settings_.tau * splitting_.H().diagonal());
  weights_ = arma::sqrt(weights_);
}

}  // namespace svip::detail
