#include "models/calibration/loadings/principal_axes.hpp"

#include "linalg/vector.hpp"

namespace svip::detail::calibration {
namespace {

bool points_backwards(View column) {
  // Far above the error of loadings at the default tolerance, so that symmetry gives no random
  // sign.
  constexpr double negligible_share = 1e-3;
  const double largest = max_norm(column);
  const double sum = sum_of(column.size(), [&](std::size_t i) { return column[i]; });
  if (std::abs(sum) > negligible_share * largest * static_cast<double>(column.size()))
    return sum < 0.0;
  return *std::ranges::find_if(column, [&](double x) { return std::abs(x) >= 0.5 * largest; }) <
         0.0;
}

/// Decomposed with a unit diagonal, so that small variables keep their digits.
arma::mat loadings_beyond(const arma::mat& X, const arma::vec& floors, bool drops_lowest) {
  const arma::uvec varying = arma::find(X.diag() > 0.0);
  const arma::vec root = arma::sqrt(arma::vec(X.diag()).elem(varying));
  arma::mat Y = X(varying, varying);
  Y.diag() -= floors(varying);
  arma::vec values;
  arma::mat vectors;
  if (varying.empty() || !arma::eig_sym(values, vectors, Y / (root * root.t())))
    return arma::zeros(X.n_rows, 0);
  // The margin keeps each row within its ball when it is rotated.
  if (drops_lowest) values = (values - values[0]) * (1.0 - 64.0 * epsilon);
  const arma::uvec positive = arma::find(values > 0.0);
  arma::mat loadings(X.n_rows, positive.n_elem);
  loadings.rows(varying) = vectors.cols(positive) % (root * arma::sqrt(values(positive)).t());
  return loadings;
}

}  // namespace

arma::mat on_principal_axes(const arma::mat& loadings, std::size_t columns) {
  arma::mat rotated = loadings;
  arma::vec sizes;
  arma::mat axes;
  if (!loadings.empty() && arma::eig_sym(sizes, axes, loadings.t() * loadings))
    rotated = loadings * arma::fliplr(axes);
  for (std::size_t a = 0; a < rotated.n_cols; ++a) {
    const Span column(rotated.colptr(a), rotated.n_rows);
    const double sign = points_backwards(column) ? -1.0 : 1.0;
    // Adding 0 turns -0 into 0.
    for (double& entry : column) entry = sign * entry + 0.0;
  }
  rotated.resize(loadings.n_rows, columns);
  return rotated;
}

arma::mat full_loadings(const arma::mat& X) {
  return loadings_beyond(X, arma::zeros(X.n_rows), false);
}

arma::mat common_loadings(const arma::mat& X, const arma::vec& floors) {
  return loadings_beyond(X, floors, true);
}

}  // namespace svip::detail::calibration
