// Second-order cones, with the scaling of Nesterov and Todd: W own = W^-1 slack = lambda, and
// D = W^2 = eta^2 (2 w w' - J). A rotated cone is held as a plain one, and turned on the way in and
// out.
#include "methods/newton/barrier.hpp"
#include "methods/newton/lorentz_algebra.hpp"
#include "methods/newton/second_order_entries.hpp"
#include "sets/second_order_cone.hpp"

namespace svip::detail {
namespace {

class SecondOrderBarrier final : public Barrier {
 public:
  explicit SecondOrderBarrier(NewtonMatrix& matrix) : form_(matrix.form) {
    std::size_t size = 0;
    for (const ScaledForm::Block& block : form_.cones) {
      if (block.kind == Cone::Kind::semidefinite) continue;
      cones_.push_back({.block = block,
                        .held = {size, block.size},
                        .entries = {block, matrix},
                        .weight = std::max(1.0, static_cast<double>(block.size) / 4.0)});
      degree_ += cones_.back().weight;
      size += block.size;
    }
    for (arma::vec* each : {&own_, &slack_, &own_step_, &slack_step_, &w_, &lambda_, &work_,
                            &more_work_, &other_own_step_, &other_slack_step_}) {
      each->zeros(size);
    }
  }

  [[nodiscard]] double degree() const override { return degree_; }
  [[nodiscard]] double work() const override { return 100.0 * static_cast<double>(own_.n_elem); }

  void reset(Sides size) override {
    for (arma::vec* each : {&own_, &slack_, &own_step_, &slack_step_}) each->zeros();
    shift(size);
  }

  void centre(const FormPoint& point, View values, double mu) override {
    reset({});
    for (const Held& cone : cones_) {
      const Span primal = cone.of(cone.block.sign > 0.0 ? own_ : slack_);
      const Span dual = cone.of(cone.block.sign > 0.0 ? slack_ : own_);
      const Span difference = cone.of(work_);
      cone.gather(cone.block.read(cone.block.sign > 0.0 ? View(point.x) : values), 1.0, primal);
      cone.gather(cone.block.origin.read(point.y), -1.0, dual);
      for (std::size_t i = 0; i < primal.size(); ++i) difference[i] = primal[i] - dual[i];
      const double length = lorentz::tail_norm(difference);
      const auto [primal_high, dual_low] = central_pair(difference[0] + length, cone.weight * mu);
      const auto [primal_low, dual_high] = central_pair(difference[0] - length, cone.weight * mu);
      primal[0] = 0.5 * (primal_high + primal_low);
      dual[0] = 0.5 * (dual_high + dual_low);
      for (std::size_t i = 1; i < primal.size(); ++i) {
        const double direction = length > 0.0 ? difference[i] / length : 0.0;
        primal[i] = 0.5 * (primal_high - primal_low) * direction;
        dual[i] = 0.5 * (dual_low - dual_high) * direction;
      }
    }
  }

  [[nodiscard]] Sides lowest() const override {
    const auto eigenvalue = [](View a) { return a[0] - lorentz::tail_norm(a); };
    Sides least{infinity, infinity};
    for (const Held& cone : cones_) {
      const double root = std::sqrt(cone.weight);
      least.lower_to(Sides::of_cone(cone.block.sign, eigenvalue(cone.read(own_)) / root,
                                    eigenvalue(cone.read(slack_)) / root));
    }
    return least;
  }

  void shift(Sides amount) override {
    for (const Held& cone : cones_) {
      own_[cone.held.offset] += std::sqrt(cone.weight) * amount.of_own(cone.block.sign);
      slack_[cone.held.offset] += std::sqrt(cone.weight) * amount.of_slack(cone.block.sign);
    }
  }

  void write_unknowns(Span u) const override {
    for (const Held& cone : cones_) cone.gather(cone.read(own_), cone.block.sign, cone.block.of(u));
  }

  void write_point(FormPoint& point) const override {
    for (const Held& cone : cones_) {
      const Range origin = cone.block.origin;
      const bool on_variables = cone.block.sign > 0.0;
      cone.gather(cone.read(on_variables ? slack_ : own_), -1.0, origin.of(point.y));
      cone.gather(cone.read(on_variables ? own_ : slack_), 1.0,
                  Span(point.slack).subspan(origin.offset - form_.linear_end, origin.size));
    }
  }

  void subtract(View /*u*/, Span residual) override {
    for (const Held& cone : cones_) {
      cone.add(cone.read(slack_), -1.0, cone.block.of(residual));
    }
  }

  void linearise(double /*softness*/, NewtonMatrix& matrix) override {
    matrix.error_weights.resize(matrix.order(), 1.0);
    for (Held& cone : cones_) {
      find_scaling(cone);
      cone.entries.enter(cone.block, cone.read(w_), cone.eta, matrix);
    }
  }

  /// aim = -slack + W (lambda \ (target e - trust (W own_step) o (W^-1 slack_step))).
  void aim(double target, double trust, Span right_side) override {
    target_ = target;
    aim_ = -slack_;
    for (const Held& cone : cones_) {
      if (trust > 0.0) {
        const Span change = scaled_product(cone, 0.0, {-trust, 1.0});
        change[0] += cone.weight * target;
        aim_for(cone, change);
      }
      cone.add(cone.read(aim_), 1.0, cone.block.of(right_side));
    }
  }

  void aim_again(Sides steps, double target, Span right_side) override {
    for (const Held& cone : cones_) {
      const Span change = scaled_product(cone, 1.0, steps);
      const double length = lorentz::tail_norm(change);
      const double high = pull_towards(cone.weight * target, change[0] + length);
      const double low = pull_towards(cone.weight * target, change[0] - length);
      change[0] = 0.5 * (high + low);
      for (double& entry : change.subspan(1))
        entry *= length > 0.0 ? 0.5 * (high - low) / length : 0.0;
      aim_for(cone, change);
      cone.add(cone.read(aim_), 1.0, cone.block.of(right_side));
    }
    retract();
  }

  void retract() override {
    own_step_.swap(other_own_step_);
    slack_step_.swap(other_slack_step_);
  }

  /// D dw would lose digits, and with them feasibility.
  void follow(View du, View slack_steps) override {
    for (const Held& cone : cones_) {
      cone.gather(cone.block.read(du), cone.block.sign, cone.of(own_step_));
      cone.gather(cone.block.read(slack_steps), 1.0, cone.of(slack_step_));
    }
  }

  [[nodiscard]] Sides longest_steps() const override {
    Sides minus_inverse{-1e-300, -1e-300};
    for (const Held& cone : cones_) {
      minus_inverse.lower_to(Sides::of_cone(
          cone.block.sign,
          -lorentz::inverse_reach(cone.read(own_), cone.own_root, cone.read(own_step_)),
          -lorentz::inverse_reach(cone.read(slack_), cone.slack_root, cone.read(slack_step_))));
    }
    return {-1.0 / minus_inverse.primal, -1.0 / minus_inverse.dual};
  }

  [[nodiscard]] double product(Sides steps) const override {
    double sum = 0.0;
    for (const Held& cone : cones_) {
      const double of_own = steps.of_own(cone.block.sign);
      const double of_slack = steps.of_slack(cone.block.sign);
      for (std::size_t i = cone.held.offset; i < cone.held.end(); ++i) {
        sum += (own_[i] + of_own * own_step_[i]) * (slack_[i] + of_slack * slack_step_[i]);
      }
    }
    return sum;
  }

  /// A pair that comes much nearer to the boundary than the target jams all later steps. So the
  /// smaller of its two products must stay above a tenth of that, or not fall by much.
  bool admits(Sides steps) override {
    return std::ranges::all_of(cones_, [&](const Held& cone) {
      const double of_own = steps.of_own(cone.block.sign);
      const double of_slack = steps.of_slack(cone.block.sign);
      const Span own = cone.of(work_);
      const Span slack = cone.of(more_work_);
      for (std::size_t i = 0, k = cone.held.offset; i < own.size(); ++i, ++k) {
        own[i] = own_[k] + of_own * own_step_[k];
        slack[i] = slack_[k] + of_slack * slack_step_[k];
      }
      if (!(own[0] > lorentz::tail_norm(own) && slack[0] > lorentz::tail_norm(slack))) return false;
      const auto smaller_product = [](View a, View b) {
        return lorentz::determinant(a) * lorentz::determinant(b) /
               (a[0] * b[0] + lorentz::tail_product(a, b));
      };
      const double reached = smaller_product(own, slack);
      return reached >= 0.1 * cone.weight * target_ ||
             reached >= 0.7 * smaller_product(cone.read(own_), cone.read(slack_));
    });
  }

  void advance(Sides steps) override {
    for (const Held& cone : cones_) {
      for (std::size_t i = cone.held.offset; i < cone.held.end(); ++i) {
        own_[i] += steps.of_own(cone.block.sign) * own_step_[i];
        slack_[i] += steps.of_slack(cone.block.sign) * slack_step_[i];
      }
    }
  }

 private:
  struct Held {
    ScaledForm::Block block;
    Range held;  // in the vectors below
    SecondOrderEntries entries;
    /// Of its barrier. A large cone counts as the small ones that it could be split into; otherwise
    /// the path runs so close to its curved boundary that only short steps fit.
    double weight;
    double eta = 1.0;
    // Of the determinants.
    double own_root = 1.0;
    double slack_root = 1.0;

    [[nodiscard]] bool is_rotated() const { return block.kind == Cone::Kind::rotated; }
    [[nodiscard]] Span of(arma::vec& all) const { return held.of(all); }
    [[nodiscard]] View read(const arma::vec& all) const { return held.read(all); }
    /// to = factor from, or to += that, turned if the cone is rotated.
    void gather(View from, double factor, Span to) const {
      for (std::size_t i = 0; i < to.size(); ++i) to[i] = factor * from[i];
      if (is_rotated()) turn(to[0], to[1]);
    }
    void add(View from, double factor, Span to) const {
      std::size_t i = 0;
      if (is_rotated()) {
        std::array head{from[0], from[1]};
        turn(head[0], head[1]);
        for (; i < 2; ++i) to[i] += factor * head[i];
      }
      for (; i < to.size(); ++i) to[i] += factor * from[i];
    }
  };

  /// (W own) o (W^-1 slack) for the points that are `kept` times the pair plus the steps. It is
  /// left in the workspace.
  Span scaled_product(const Held& cone, double kept, Sides steps) {
    const Span own = cone.of(work_);
    const Span slack = cone.of(more_work_);
    lorentz::boost(cone.read(w_), 1.0, steps.of_own(cone.block.sign) * cone.eta,
                   cone.read(own_step_), own);
    lorentz::boost(cone.read(w_), -1.0, steps.of_slack(cone.block.sign) / cone.eta,
                   cone.read(slack_step_), slack);
    for (std::size_t i = 0; i < own.size(); ++i) {
      own[i] += kept * lambda_[cone.held.offset + i];
      slack[i] += kept * lambda_[cone.held.offset + i];
    }
    lorentz::multiply(slack, own);
    return own;
  }

  /// Adds what changes the scaled product by this much, which it overwrites.
  void aim_for(const Held& cone, Span change) {
    lorentz::divide(cone.read(lambda_), cone.own_root * cone.slack_root, change);
    lorentz::boost(cone.read(w_), 1.0, cone.eta, change, change);
    for (std::size_t i = 0; i < change.size(); ++i) aim_[cone.held.offset + i] += change[i];
  }

  void find_scaling(Held& cone) {
    const View own = cone.read(own_);
    const View slack = cone.read(slack_);
    const Span w = cone.of(w_);
    cone.own_root = std::sqrt(lorentz::determinant(own));
    cone.slack_root = std::sqrt(lorentz::determinant(slack));
    cone.eta = std::sqrt(cone.slack_root / cone.own_root);
    const double product = own[0] * slack[0] + lorentz::tail_product(own, slack);
    const double length =
        std::sqrt(2.0 + 2.0 * std::max(1.0, product / (cone.own_root * cone.slack_root)));
    const double of_slack = 1.0 / (length * cone.slack_root);
    const double of_own = 1.0 / (length * cone.own_root);
    for (std::size_t i = 1; i < w.size(); ++i) w[i] = of_slack * slack[i] - of_own * own[i];
    w[0] = std::sqrt(1.0 + lorentz::tail_product(w, w));
    lorentz::boost(w, 1.0, cone.eta, own, cone.of(lambda_));
  }

  const ScaledForm& form_;
  std::vector<Held> cones_;
  double degree_ = 0.0;
  double target_ = 0.0;
  arma::vec own_;
  arma::vec slack_;
  arma::vec own_step_;
  arma::vec slack_step_;
  arma::vec other_own_step_;
  arma::vec other_slack_step_;
  arma::vec aim_;
  arma::vec w_;
  arma::vec lambda_;
  arma::vec work_;
  arma::vec more_work_;
};

}  // namespace

std::unique_ptr<Barrier> make_second_order_barrier(NewtonMatrix& matrix) {
  auto barrier = std::make_unique<SecondOrderBarrier>(matrix);
  return barrier->degree() > 0.0 ? std::move(barrier) : nullptr;
}

}  // namespace svip::detail
