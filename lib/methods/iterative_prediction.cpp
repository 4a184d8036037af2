// The sub-problem is a strongly monotone inclusion of its own. It is solved by Tseng's
// forward-backward-forward method, with Anderson acceleration.
#include <utility>

#include "methods/anderson.hpp"
#include "methods/forward_step.hpp"
#include "methods/predictions.hpp"
#include "support/deadline.hpp"

namespace svip::detail {
namespace {

class IterativePrediction final : public Prediction {
 public:
  IterativePrediction(Inclusion& block, Metric metric, bool exact)
      : block_(block),
        metric_(std::move(metric)),
        exact_(exact),
        step_(block,
              {[this](View u, Span value) { evaluate(u, value); },
               [this](View metric, Span u) { resolve(metric, u); },
               [this](Span metric) { admit(metric); }},
              arma::zeros(block.size()), block.forward_shape()),
        anderson_(block.size(), Anderson::max_memory),
        centre_(block.size()),
        point_(block.size()),
        image_(block.size()),
        difference_(block.size()),
        forward_value_(block.size(), arma::fill::zeros) {}

  void set_penalty(double rho) override {
    metric_.set_penalty(rho);
    arma::vec shape = borrow(metric_.diagonal()) + block_.forward_shape();
    for (std::size_t i = 0; i < shape.n_elem; ++i) {
      if (shape[i] == 0.0) shape[i] = block_.stiffness(i);
    }
    weights_ = arma::sqrt(shape);
    step_.set_shape(std::move(shape));
  }

  void predict(View centre, View force, Span u) override {
    assign(centre_, centre);
    ++calls_;
    solve(force, u, exact_ ? 1e-11 : 1e-3 / square(1.0 + calls_ / 100.0));
  }

  Direction direction(View centre, View u) override { return metric_.exact_direction(centre, u); }

  void project(View force, Span u) override {
    assign(centre_, u);
    projecting_ = true;
    solve(force, u, 1e-11);
    projecting_ = false;
  }

  [[nodiscard]] View metric() const override { return metric_.diagonal(); }
  [[nodiscard]] bool is_proximal() const override { return true; }
  [[nodiscard]] std::string name() const override { return "inner iterations"; }

 private:
  /// Stops when the last inner step is `accuracy` times the distance from the centre.
  void solve(View force, Span u, double accuracy) {
    constexpr int max_steps = 2000;
    assign(point_, centre_);
    anderson_.restart();
    step_.relax();
    for (int count = 0; count < max_steps; ++count) {
      const Direction& direction = step_.take(point_, force, u);
      const View metric = step_.metric();
      const View outer = metric_.diagonal();
      const auto [travelled2, size2] = sum_entries<2>(u.size(), [&](std::size_t i) {
        image_[i] = point_[i] - direction.d[i];
        // The error may exceed the last step by as much as the inner metric exceeds G.
        const double travelled = (u[i] - centre_[i]) * (exact_ ? 1.0 : outer[i] / metric[i]);
        return std::array{metric[i] * square(travelled), metric[i] * square(u[i])};
      });
      if (direction.delta_norm2 <= square(accuracy) * travelled2 + square(8 * epsilon) * size2) {
        break;
      }
      if (!Deadline::current().leaves({})) break;  // the solve ends with this iteration
      if (step_.take_metric_change()) anderson_.reset();
      anderson_.advance(point_, image_, 1.0, weights_);
    }
  }

  /// The smooth part of the sub-problem: G (u - centre), plus the forward part of f.
  void evaluate(View u, Span value) {
    for_entries(u.size(), [&](std::size_t i) { difference_[i] = u[i] - centre_[i]; });
    metric_.apply(difference_, value);
    if (projecting_ || !block_.has_forward_part()) return;
    block_.evaluate_forward(u, forward_value_);
    add_scaled(value, 1.0, forward_value_);
  }

  void resolve(View metric, Span u) {
    if (!projecting_) return block_.resolve(metric, u);
    for_entries(u.size(), [=](std::size_t i) { u[i] /= metric[i]; });
    block_.project(metric, u);
  }

  void admit(Span metric) const { block_.admit(metric); }

  Inclusion& block_;
  Metric metric_;
  bool exact_;
  bool projecting_ = false;
  double calls_ = 0.0;
  ForwardStep step_;
  Anderson anderson_;
  arma::vec weights_;
  arma::vec centre_;
  arma::vec point_;
  arma::vec image_;
  arma::vec difference_;
  arma::vec forward_value_;
};

}  // namespace

std::unique_ptr<Prediction> make_iterative_prediction(const Subproblem& subproblem, Metric metric,
                                                      bool exact) {
  return std::make_unique<IterativePrediction>(subproblem.block, std::move(metric), exact);
}

}  // namespace svip::detail
