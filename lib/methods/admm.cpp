#include "methods/admm.hpp"

namespace svip::detail {

void Admm::predict(View w) {
  const Span multiplier = multiplier_;
  const Span lambda = splitting_.lambda();
  const View v = w.first(lambda.size());
  const auto multiplier_at_y = [&](Span out) {  // v - H B y
    splitting_.H().apply(y_.image, out);
    for_entries(v.size(), [=](std::size_t i) { out[i] = v[i] - out[i]; });
  };

  // The start supplies the first y and lambda.
  if (!std::exchange(at_start_, false)) {
    const auto timer = run_.time(Phase::y_prediction);
    const View centre = load_centre(y_, w);
    multiplier_at_y(multiplier);
    solve_block(y_, centre, multiplier);
    multiplier_at_y(lambda);
  }
  const auto timer = run_.time(Phase::x_prediction);
  const View centre = load_centre(x_, w);
  weigh_residual(multiplier);
  for_entries(v.size(), [=](std::size_t i) { multiplier[i] = lambda[i] - multiplier[i]; });
  solve_block(x_, centre, multiplier);
}

Iteration::Step Admm::correct(View w, Span image) {
  const auto timer = run_.time(Phase::correction);
  const double gamma = splitting_.settings.gamma;
  // v+ = v - gamma H (A x + B y - b)
  const Span weighted = multiplier_;
  weigh_residual(weighted);
  for_entries(weighted.size(), [=](std::size_t i) { image[i] = w[i] - gamma * weighted[i]; });
  for (const BlockState* state : {&x_, &y_}) {
    const View centre = state->in_state.read(w);
    for_entries(centre.size(),
                [=, next = state->in_state.of(image), u = state->predicted](std::size_t i) {
                  next[i] = centre[i] + gamma * (u[i] - centre[i]);
                });
  }
  return {};
}

View Admm::load_centre(BlockState& state, View w) {
  if (state.in_state.size == 0) {
    assign(state.centre, state.predicted);
    return state.centre;
  }
  state.matrix.apply(state.in_state.read(w), state.image);
  return state.in_state.read(w);
}

void Admm::solve_block(BlockState& state, View centre, View multiplier) {
  state.matrix.apply_transpose(multiplier, state.force);
  state.prediction.predict(centre, state.force, state.predicted);
  state.matrix.apply(state.predicted, state.image);
}

void Admm::weigh_residual(Span out) {
  const Span residual = splitting_.H().is_diagonal() ? out : Span(residual_);
  for_entries(out.size(),
              [=, x = x_.image.memptr(), y = y_.image.memptr(), b = splitting_.problem.b.memptr()](
                  std::size_t i) { residual[i] = x[i] + y[i] - b[i]; });
  splitting_.H().apply(residual, out);
}

Admm::BlockState::BlockState(const Matrix& constraint, Prediction& solver, Span result,
                             std::size_t offset)
    : matrix(constraint),
      prediction(solver),
      predicted(result),
      in_state{offset, solver.is_proximal() ? result.size() : 0},
      image(constraint.rows()),
      centre(result.size() - in_state.size),
      force(result.size()) {}

Admm::Admm(Splitting& splitting, Run& run)
    : splitting_(splitting),
      run_(run),
      x_(splitting.problem.A, *splitting.x_prediction, splitting.x(), splitting.lambda().size()),
      y_(splitting.problem.B, *splitting.y_prediction, splitting.y(), x_.in_state.end()),
      residual_(splitting.lambda().size(), arma::fill::none),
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
  splitting_.H().apply(y_.image, v);
  add_scaled(v, 1.0, splitting_.lambda());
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
  return true;
}

View Admm::change(View /*w*/) {
  change_ = previous_ - borrow(splitting_.candidate());
  assign(previous_, splitting_.candidate());
  return change_;
}

}  // namespace svip::detail
