// Douglas and Rachford's form of ADMM, in the argument v of the projection. With the cone's share a
// of the weights, the penalty rho and kappa = rho + a:
//
//     X = P(v),    Z = kappa (X - v),
//     Y = clip((2 rho X - kappa v + W^2 C) / (rho + W^2 - a)),
//     v+ = v + gamma rho / kappa (Y - X).
#include "linalg/packed.hpp"
#include "methods/anderson.hpp"
#include "methods/iteration.hpp"
#include "methods/penalty_schedule.hpp"
#include "models/calibration/first_guess.hpp"
#include "models/calibration/referee.hpp"
#include "models/calibration/routes.hpp"

namespace svip::detail::calibration {
namespace {

constexpr double relaxation = 1.8;
constexpr std::size_t anderson_history = 10;
/// Easy problems are solved by then. From there on the method's proof holds, and so does the limit
/// that shows a contradiction.
constexpr std::int64_t bold_iterations = 30;

class FusedAdmm final : public Iteration {
 public:
  FusedAdmm(const ScaledProblem& problem, FlooredCone& cone, double rho, bool tunes, Run& run)
      : problem_(problem),
        cone_(cone),
        run_(run),
        rho_(rho),
        tunes_(tunes),
        X_(packed_size(problem.layout), arma::fill::none),
        Y_(packed_size(problem.layout), arma::fill::none),
        schedule_(run.iterations() + 2, 2.0, PenaltySchedule::Pace::brisk) {}

  [[nodiscard]] double kappa() const { return rho_ + problem_.cone_weight; }
  [[nodiscard]] Candidate candidate() const { return {X_, Y_, kappa()}; }

  void predict(View v) override {
    {
      const auto timer = run_.time(Phase::psd_projection);
      cone_.project(v, X_);
    }
    project_on_box(v);
  }

  Step correct(View v, Span image) override {
    const auto timer = run_.time(Phase::correction);
    for_entries(v.size(), [=, X = X_.memptr(), Y = Y_.memptr(), step = relaxation * rho_ / kappa()](
                              std::size_t k) { image[k] = v[k] + step * (Y[k] - X[k]); });
    if (tunes_ && run_.iterations() < bold_iterations) step_boldly_on_diagonal(v, image);
    return {};
  }

  /// Balances how far Z and X have moved since the last look.
  bool retune(Span v) override {
    if (!tunes_ || !schedule_.is_due(run_.iterations())) return false;
    const View normal = cone_.normal();
    const bool has_checkpoint = std::exchange(has_checkpoint_, true);
    if (!has_checkpoint) X_then_ = Z_then_ = arma::vec(v.size(), arma::fill::zeros);
    const auto [primal2, dual2] = sum_entries<2>(v.size(), [&, kappa = kappa()](std::size_t k) {
      const double z = kappa * normal[k];
      const double weight = problem_.is_graded ? problem_.evening[k] : 1.0;
      return std::array{square(weight * (X_[k] - std::exchange(X_then_[k], X_[k]))),
                        square(weight * (z - std::exchange(Z_then_[k], z)))};
    });
    // X drifts where the weights are tiny; that is no reason to lose hold of Z.
    const double least = 0.15 * problem_.trace_ratio(Z_then_) / rho_;
    const double suggested = std::pow(std::sqrt(dual2 / primal2) / rho_, 0.75);
    const double wanted = std::max(suggested, least);
    // A change costs Anderson's history, which only a long run repays for less than this.
    const bool repays = run_.iterations() > 100 || wanted > 4.0 || wanted < 0.25;
    const double factor = has_checkpoint && repays ? schedule_.damp(wanted) : 1.0;
    if (factor == 1.0) return false;

    // The same X and Z under the new penalty; then a plain step.
    const double old_kappa = kappa();
    rho_ *= factor;
    cone_.scale_normal(old_kappa / kappa());
    for_entries(v.size(),
                [&, kappa = kappa()](std::size_t k) { v[k] = X_[k] - Z_then_[k] / kappa; });
    project_on_box(v);
    correct(v, v);
    return true;
  }

  [[nodiscard]] View weights() const override { return problem_.evening; }

 private:
  /// A diagonal entry of X answers the less to v, the harder its row presses on the cone. No one
  /// penalty suits such rows, so those that are held at a bound take a step in proportion.
  void step_boldly_on_diagonal(View v, Span image) {
    const Layout& layout = problem_.layout;
    read_diagonal(layout, cone_.normal(), stiffness_);
    stiffness_ = 1.0 + 2.0 * arma::abs(stiffness_) / problem_.unit;
    const double usual = arma::mean(stiffness_);
    for_columns_in_order(layout, [&](std::size_t j) {
      const std::size_t k = packed_column(layout, j);
      if (problem_.lower[k] != problem_.upper[k]) return;
      const double step = relaxation * std::clamp(stiffness_[j] / usual, 1.0, 4.0);
      image[k] = v[k] + step * (Y_[k] - X_[k]);
    });
  }

  void project_on_box(View v) {
    const auto timer = run_.time(Phase::box_projection);
    const View X = X_;
    const Span Y = Y_;
    const View target = problem_.target;
    const View weight2 = problem_.weight2;
    const View lower = problem_.lower;
    const View upper = problem_.upper;
    for_entries(
        v.size(), [=, rho = rho_, kappa = kappa(), a = problem_.cone_weight](std::size_t k) {
          Y[k] = clip(
              (2.0 * rho * X[k] - kappa * v[k] + weight2[k] * target[k]) / (rho + weight2[k] - a),
              lower[k], upper[k]);
        });
  }

  const ScaledProblem& problem_;
  FlooredCone& cone_;
  Run& run_;
  double rho_;
  bool tunes_;
  arma::vec X_;
  arma::vec Y_;
  arma::vec stiffness_ = arma::vec(problem_.n);
  PenaltySchedule schedule_;
  bool has_checkpoint_ = false;
  arma::vec X_then_;
  arma::vec Z_then_;
};

}  // namespace

Finding run_fused_admm(const Model& model, const FixedBlocks& blocks, Estimate start, Run& run,
                       BestBound& bound) {
  const SpreadVectors spread(model.layout.team());
  auto setup = run.time(Phase::setup);
  const ScaledProblem problem(model, true, start);
  FlooredCone cone(problem, model.floor, blocks.null_vectors);
  FirstGuess guess = first_guess(problem, start, cone);
  // A start may be the answer already, unless it is an unfinished stage's.
  const bool is_rough =
      start.matrix.empty() || (!start.forces.empty() && run.residuals().primal > 1e-4);
  // Forces that called for a new scaling are uneven, and those need a firmer hold.
  if (!start.forces.empty() && !model.is_graded) guess.penalty *= 3.5;
  start = {};
  // No one penalty suits the rows of a graded model until its scaling has settled, and then 1 does.
  FusedAdmm method(problem, cone, guess.penalty, !model.is_graded, run);
  Referee referee(model, problem, cone, blocks.room, run, bound);
  arma::vec v = std::move(guess.matrix);
  add_scaled(v, -1.0 / method.kappa(), guess.multiplier);
  guess.multiplier.reset();
  cone.scale_normal(1.0 / method.kappa());
  if (is_rough) cone.set_allowed_error(1e-3 * norm(v));
  run.offer_point([&] { return referee.estimate(method.candidate()); });
  setup.stop();

  Anderson anderson(v.n_elem, anderson_history);
  iterate(
      method, v, anderson, [&] { return referee.judge(method.candidate()); }, run);
  return referee.finding(method.candidate());
}

}  // namespace svip::detail::calibration
