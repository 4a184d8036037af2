#include "methods/admm.hpp"

namespace svip::detail {

void Admm::predict(View w) {
  const Span multiplier = multiplier_;
  const Span lambda = splitting_.lambda();
  auto x_timer = run_.time(Phase::x_prediction);
  const View x_centre = load_centre(x_, w);
  x_timer.stop();

  // The start supplies the first y and lambda.
  if (!std::exchange(at_start_, false)) {
    const auto timer = run_.time(Phase::y_prediction);
    const View y_centre = load_centre(y_, w);
    find_multiplier(w, multiplier);
    solve_block(y_, y_centre, multiplier);
    y_.matrix.apply(y_.predicted, y_.image);
    find_multiplier(w, lambda);
  }
  const auto timer = run_.time(Phase::x_prediction);
  add_residual(lambda, -1.0, multiplier);
  solve_block(x_, x_centre, multiplier);
  if (!has_x_in_state()) x_.matrix.apply(x_.predicted, x_.image);
}

Iteration::Step Admm::correct(View w, Span image) {
  const auto timer = run_.time(Phase::correction);
  // Halpern's anchor makes even a full reflection converge.
  const Settings& settings = splitting_.settings;
  const bool reflects = splitting_.is_anchored() && !settings.has_given_gamma;
  const double gamma = reflects ? 2.0 : settings.gamma;
  const auto move_towards = [&](const Range& range, View u) {
    for_entries(range.size, [=, centre = range.read(w), next = range.of(image)](std::size_t i) {
      next[i] = centre[i] + gamma * (u[i] - centre[i]);
    });
  };
  // v+ = v - gamma H (A x + B y - b)
  const Range rows{0, multiplier_.n_elem};
  has_x_in_state() ? move_towards(rows, splitting_.lambda()) : add_residual(w, -gamma, image);
  move_towards(x_.in_state, x_.predicted);
  move_towards(y_.in_state, y_.predicted);
  return {.safe_fraction = reflects ? 0.5 : 1.0};
}

View Admm::load_centre(BlockState& state, View w) {
  if (state.in_state.size == 0) {
    if (state.centre.empty()) return state.predicted;
    assign(state.centre, state.predicted);
    return state.centre;
  }
  state.matrix.apply(state.in_state.read(w), state.image);
  return state.in_state.read(w);
}

void Admm::solve_block(BlockState& state, View centre, View multiplier) {
  state.matrix.apply_transpose(multiplier, state.force);
  state.prediction.predict(centre, state.force, state.predicted);
}

void Admm::find_multiplier(View w, Span out) {
  if (has_x_in_state()) return add_residual(w, -1.0, out);
  splitting_.weigh([y = y_.image.memptr()](std::size_t i) { return y[i]; },
                   [=](std::size_t i, double weighted) { out[i] = w[i] - weighted; });
}

void Admm::add_residual(View from, double factor, Span out) {
  splitting_.weigh(
      [x = x_.image.memptr(), y = y_.image.memptr(),
       b = splitting_.problem.b.memptr()](std::size_t i) { return x[i] + y[i] - b[i]; },
      [=](std::size_t i, double weighted) { out[i] = from[i] + factor * weighted; });
}

Admm::BlockState::BlockState(const Matrix& constraint, Prediction& solver, Span result,
                             std::size_t offset)
    : matrix(constraint),
      prediction(solver),
      predicted(result),
      in_state{offset, solver.is_proximal() ? result.size() : 0},
      image(constraint.rows()),
      centre(solver.is_factorised() ? result.size() - in_state.size : 0),
      force(result.size()) {}

Admm::Admm(Splitting& splitting, Run& run)
    : splitting_(splitting),
      run_(run),
      x_(splitting.problem.A, *splitting.x_prediction, splitting.x(), splitting.lambda().size()),
      y_(splitting.problem.B, *splitting.y_prediction, splitting.y(), x_.in_state.end()),
      multiplier_(splitting.lambda().size()) {}

arma::vec Admm::start(const PointView& point) {
  assign(splitting_.x(), point.x);
  assign(splitting_.y(), point.y);
  assign(splitting_.lambda(), point.lambda);
  splitting_.problem.y.project(splitting_.y());
  x_.matrix.apply(x_.predicted, x_.image);
  y_.matrix.apply(y_.predicted, y_.image);
  if (splitting_.settings.published) previous_ = to_vector(splitting_.candidate());
  arma::vec w(y_.in_state.end());
  encode_candidate(w);
  // A y that we did not predict is no fixed point of the y step, so it must not enter the history.
  at_start_ = splitting_.settings.published;
  return w;
}

void Admm::encode_candidate(Span w) {
  const Span v = w.first(multiplier_.n_elem);
  if (has_x_in_state()) {
    x_.matrix.apply(x_.predicted, x_.image);
    add_residual(splitting_.lambda(), 1.0, v);
  } else {
    splitting_.H().apply(y_.image, v);
    add_scaled(v, 1.0, splitting_.lambda());
  }
  weights_.set_size(w.size());
  weights_.head(v.size()) = 1.0 / splitting_.H().diagonal();
  for (const BlockState* state : {&x_, &y_}) {
    assign(state->in_state.of(w), state->predicted);
    assign(state->in_state.of(weights_), state->prediction.metric());
  }
  weights_ = arma::sqrt(weights_);
}

bool Admm::retune(Span w) {
  if (!splitting_.rebalance(run_)) return false;
  encode_candidate(w);
  // A plain step under the new penalty, so that the next prediction does not repeat this one.
  add_residual(w, -1.0, w);
  return true;
}

View Admm::change(View /*w*/) {
  change_ = previous_ - borrow(splitting_.candidate());
  assign(previous_, splitting_.candidate());
  return change_;
}

}  // namespace svip::detail
