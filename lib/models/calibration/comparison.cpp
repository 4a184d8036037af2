#include "models/calibration/comparison.hpp"

#include <algorithm>

#include "linalg/blas.hpp"
#include "linalg/packed.hpp"
#include "models/calibration/model.hpp"
#include "support/random.hpp"

namespace svip::detail::calibration {
namespace {

template <class Entry>
arma::mat tabulate(std::size_t n, const Entry& entry) {
  arma::mat matrix(n, n, arma::fill::none);
  for_lower_tiles(n, [&](std::size_t i, std::size_t j) {
    const double value = entry(i, j);
    matrix.at(i, j) = matrix.at(j, i) = std::isnan(value) ? 0.0 : value;
  });
  return matrix;
}

}  // namespace

Comparison::Comparison(const Calibration& problem, const arma::mat& result)
    : input_(problem.matrix), result_(result), scale_(result.n_rows, arma::fill::ones) {
  if (!problem.covariance) return;
  scale_ = 1.0 / arma::sqrt(arma::clamp(input_.diag(), 0.0, infinity));
  scale_.replace(infinity, 0.0);
}

double Comparison::before(std::size_t i, std::size_t j) const {
  return mean_of_present(input_.at(i, j), input_.at(j, i)) * scale_[i] * scale_[j];
}

double Comparison::after(std::size_t i, std::size_t j) const {
  return result_.at(i, j) * scale_[i] * scale_[j];
}

std::vector<Comparison::Move> Comparison::largest_moves(std::size_t count) const {
  const auto size = [](const Move& move) { return std::abs(move.after - move.before); };
  std::vector<Move> moves;
  for (std::size_t j = 0; j < result_.n_rows; ++j) {
    for (std::size_t i = j; i < result_.n_rows; ++i) {
      const Move move{j, i, before(i, j), after(i, j)};
      if (!(size(move) > (moves.size() < count ? 0.0 : size(moves.back())))) continue;
      moves.insert(std::ranges::upper_bound(moves, size(move), std::greater(), size), move);
      if (moves.size() > count) moves.pop_back();
    }
  }
  return moves;
}

arma::mat Comparison::changes() const {
  return tabulate(result_.n_rows,
                  [&](std::size_t i, std::size_t j) { return after(i, j) - before(i, j); });
}

arma::mat Comparison::matrix_after() const {
  return tabulate(result_.n_rows, [&](std::size_t i, std::size_t j) { return after(i, j); });
}

arma::vec Comparison::spectrum_before() const {
  return arma::eig_sym(
      tabulate(result_.n_rows, [&](std::size_t i, std::size_t j) { return before(i, j); }));
}

arma::vec Comparison::spectrum_after() const {
  return arma::eig_sym(matrix_after());
}

double Comparison::smallest_eigenvalue(double floor) const {
  const std::size_t n = result_.n_rows;
  if (n <= 500) return spectrum_after()[0];
  // Just under the floor, the shift is so near the smallest eigenvalue that few steps are needed.
  const double shift = 0.999 * floor;
  arma::mat factor = matrix_after();
  factor.diag() -= shift;
  if (!blas::cholesky(n, factor.memptr())) return spectrum_after()[0];
  Random random(1);
  arma::vec vector(n);
  vector.imbue([&] { return random.normal(); });
  double estimate = infinity;
  for (int step = 0; step < 100; ++step) {
    vector /= norm(vector);
    blas::solve_factorised(n, factor.memptr(), vector.memptr());
    const double previous = std::exchange(estimate, shift + 1.0 / norm(vector));
    if (previous - estimate < 1e-4 * estimate) break;
  }
  return estimate;
}

}  // namespace svip::detail::calibration
