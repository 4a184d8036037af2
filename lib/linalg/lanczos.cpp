#include "linalg/lanczos.hpp"

#include "linalg/vector.hpp"
#include "support/random.hpp"

namespace svip::detail {

double estimate_lowest_eigenvalue(std::size_t order,
                                  const std::function<arma::vec(const arma::vec&)>& multiply) {
  const std::size_t max_steps = std::min<std::size_t>(order, 50);
  Random random(1);
  arma::vec next(order);
  next.imbue([&] { return random.normal(); });
  arma::mat basis(order, max_steps);
  arma::mat projected(max_steps, max_steps, arma::fill::zeros);
  double estimate = -infinity;
  for (std::size_t k = 0; k < max_steps; ++k) {
    basis.col(k) = next / norm(next);
    next = multiply(basis.col(k));
    const arma::mat known(basis.memptr(), order, k + 1, false, true);
    const double size = norm(next);
    for (int pass = 0; pass < 2; ++pass) {
      const arma::vec along = known.t() * next;
      next -= known * along;
      projected.col(k).head(k + 1) += along;
    }
    const bool is_last = k + 1 == max_steps || norm(next) <= 1e-10 * size;
    if (k % 5 != 4 && !is_last) continue;
    arma::vec values;
    arma::mat vectors;
    if (!arma::eig_sym(values, vectors, arma::symmatu(projected.submat(0, 0, k, k)))) break;
    const double residual = norm(next) * std::abs(vectors(k, 0));
    estimate = values[0] - residual;
    if (is_last || (k >= 9 && residual <= 3e-3 * std::abs(values[0]))) break;
  }
  return estimate;
}

}  // namespace svip::detail
