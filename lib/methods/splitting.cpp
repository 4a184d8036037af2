#include "methods/splitting.hpp"

#include "methods/admm.hpp"
#include "methods/descent.hpp"

namespace svip::detail {
namespace {

/// A cone or a norm ties the steps of its variables. Where each row holds at most one of them,
/// evening out the penalties keeps that block's prediction exact.
void even_out(const Inclusion& block, const Matrix& matrix, arma::vec& penalties) {
  if (block.coupled_ranges().empty()) return;
  std::vector<bool> row_taken(matrix.rows());
  bool separate_rows = true;
  arma::vec diagonal(block.size(), arma::fill::zeros);
  matrix.for_each([&](std::size_t i, std::size_t j, double value) {
    separate_rows = separate_rows && !row_taken[i];
    row_taken[i] = true;
    diagonal[j] += penalties[i] * value * value / block.stiffness(j);
  });
  if (!separate_rows) return;
  arma::vec factors(block.size(), arma::fill::ones);
  for (const Range& range : block.coupled_ranges()) {
    const arma::vec own = diagonal.subvec(range.offset, range.end() - 1);
    if (own.min() == 0.0) continue;
    factors.subvec(range.offset, range.end() - 1) = std::exp(arma::mean(arma::log(own))) / own;
  }
  matrix.for_each([&](std::size_t i, std::size_t j, double) { penalties[i] *= factors[j]; });
}

/// Scaling row i by e_i is the same as the penalty H_ii = e_i^2, and scaling a column is the same
/// as a diagonal proximal term. So the problem itself is never scaled, and needs no unscaling.
Matrix apply_metric(BoundProblem& problem, const Settings& settings, View metric) {
  if (settings.H) return *settings.H;
  if (metric.empty()) return {1.0, problem.b.n_elem, problem.b.n_elem};
  arma::vec penalties = 1.0 / borrow(problem.rows().read(metric));
  for (const BoundProblem::Part& part : problem.parts()) {
    if (!settings.R && !settings.S) part.block.set_stiffness(part.read(metric));
    even_out(part.block, part.matrix, penalties);
  }
  if (!settings.penalty_factors.empty()) penalties %= settings.penalty_factors;
  return Matrix::from_diagonal(std::move(penalties));
}

}  // namespace

Splitting::Splitting(BoundProblem& bound, const Settings& chosen, Kept& kept, View metric)
    : problem(bound),
      settings(chosen),
      sizes_(bound.sizes()),
      kept_(kept),
      unit_H_(apply_metric(bound, chosen, metric)),
      candidate_(sizes_.x + sizes_.y + sizes_.constraints, arma::fill::zeros),
      checkpoint_(candidate_.n_elem, arma::fill::none),
      image_(sizes_.constraints, arma::fill::none) {
  const double rho = settings.H ? 1.0 : kept.penalty.value_or(settings.penalty);
  const auto prediction = [&](Inclusion& block, const Matrix& matrix,
                              const std::optional<Matrix>& proximal, SparseFactor& factor) {
    return choose_prediction(
        {.block = block,
         .A = matrix,
         .H = unit_H_,
         .rho = rho,
         .R = proximal,
         .proximal_share = settings.method == Method::descent ? 0.05 : 0.0,
         .takes_errors = settings.method != Method::admm,
         .needs_definite_metric = settings.method != Method::admm,
         .avoids_factor = settings.defers_factors && suits_deferral(block, matrix),
         .factor = factor});
  };
  x_prediction = prediction(problem.x, problem.A, settings.R, kept.x_factor);
  y_prediction = prediction(problem.y, problem.B, settings.S, kept.y_factor);
  set_penalty(rho);
}

PointView Splitting::parts(View w) const {
  return {w.first(sizes_.x), w.subspan(sizes_.x, sizes_.y), w.last(sizes_.constraints)};
}

void Splitting::set_penalty(double rho) {
  kept_.penalty = rho_ = rho;
  if (settings.H) {
    H_ = unit_H_;
  } else if (unit_H_.kind() == Matrix::Kind::diagonal) {
    H_ = Matrix::from_diagonal(rho * unit_H_.diagonal());
  } else {
    H_ = Matrix(rho, sizes_.constraints, sizes_.constraints);
  }
  x_prediction->set_penalty(rho);
  y_prediction->set_penalty(rho);
}

void Splitting::begin(std::int64_t iteration) {
  const bool factorised = x_prediction->is_factorised() || y_prediction->is_factorised();
  // A factor that served an earlier solve is kept, unless this one proves much harder.
  schedule_ = factorised ? PenaltySchedule(iteration + 2 * kept_.iterations + 2, 3.0)
                         : PenaltySchedule(iteration + 2, 1.5);
  has_checkpoint_ = false;
}

bool Splitting::rebalance(Run& run) {
  if (settings.published || !schedule_.is_due(run.iterations())) return false;
  const auto timer = run.time(Phase::factorisation);
  const double factor = has_checkpoint_ && !settings.H ? schedule_.damp(suggested_factor()) : 1.0;
  assign(checkpoint_, candidate_);
  has_checkpoint_ = true;
  const double previous = rho_;
  try {
    if (factor != 1.0) set_penalty(previous * factor);
  } catch (const NumericalFailure&) {
    set_penalty(previous);  // the new one is too extreme to factorise
  }
  const bool x_relaxed = x_prediction->relax_metric();
  const bool y_relaxed = y_prediction->relax_metric();
  return factor != 1.0 || x_relaxed || y_relaxed;
}

double Splitting::suggested_factor() {
  if (sizes_.constraints == 0) return 1.0;
  add_scaled(checkpoint_, -1.0, candidate_);
  const PointView moved = parts(checkpoint_);
  const arma::vec penalties = H_.diagonal();
  const auto travel = [&](const Prediction& prediction, const Matrix& matrix, View change) {
    if (prediction.is_factorised()) {
      matrix.apply(change, image_);
      return sum_of(image_.n_elem, [&](std::size_t i) { return penalties[i] * square(image_[i]); });
    }
    const View metric = prediction.metric();
    // A linearised block lags behind its constraints, and a stiffer penalty makes that worse.
    return (!matrix.is_diagonal() && prediction.is_proximal() ? 2.0 : 1.0) *
           sum_of(change.size(), [=](std::size_t i) { return metric[i] * square(change[i]); });
  };
  const double primal2 =
      0.5 * (travel(*x_prediction, problem.A, moved.x) + travel(*y_prediction, problem.B, moved.y));
  const double dual2 = sum_of(
      penalties.n_elem, [&](std::size_t i) { return square(moved.lambda[i]) / penalties[i]; });
  // The full correction would be the square root; half of it, in the logarithm, damps the noise.
  return std::pow(dual2 / primal2, 0.25);
}

std::unique_ptr<TwoBlockMethod> make_method(Splitting& splitting, Run& run) {
  if (splitting.settings.method == Method::admm) return std::make_unique<Admm>(splitting, run);
  return std::make_unique<Descent>(splitting, run);
}

bool suits_deferral(Inclusion& block, const Matrix& matrix) {
  return block.size() >= 20'000 && matrix.is_stored() && !matrix.is_diagonal() &&
         block.set().is_whole_space() && block.op().pieces().empty() &&
         block.op().slope().min() > 0.0;
}

std::size_t anderson_memory(const Settings& settings, std::size_t state_size) {
  if (settings.published) return 0;
  return state_size > 1'000'000 ? 3 : state_size > 100'000 ? 5 : Anderson::max_memory;
}

}  // namespace svip::detail
