#include <utility>

#include "methods/forward_step.hpp"
#include "methods/predictions.hpp"

namespace svip::detail {
namespace {

class ExplicitPrediction final : public Prediction {
 public:
  ExplicitPrediction(Inclusion& block, arma::vec diagonal)
      : block_(block),
        step_(block,
              {[&block](View u, Span value) { block.evaluate_forward(u, value); },
               [&block](View metric, Span u) { block.resolve(metric, u); },
               [&block](Span metric) { block.admit(metric); }},
              std::move(diagonal), block.forward_shape()) {}

  void set_penalty(double rho) override { step_.set_penalty(rho); }
  void predict(View centre, View force, Span u) override { step_.take(centre, force, u); }
  Direction direction(View /*centre*/, View /*u*/) override { return step_.direction(); }

  void project(View force, Span u) override { block_.project(step_.metric(), force, u); }

  [[nodiscard]] View metric() const override { return step_.metric(); }
  [[nodiscard]] bool is_proximal() const override { return true; }
  bool take_metric_change() override { return step_.take_metric_change(); }
  bool relax_metric() override { return step_.relax(); }
  [[nodiscard]] std::string name() const override { return "explicit"; }

 private:
  Inclusion& block_;
  ForwardStep step_;
};

}  // namespace

std::unique_ptr<Prediction> make_explicit_prediction(const Subproblem& subproblem,
                                                     arma::vec diagonal) {
  return std::make_unique<ExplicitPrediction>(subproblem.block, std::move(diagonal));
}

}  // namespace svip::detail
