// u = (G + f + N_X)^-1 (G centre + force), for a diagonal G.
#include <utility>

#include "methods/predictions.hpp"

namespace svip::detail {
namespace {

class ResolventPrediction final : public Prediction {
 public:
  ResolventPrediction(const Subproblem& subproblem, arma::vec diagonal, bool linearised)
      : block_(subproblem.block),
        metric_(subproblem, std::move(diagonal)),
        linearised_(linearised),
        has_own_proximal_term_(linearised || subproblem.proximal_share > 0.0 ||
                               (subproblem.R && !subproblem.R->is_zero())) {}

  void set_penalty(double rho) override {
    metric_.set_penalty(rho);
    const double before = arma::accu(borrow(metric_.diagonal()));
    block_.admit(metric_.diagonal());
    raised_ = raised_ || arma::accu(borrow(metric_.diagonal())) > (1.0 + 1e-9) * before;
  }

  void predict(View centre, View force, Span u) override {
    block_.resolve(metric_.diagonal(), centre, force, u);
  }

  Direction direction(View centre, View u) override { return metric_.exact_direction(centre, u); }

  void project(View force, Span u) override { block_.project(metric_.diagonal(), force, u); }

  [[nodiscard]] View metric() const override { return metric_.diagonal(); }
  [[nodiscard]] bool is_proximal() const override { return has_own_proximal_term_ || raised_; }

  [[nodiscard]] std::string name() const override {
    if (block_.alternates()) return linearised_ ? "linearised, alternating" : "alternating";
    return linearised_ ? "linearised" : "closed form";
  }

 private:
  Inclusion& block_;
  Metric metric_;
  bool linearised_;
  bool has_own_proximal_term_;
  bool raised_ = false;
};

}  // namespace

std::unique_ptr<Prediction> make_resolvent_prediction(const Subproblem& subproblem,
                                                      arma::vec diagonal, bool linearised) {
  return std::make_unique<ResolventPrediction>(subproblem, std::move(diagonal), linearised);
}

}  // namespace svip::detail
