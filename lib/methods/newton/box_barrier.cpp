// The bounds on x and on the linear rows. With c = C x, each finite one has
// sign (c - bound) = slack >= 0 and a force >= 0, and the multiplier is y = -sum of sign force.
// A step has dy = weight dc + offset. An equality has only the proximal term's weight.
#include "methods/newton/barrier.hpp"

namespace svip::detail {
namespace {

class BoxBarrier final : public Barrier {
 public:
  explicit BoxBarrier(const ScaledForm& form) : form_(form) { list_bounds(); }

  [[nodiscard]] double degree() const override { return static_cast<double>(at_.size()); }
  [[nodiscard]] double work() const override { return 30.0 * degree(); }

  void reset(Sides size) override {
    list_bounds();
    // A far bound must not drag the point: give it a slack that already fits, and little force.
    for (std::size_t e = 0; e < at_.size(); ++e) {
      slack_[e] = std::max(size.primal, -sign_[e] * bound_[e]);
      force_[e] = size.primal * size.dual / slack_[e];
    }
  }

  void centre(const FormPoint& point, View values, double mu) override {
    list_bounds();
    for (std::size_t e = 0; e < at_.size(); ++e) {
      const std::size_t k = at_[e];
      const double slack = sign_[e] * ((k < form_.variables ? point.x[k] : values[k]) - bound_[e]);
      const double force = std::max(0.0, -sign_[e] * point.y[k]);
      std::tie(slack_[e], force_[e]) = central_pair(slack - force, mu);
    }
    for (Fixed& fixed : fixed_) fixed.force = point.y[fixed.at];
  }

  [[nodiscard]] Sides lowest() const override {
    return at_.empty() ? Sides{infinity, infinity} : Sides{slack_.min(), force_.min()};
  }

  void shift(Sides amount) override {
    slack_ += amount.primal;
    // A far bound would make mu huge, and with no interior the point would follow mu outwards.
    const double far = 1e4 * amount.primal;
    for (std::size_t e = 0; e < at_.size(); ++e) {
      force_[e] = (force_[e] + amount.dual) * std::min(1.0, far / slack_[e]);
    }
  }

  void write_unknowns(Span u) const override {
    for (const std::uint32_t k : inequality_rows_) u[k] = 0.0;
    for (std::size_t e = on_variables_; e < at_.size(); ++e) u[at_[e]] -= sign_[e] * force_[e];
  }

  void write_point(FormPoint& point) const override {
    for (std::size_t e = 0; e < on_variables_; ++e) point.y[at_[e]] -= sign_[e] * force_[e];
    for (const Fixed& fixed : fixed_) point.y[fixed.at] = fixed.force;
  }

  void subtract(View u, Span residual) override {
    for (std::size_t e = 0; e < on_variables_; ++e) {
      residual_[e] = sign_[e] * (u[at_[e]] - bound_[e]) - slack_[e];
      residual[at_[e]] -= sign_[e] * force_[e];
    }
    for (std::size_t e = on_variables_; e < at_.size(); ++e) {
      residual_[e] = sign_[e] * (residual[at_[e]] - bound_[e]) - slack_[e];
    }
    for (const std::uint32_t k : inequality_rows_) residual[k] = 0.0;
    for (std::size_t e = on_variables_; e < at_.size(); ++e) {
      residual[at_[e]] += std::abs(residual_[e]);
    }
    for (const std::uint32_t k : equality_rows_) residual[k] -= form_.lower[k];
    for (Fixed& fixed : fixed_) {
      fixed.residual = u[fixed.at] - form_.lower[fixed.at];
      residual[fixed.at] += fixed.force;
    }
  }

  void linearise(double softness, NewtonMatrix& matrix) override {
    softness_ = softness;
    inverse_force_ = 1.0 / force_;
    weight_ = 1.0 / (slack_ % inverse_force_ + softness);
    for (std::size_t e = 0; e < on_variables_; ++e) matrix.diagonal[at_[e]] += weight_[e];
    for (const Fixed& fixed : fixed_) matrix.diagonal[fixed.at] += 1.0 / softness;
    for (const std::uint32_t k : inequality_rows_) compliance_[k] = 1e-30;  // if it has no bound
    for (std::size_t e = on_variables_; e < at_.size(); ++e) compliance_[at_[e]] += weight_[e];
    for (const std::uint32_t k : inequality_rows_) {
      compliance_[k] = 1.0 / compliance_[k];
      matrix.diagonal[k] = -compliance_[k];
    }
  }

  void aim(double target, double trust, Span right_side) override {
    if (trust == 0.0) slack_step_ = force_step_.zeros();
    aim_ = (target - trust * slack_step_ % force_step_) % inverse_force_ - slack_;
    write_right_side(right_side);
  }

  void aim_again(Sides steps, double target, Span right_side) override {
    for (std::size_t e = 0; e < at_.size(); ++e) {
      const double product =
          (slack_[e] + steps.primal * slack_step_[e]) * (force_[e] + steps.dual * force_step_[e]);
      aim_[e] += pull_towards(target, product) * inverse_force_[e];
    }
    retract();
    write_right_side(right_side);
  }

  void retract() override {
    slack_step_.swap(other_slack_step_);
    force_step_.swap(other_force_step_);
    for (Fixed& fixed : fixed_) std::swap(fixed.step, fixed.other_step);
  }

  void follow(View du, View /*slack_steps*/) override {
    for (std::size_t e = 0; e < on_variables_; ++e) {
      force_step_[e] -= sign_[e] * weight_[e] * du[at_[e]];
    }
    // From dy rather than from A dx, so that the forces match the solved system exactly.
    for (std::size_t e = on_variables_; e < at_.size(); ++e) {
      const std::size_t k = at_[e];
      force_step_[e] -= sign_[e] * weight_[e] * compliance_[k] * (du[k] + minus_offset_[k]);
    }
    slack_step_ = aim_ - slack_ % force_step_ % inverse_force_;
    for (Fixed& fixed : fixed_) fixed.step = (du[fixed.at] + fixed.residual) / softness_;
  }

  [[nodiscard]] Sides longest_steps() const override {
    const double* slack = slack_.memptr();
    const double* slack_step = slack_step_.memptr();
    const double* inverse_force = inverse_force_.memptr();
    const double* force_step = force_step_.memptr();
    double primal = 1e-300;
    double dual = 1e-300;
#pragma omp simd reduction(max : primal, dual)
    for (std::size_t e = 0; e < at_.size(); ++e) {
      const double of_slack = -slack_step[e] / slack[e];
      const double of_force = -force_step[e] * inverse_force[e];
      primal = primal > of_slack ? primal : of_slack;
      dual = dual > of_force ? dual : of_force;
    }
    return {1.0 / primal, 1.0 / dual};
  }

  [[nodiscard]] double product(Sides steps) const override {
    return sum_of(at_.size(), [&, steps](std::size_t e) {
      return (slack_[e] + steps.primal * slack_step_[e]) *
             (force_[e] + steps.dual * force_step_[e]);
    });
  }

  void advance(Sides steps) override {
    slack_ += steps.primal * slack_step_;
    force_ += steps.dual * force_step_;
    for (Fixed& fixed : fixed_) fixed.force += steps.dual * fixed.step;
  }

  [[nodiscard]] double lag() const override {
    return sum_of(at_.size(), [&](std::size_t e) { return force_[e] * std::abs(residual_[e]); });
  }

 private:
  /// A variable whose bounds are equal.
  struct Fixed {
    std::size_t at = 0;
    double force = 0.0;
    double residual = 0.0;
    double step = 0.0;
    double other_step = 0.0;
  };

  void write_right_side(Span right_side) {
    force_step_ = weight_ % (aim_ - residual_);
    for (const std::uint32_t k : inequality_rows_) right_side[k] = 0.0;
    for (std::size_t e = 0; e < at_.size(); ++e) right_side[at_[e]] += sign_[e] * force_step_[e];
    for (const std::uint32_t k : inequality_rows_) {
      minus_offset_[k] = right_side[k];
      right_side[k] *= compliance_[k];
    }
    for (const Fixed& fixed : fixed_) right_side[fixed.at] -= fixed.residual / softness_;
  }

  void list_bounds() {
    for (auto* list : {&at_, &equality_rows_, &inequality_rows_}) list->clear();
    sign_.clear();
    bound_.clear();
    fixed_.clear();
    for (std::uint32_t k = 0; k < form_.linear_end; ++k) {
      const bool is_equality = form_.lower[k] == form_.upper[k];
      if (k >= form_.variables) (is_equality ? equality_rows_ : inequality_rows_).push_back(k);
      if (k < form_.variables && is_equality) fixed_.push_back({k});
      for (const double sign : {1.0, -1.0}) {
        const double bound = sign > 0.0 ? form_.lower[k] : form_.upper[k];
        if (is_equality || std::isinf(bound)) continue;
        at_.push_back(k);
        sign_.push_back(sign);
        bound_.push_back(bound);
      }
      if (k < form_.variables) on_variables_ = at_.size();
    }
    for (arma::vec* each : {&slack_, &force_, &residual_, &slack_step_, &force_step_}) {
      each->zeros(at_.size());
    }
    compliance_.set_size(inequality_rows_.empty() ? 0 : form_.linear_end);
    minus_offset_.set_size(compliance_.n_elem);
  }

  const ScaledForm& form_;
  std::vector<std::uint32_t> equality_rows_;
  std::vector<std::uint32_t> inequality_rows_;
  std::vector<Fixed> fixed_;
  double softness_ = 1.0;
  // For each finite bound of an inequality; those on variables come first.
  std::size_t on_variables_ = 0;
  std::vector<std::uint32_t> at_;
  std::vector<double> sign_;
  std::vector<double> bound_;
  arma::vec slack_;
  arma::vec force_;
  arma::vec inverse_force_;
  arma::vec residual_;
  arma::vec weight_;
  arma::vec aim_;  // the slack's step if the force did not change
  arma::vec slack_step_;
  arma::vec force_step_;
  arma::vec other_slack_step_;
  arma::vec other_force_step_;
  // For each row.
  arma::vec compliance_;
  arma::vec minus_offset_;
};

}  // namespace

std::unique_ptr<Barrier> make_box_barrier(const ScaledForm& form) {
  return std::make_unique<BoxBarrier>(form);
}

}  // namespace svip::detail
