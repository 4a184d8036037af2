#include "methods/splitting.hpp"

#include "methods/admm.hpp"
#include "methods/anderson.hpp"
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

/// A linearised block's step is as short as its longest rows make it. So each penalty is divided by
/// the sum of the sizes of its row's equilibrated entries, which is Pock and Chambolle's scaling.
void soften_long_rows(const std::vector<BoundProblem::Part>& linearised, arma::vec& penalties) {
  arma::vec lengths(penalties.n_elem, arma::fill::zeros);
  for (const BoundProblem::Part& part : linearised) {
    part.matrix.for_each([&](std::size_t i, std::size_t j, double value) {
      lengths[i] += std::abs(value) * std::sqrt(penalties[i] / part.block.stiffness(j));
    });
  }
  penalties /= arma::clamp(lengths, 1.0, infinity);
}

/// Scaling row i by e_i is the same as the penalty H_ii = e_i^2, and scaling a column is the same
/// as a diagonal proximal term. So the problem itself is never scaled, and needs no unscaling.
Matrix find_penalties(BoundProblem& problem, const Settings& settings, View metric,
                      const std::vector<BoundProblem::Part>& linearised) {
  if (settings.H) return *settings.H;
  if (metric.empty()) return {1.0, problem.b.n_elem, problem.b.n_elem};
  arma::vec penalties = 1.0 / borrow(problem.rows().read(metric));
  if (!linearised.empty()) soften_long_rows(linearised, penalties);
  for (const BoundProblem::Part& part : problem.parts()) {
    even_out(part.block, part.matrix, penalties);
  }
  if (!settings.penalty_factors.empty()) penalties %= settings.penalty_factors;
  // Equal penalties, as a cone or a norm makes them, need not be read in each pass.
  if (!penalties.empty() && penalties.max() <= (1.0 + 1e-12) * penalties.min()) {
    return {penalties[0], penalties.n_elem, penalties.n_elem};
  }
  return Matrix::from_diagonal(std::move(penalties));
}

/// Closed forms stall at the kink of a norm while a multiplier creeps across it, at a speed in
/// proportion to the penalty. That shows at once, and a new penalty costs nothing.
bool stalls_at_kinks(const Splitting& splitting) {
  return splitting.settings.method == Method::admm && !splitting.is_factorised() &&
         !splitting.x_prediction->is_proximal() && !splitting.y_prediction->is_proximal() &&
         !(splitting.problem.x.op().has_values() && splitting.problem.y.op().has_values());
}

}  // namespace

Splitting::Splitting(BoundProblem& bound, const Settings& chosen, Kept& kept, View metric)
    : problem(bound),
      settings(chosen),
      sizes_(bound.sizes()),
      kept_(kept),
      candidate_(sizes_.x + sizes_.y + sizes_.constraints, arma::fill::zeros),
      checkpoint_(candidate_.n_elem, arma::fill::none),
      image_(sizes_.constraints, arma::fill::none),
      weighted_(settings.H ? sizes_.constraints : 0) {
  if (!metric.empty() && !settings.H && !settings.R && !settings.S) {
    for (const BoundProblem::Part& part : problem.parts()) {
      part.block.set_stiffness(part.read(metric));
    }
  }
  const double rho = settings.H ? 1.0 : kept.penalty.value_or(settings.penalty);
  choose_predictions(rho, metric);
  set_penalty(rho);
}

void Splitting::choose_predictions(double rho, View metric) {
  const auto parts = problem.parts();
  const std::array predictions{&x_prediction, &y_prediction};
  const auto subproblem = [&](std::size_t k) -> Subproblem {
    return {.block = parts[k].block,
            .A = parts[k].matrix,
            .H = unit_H_,
            .rho = rho,
            .R = k == 0 ? settings.R : settings.S,
            .proximal_share = settings.method == Method::descent ? 0.05 : 0.0,
            .takes_errors = settings.method != Method::admm,
            .needs_definite_metric = settings.method != Method::admm,
            .factor = k == 0 ? kept_.x_factor : kept_.y_factor};
  };
  unit_H_ = find_penalties(problem, settings, metric, {});
  x_prediction = choose_prediction(subproblem(0));
  y_prediction = choose_prediction(subproblem(1));
  if (settings.may_defer_factors) defer_dear_factors();

  std::vector<BoundProblem::Part> linearised;
  for (std::size_t k = 0; k < 2; ++k) {
    if (!*predictions[k] && !parts[k].matrix.is_diagonal()) linearised.push_back(parts[k]);
  }
  if (!linearised.empty()) unit_H_ = find_penalties(problem, settings, metric, linearised);
  for (std::size_t k = 0; k < 2; ++k) {
    std::unique_ptr<Prediction>& prediction = *predictions[k];
    if (prediction && !linearised.empty()) prediction = choose_prediction(subproblem(k));
    if (!prediction) prediction = linearise(subproblem(k));
  }
  // Curvature in every variable damps the rotations that Halpern's method is for.
  const auto is_flat = [](const BoundProblem::Part& part) {
    return part.size > 0 && part.block.op().slope().min() <= 0.0;
  };
  is_anchored_ = settings.method == Method::admm && std::ranges::any_of(linearised, is_flat) &&
                 !problem.x.has_forward_part() && !problem.y.has_forward_part();
}

/// Costs are in entries of a sparse product.
void Splitting::defer_dear_factors() {
  // Of a typical solve with a factor, whose dense kernels do five flops in the time of an entry.
  constexpr double iterations = 300.0;
  constexpr double factorisations = 5.0;
  constexpr double flop = 0.2;
  // Two products, and the passes over the unknowns.
  const double iteration =
      2.0 * static_cast<double>(problem.work()) + 15.0 * static_cast<double>(candidate_.n_elem);
  if (iteration < 1e5) return;  // the solve is over in a moment either way
  const auto defer = [&](const Inclusion& block, std::unique_ptr<Prediction>& prediction,
                         SparseFactor& factor) {
    if (!prediction || !prediction->is_factorised() || block.has_forward_part()) return;
    const SparseFactor::Cost cost = prediction->factor_cost();
    const double extra =
        (factorisations * flop * cost.flops + iterations * 2.0 * cost.entries) / iteration;
    // A factor seldom saves less than a third of the iterations.
    if (extra < 0.5 * iterations) return;
    deferred_cost_ = std::max(deferred_cost_, iterations) + extra;
    prediction.reset();
    factor.release();
  };
  defer(problem.x, x_prediction, kept_.x_factor);
  defer(problem.y, y_prediction, kept_.y_factor);
}

PointView Splitting::parts(View w) const {
  return {w.first(sizes_.x), w.subspan(sizes_.x, sizes_.y), w.last(sizes_.constraints)};
}

void Splitting::set_penalty(double rho) {
  kept_.penalty = rho_ = rho;
  if (settings.H || sizes_.constraints == 0) {
    H_ = unit_H_;
  } else if (unit_H_.kind() == Matrix::Kind::diagonal) {
    H_ = Matrix::from_diagonal(rho * unit_H_.diagonal());
  } else {
    H_ = Matrix(rho * unit_H_.diagonal()[0], sizes_.constraints, sizes_.constraints);
  }
  x_prediction->set_penalty(rho);
  y_prediction->set_penalty(rho);
}

void Splitting::begin(std::int64_t iteration) {
  using Pace = PenaltySchedule::Pace;
  // A factor that served an earlier solve is kept, unless this one proves much harder.
  schedule_ = is_factorised()
                  ? PenaltySchedule(iteration + 2 * kept_.iterations + 2, 3.0)
                  : PenaltySchedule(iteration + 2, 1.5,
                                    stalls_at_kinks(*this) ? Pace::hasty : Pace::steady);
  has_checkpoint_ = false;
}

bool Splitting::rebalance(Run& run) {
  if (settings.published || !schedule_.is_due(run.iterations())) return false;
  const auto timer = run.time(Phase::factorisation);
  const bool adapts = std::exchange(has_checkpoint_, true) && !settings.H && sizes_.constraints > 0;
  if (!adapts) assign(checkpoint_, candidate_);
  const double factor = adapts ? schedule_.damp(suggested_factor()) : 1.0;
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

/// From the move since the checkpoint, which it brings up to date.
double Splitting::suggested_factor() {
  const auto travel = [&](const Range& range, const auto& weight) {
    return sum_of(range.size, [weight, now = range.read(candidate_),
                               then = range.of(checkpoint_)](std::size_t i) {
      return weight(i) * square(now[i] - std::exchange(then[i], now[i]));
    });
  };
  const auto block_travel = [&](const Prediction& prediction, const BoundProblem::Part& part) {
    if (prediction.is_factorised()) {
      add_scaled(part.of(checkpoint_), -1.0, part.read(candidate_));
      part.matrix.apply(part.read(checkpoint_), image_);
      assign(part.of(checkpoint_), part.read(candidate_));
      H_.for_diagonal([&](std::size_t i, double h) { image_[i] *= std::sqrt(h); });
      return dot(image_, image_);
    }
    // A linearised block lags behind its constraints, and a stiffer penalty makes that worse.
    return (!part.matrix.is_diagonal() && prediction.is_proximal() ? 2.0 : 1.0) *
           travel(part, [metric = prediction.metric()](std::size_t i) { return metric[i]; });
  };
  const auto blocks = problem.parts();
  const double primal2 =
      0.5 * (block_travel(*x_prediction, blocks[0]) + block_travel(*y_prediction, blocks[1]));
  double dual2 = 0.0;
  if (H_.kind() == Matrix::Kind::scalar) {
    dual2 =
        travel(problem.rows(), [inverse = 1.0 / H_.diagonal()[0]](std::size_t) { return inverse; });
  } else {
    H_.for_diagonal([inverse = Span(image_)](std::size_t i, double h) { inverse[i] = 1.0 / h; });
    dual2 = travel(problem.rows(), [inverse = View(image_)](std::size_t i) { return inverse[i]; });
  }
  // The full correction would be the square root; half of it, in the logarithm, damps the noise.
  // But a stall wants nearly all of its rise, and the first steps suggest falls that are soon
  // undone.
  const double exponent = !stalls_at_kinks(*this) ? 0.25 : dual2 > primal2 ? 0.4 : 0.15;
  return std::pow(dual2 / primal2, exponent);
}

std::unique_ptr<TwoBlockMethod> make_method(Splitting& splitting, Run& run) {
  if (splitting.settings.method == Method::admm) return std::make_unique<Admm>(splitting, run);
  return std::make_unique<Descent>(splitting, run);
}

std::size_t whole_length(std::size_t own) {
  const Team* team = SpreadVectors::team();
  return team != nullptr ? static_cast<std::size_t>(team->sum(static_cast<double>(own))) : own;
}

std::size_t anderson_memory(const Settings& settings, std::size_t state_size) {
  if (settings.published) return 0;
  return state_size > 1'000'000 ? 3 : state_size > 100'000 ? 5 : Anderson::max_memory;
}

}  // namespace svip::detail
