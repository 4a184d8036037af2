#include "models/precision/column_ascent.hpp"

#include "models/precision/column_sums.hpp"

namespace svip::detail::sparse_inverse {

double ColumnAscent::Regression::size() const {
  return 1.0 +
         sum_of(coefficients.size(), [&](std::size_t k) { return std::abs(coefficients[k]); });
}

ColumnAscent::ColumnAscent(const Component& component, const arma::mat& K)
    : component_(component),
      regressions_(component.order()),
      column_(component.order()),
      excess_(component.order()) {
  for (std::size_t j = 0; j < K.n_cols; ++j) {
    Regression guess{.support = {}, .coefficients = {}, .unexplained = 1.0 / K.at(j, j)};
    for (std::uint32_t i = 0; i < K.n_rows; ++i) {
      if (i == j || K.at(i, j) == 0.0 || component.A.at(i, j) == infinity) continue;
      guess.support.push_back(i);
      guess.coefficients.push_back(-K.at(i, j) * guess.unexplained);
    }
    // No answer explains less than nothing, or has coefficients that leave no digits.
    const bool is_sane = guess.unexplained > epsilon && guess.size() < 1.0 / std::sqrt(epsilon);
    guess.unexplained = std::min(guess.unexplained, 1.0);
    if (is_sane) regressions_[j] = std::move(guess);
  }
}

ColumnAscent::Sweep ColumnAscent::sweep(arma::mat& W, double accuracy, const Deadline& deadline) {
  // An error e in V b moves the unexplained variance by up to 2 e |b|, which must not use it up.
  constexpr double safe_share = 0.1;
  const std::size_t n = component_.order();
  Sweep sweep;
  for (std::size_t j = 0; j < n && deadline.leaves({}); ++j) {
    Regression& regression = regressions_[j];
    fit_ = regression;
    const auto rounding = [&] { return 2.0 * epsilon * W.at(j, j) * fit_.size(); };
    const auto safe = [&] {
      return std::max(safe_share * fit_.unexplained / fit_.size(), rounding());
    };
    double tolerance = clip(accuracy, rounding(), safe());
    regress(W, j, tolerance);
    while (tolerance > 2.0 * safe()) {
      tolerance = std::max(safe(), 0.01 * tolerance);
      regress(W, j, tolerance);
    }
    if (fit_.unexplained > rounding()) {
      regression = fit_;
      sweep.change += square(replace_column(W, j));
    } else {
      sweep.is_blocked = true;
    }
    sweep.rounding += square(rounding());
    const double size = regression.size() / regression.unexplained;
    sweep.total_size += size;
    sweep.column_size = std::max(sweep.column_size, size);
  }
  sweep.change = std::sqrt(sweep.change / static_cast<double>(n));
  sweep.rounding = std::sqrt(sweep.rounding / static_cast<double>(n));
  return sweep;
}

void ColumnAscent::regress(const arma::mat& W, std::size_t j, double tolerance) {
  // The support can double in each, so this is reached only where rounding makes it cycle.
  constexpr int most_rounds = 40;
  int round = 0;
  do {
    solve_on_support(W, j, tolerance);
  } while (++round < most_rounds && widen_support(j, tolerance));
  fit_.unexplained = W.at(j, j);
  for (std::size_t k = 0; k < fit_.support.size(); ++k) {
    fit_.unexplained -= fit_.coefficients[k] * column_[fit_.support[k]];
  }
}

void ColumnAscent::solve_on_support(const arma::mat& W, std::size_t j, double tolerance) {
  const std::size_t count = fit_.support.size();
  const std::uint32_t* support = fit_.support.data();
  lasso_.resize(count);
  sources_.resize(count);
  for (std::size_t k = 0; k < count; ++k) {
    const double* source = sources_[k] = W.colptr(support[k]);
    double* gram = lasso_.gram_column(k);
    for (std::size_t i = 0; i < count; ++i) gram[i] = source[support[i]];
    lasso_.s[k] = component_.S.at(support[k], j);
    lasso_.a[k] = component_.A.at(support[k], j);
  }
  lasso_.x = fit_.coefficients;
  lasso_.minimise(tolerance);
  combine_columns(sources_, lasso_.x, column_);

  std::size_t kept = 0;
  for (std::size_t k = 0; k < count; ++k) {
    fit_.support[kept] = support[k];
    fit_.coefficients[kept] = lasso_.x[k];
    kept += lasso_.x[k] != 0.0 ? 1 : 0;
  }
  fit_.support.resize(kept);
  fit_.coefficients.resize(kept);
}

bool ColumnAscent::widen_support(std::size_t j, double tolerance) {
  // Under a common factor all variables break their bounds at first, and a few mend that.
  constexpr std::size_t least_intake = 16;
  const std::size_t n = component_.order();
  for_entries(
      n, [excess = excess_.data(), w = column_.data(), s = component_.S.colptr(j),
          a = component_.A.colptr(j)](std::size_t i) { excess[i] = std::abs(w[i] - s[i]) - a[i]; });
  excess_[j] = 0.0;
  for (const std::uint32_t i : fit_.support) excess_[i] = 0.0;
  ranked_.clear();
  for (const double excess : excess_) {
    if (excess > tolerance) ranked_.push_back(excess);
  }
  if (ranked_.empty()) return false;

  double threshold = tolerance;
  if (const std::size_t intake = std::max(least_intake, fit_.support.size());
      ranked_.size() > intake) {
    const auto last = ranked_.begin() + static_cast<std::ptrdiff_t>(intake - 1);
    std::ranges::nth_element(ranked_, last, std::greater());
    // Ties all come in, so that rounding, and with it the units, cannot choose among them.
    threshold = std::max(tolerance, *last * (1.0 - 1e-9));
  }
  widened_.support.clear();
  widened_.coefficients.clear();
  for (std::uint32_t i = 0, k = 0; i < n; ++i) {
    const bool is_old = k < fit_.support.size() && fit_.support[k] == i;
    if (!is_old && !(excess_[i] > threshold)) continue;
    widened_.support.push_back(i);
    widened_.coefficients.push_back(is_old ? fit_.coefficients[k++] : 0.0);
  }
  std::swap(fit_, widened_);
  return true;
}

double ColumnAscent::replace_column(arma::mat& W, std::size_t j) {
  // Covariances decay along a chain, and subnormal numbers are slow.
  constexpr double negligible = 1e-30;
  column_[j] = W.at(j, j);
  const double change = max_distance(column_, View(W.colptr(j), W.n_rows));
  for (std::size_t i = 0; i < W.n_rows; ++i) {
    W.at(i, j) = W.at(j, i) = std::abs(column_[i]) < negligible ? 0.0 : column_[i];
  }
  return change;
}

arma::mat ColumnAscent::precision() const {
  arma::mat K(component_.order(), component_.order(), arma::fill::zeros);
  for (std::size_t j = 0; j < K.n_cols; ++j) {
    const Regression& regression = regressions_[j];
    K.at(j, j) = 1.0 / regression.unexplained;
    for (std::size_t k = 0; k < regression.support.size(); ++k) {
      const std::size_t i = regression.support[k];
      K.at(j, i) = K.at(i, j) -= 0.5 * regression.coefficients[k] / regression.unexplained;
    }
  }
  return K;
}

}  // namespace svip::detail::sparse_inverse
