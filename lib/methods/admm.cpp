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
    find_multiplier(w, y_.factor, multiplier);
    solve_block(y_, y_centre, multiplier);
    set_image(y_, y_.predicted);
    find_multiplier(w, 1.0, lambda);
  }
  const auto timer = run_.time(Phase::x_prediction);
  add_residual(x_.factor, lambda, -x_.factor, multiplier);
  solve_block(x_, x_centre, multiplier);
  if (!has_x_in_state()) set_image(x_, x_.predicted);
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
  has_x_in_state() ? move_towards(rows, splitting_.lambda()) : add_residual(1.0, w, -gamma, image);
  move_towards(x_.in_state, x_.predicted);
  move_towards(y_.in_state, y_.predicted);
  return {.safe_fraction = reflects ? 0.5 : 1.0};
}

void Admm::set_image(BlockState& state, View u) {
  if (!state.is_scalar) state.matrix.apply(u, state.product);
  state.image = state.is_scalar ? u : View(state.product);
}

View Admm::load_centre(BlockState& state, View w) {
  if (state.in_state.size == 0) {
    if (state.centre.empty()) return state.predicted;
    assign(state.centre, state.predicted);
    return state.centre;
  }
  set_image(state, state.in_state.read(w));
  return state.in_state.read(w);
}

void Admm::solve_block(BlockState& state, View centre, View multiplier) {
  if (!state.is_scalar) state.matrix.apply_transpose(multiplier, state.force);
  state.prediction.predict(centre, state.is_scalar ? multiplier : View(state.force),
                           state.predicted);
}

void Admm::find_multiplier(View w, double scale, Span out) {
  if (has_x_in_state()) return add_residual(scale, w, -scale, out);
  splitting_.weigh([y = y_.image, B = y_.factor](std::size_t i) { return B * y[i]; },
                   [=](std::size_t i, double weighted) { out[i] = scale * (w[i] - weighted); });
}

void Admm::add_residual(double scale, View from, double weight, Span out) {
  splitting_.weigh(
      [A = x_.factor, x = x_.image, B = y_.factor, y = y_.image,
       b = View(splitting_.problem.b)](std::size_t i) { return A * x[i] + B * y[i] - b[i]; },
      [=](std::size_t i, double weighted) { out[i] = scale * from[i] + weight * weighted; });
}

Admm::BlockState::BlockState(const Matrix& constraint, Prediction& solver, Span result,
                             std::size_t offset)
    : matrix(constraint),
      prediction(solver),
      predicted(result),
      in_state{offset, solver.is_proximal() ? result.size() : 0},
      is_scalar(constraint.kind() == Matrix::Kind::scalar && !constraint.is_zero()),
      factor(is_scalar && !result.empty() ? constraint.diagonal()[0] : 1.0),
      product(is_scalar ? 0 : constraint.rows()),
      centre(solver.is_factorised() ? result.size() - in_state.size : 0),
      force(is_scalar ? 0 : result.size()) {}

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
  set_image(x_, x_.predicted);
  set_image(y_, y_.predicted);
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
    set_image(x_, x_.predicted);
    add_residual(1.0, splitting_.lambda(), 1.0, v);
  } else {
    splitting_.weigh([y = y_.image, B = y_.factor](std::size_t i) { return B * y[i]; },
                     [v, lambda = splitting_.lambda()](std::size_t i, double weighted) {
                       v[i] = lambda[i] + weighted;
                     });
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
  add_residual(1.0, w, -1.0, w);
  return true;
}

View Admm::change(View /*w*/) {
  change_ = previous_ - borrow(splitting_.candidate());
  assign(previous_, splitting_.candidate());
  return change_;
}

}  // namespace svip::detail
