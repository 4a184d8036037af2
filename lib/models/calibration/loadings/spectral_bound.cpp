#include "models/calibration/loadings/spectral_bound.hpp"

namespace svip::detail::calibration {

// With H = diag(h), B = H^1/2 target H^1/2 and L = -diag(multipliers / h), every V = H^1/2 Y H^1/2
// with the settled diagonal has |V - B|^2 = |V - (B + L)|^2 - |L|^2. The first term is at least the
// sum of squares of those eigenvalues of B + L that V cannot match.
double spectral_bound2(const Fit& fit, const arma::vec& multipliers) {
  // Eigenvalues cost about n / columns products with the Hessian, and a second at this order.
  constexpr std::size_t quick_order = 2000;
  constexpr std::size_t most_products = 100;
  if (fit.is_factor_model || !fit.is_separable) return 0.0;
  if (fit.n > std::max(quick_order, most_products * fit.columns)) return 0.0;
  const arma::vec& h = fit.row_weight;
  const arma::vec root = arma::sqrt(h);
  arma::mat B = fit.target % (root * root.t());
  double shifts2 = 0.0;
  for (std::size_t i = 0; i < fit.n; ++i) {
    const double shift = h[i] > 0.0 ? -multipliers[i] / h[i] : 0.0;
    B.at(i, i) += shift;
    shifts2 += square(shift);
  }
  arma::vec values;
  if (!arma::eig_sym(values, B)) return 0.0;
  const double share = 4.0 * epsilon * std::sqrt(static_cast<double>(fit.n));
  const double rounding = share * max_norm(values);
  double unmatched2 = 0.0;
  for (std::size_t k = 0; k < fit.n; ++k) {
    const bool is_leading = k + fit.columns >= fit.n;
    unmatched2 += square(std::max(0.0, (is_leading ? -values[k] : std::abs(values[k])) - rounding));
  }
  return std::max(0.0, (1.0 - share) * unmatched2 - (1.0 + share) * shifts2);
}

}  // namespace svip::detail::calibration
