#include "models/calibration/loadings/tangent_space.hpp"

namespace svip::detail::calibration {

void TangentSpace::build(const Misfit& misfit, const arma::mat& rows) {
  rows_ = &rows;
  plain_gradient_ = rows * misfit.slopes();
  metric_.build(misfit, rows);
  metric_.solve(rows, normals_);
  leverages_.set_size(fit_.n);
  for (std::size_t i = 0; i < fit_.n; ++i)
    leverages_[i] = dot(row_in(rows, i), row_in(normals_, i));
}

void TangentSpace::hold_rows(double reach) {
  gradient_ = plain_gradient_;
  multipliers_.zeros(fit_.n);
  is_held_.assign(fit_.n, 0);
  largest_slack_ = slack_gain_ = 0.0;
  for (std::size_t i = 0; i < fit_.n; ++i) {
    if (fit_.radius2[i] == 0.0) fill(row_in(gradient_, i), 0.0);
    if (!fit_.is_settled(i) || !(leverages_[i] > 0.0)) continue;
    const View row = row_in(*rows_, i);
    // What the step -M^-1 gradient would add to half the squared length, and the room for that.
    const double push = -dot(row_in(normals_, i), row_in(gradient_, i));
    const double slack =
        fit_.is_factor_model ? 0.5 * std::max(0.0, fit_.radius2[i] - dot(row, row)) : 0.0;
    if (fit_.is_factor_model && reach * push <= slack) continue;
    is_held_[i] = 1;
    multipliers_[i] = push / leverages_[i];
    add_scaled(row_in(gradient_, i), multipliers_[i], row);
    largest_slack_ = std::max(largest_slack_, slack);
    slack_gain_ += multipliers_[i] * slack;
  }
}

void TangentSpace::precondition(arma::mat& residual, arma::mat& out) {
  // to -= along <across, to> / leverage.
  const auto remove = [&](const arma::mat& along, const arma::mat& across, arma::mat& to) {
    for_columns(fit_.layout, [&](std::size_t i) {
      if (fit_.radius2[i] == 0.0) fill(row_in(to, i), 0.0);
      if (is_held_[i] == 0) return;
      const double share = dot(row_in(across, i), row_in(to, i)) / leverages_[i];
      add_scaled(row_in(to, i), -share, row_in(along, i));
    });
  };
  remove(*rows_, normals_, residual);
  metric_.solve(residual, out);
  // Only rounding is left to remove, but an ill-conditioned block makes much of it.
  remove(normals_, *rows_, out);
}

void TangentSpace::move(const arma::mat& step, arma::mat& moved) const {
  moved = *rows_ + step;
  for_columns(fit_.layout, [&](std::size_t i) {
    const Span row = row_in(moved, i);
    const double excess = dot(row, row) - fit_.radius2[i];
    if (is_held_[i] != 0 || excess > 0.0) {
      // The nearest root t of |row + t normal|^2 = radius^2, if that line meets the sphere.
      const View normal = row_in(normals_, i);
      const double slope = dot(row, normal);
      const double discriminant = square(slope) - excess * dot(normal, normal);
      if (slope > 0.0 && discriminant >= 0.0)
        add_scaled(row, -excess / (slope + std::sqrt(discriminant)), normal);
    }
    fit_.limit_length(i, row.data());
  });
}

}  // namespace svip::detail::calibration
