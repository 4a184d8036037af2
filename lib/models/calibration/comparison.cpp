#include "models/calibration/comparison.hpp"

#include <algorithm>

#include "linalg/packed.hpp"
#include "linalg/symmetric_eigen.hpp"
#include "support/random.hpp"

namespace svip::detail::calibration {
namespace {

template <class Entry>
SymmetricMatrix tabulate(const Layout& layout, const Entry& entry) {
  SymmetricMatrix matrix(layout, 0.0);
  for_lower(layout, [&](std::size_t i, std::size_t j) {
    const double value = entry(i, j);
    matrix.at(i, j) = std::isnan(value) ? 0.0 : value;
  });
  return matrix;
}

arma::vec spectrum_of(const SymmetricMatrix& lower) {
  // One process can do without the vectors.
  if (lower.layout().team().is_solo()) return arma::eig_sym(arma::symmatl(lower.own()));
  SymmetricEigen<double> eigen(lower.layout());
  eigen.decompose([&](double* entries) { std::ranges::copy(lower.own(), entries); });
  return eigen.values();
}

}  // namespace

Comparison::Comparison(const Statement& statement, const arma::mat& result)
    : layout_(statement.layout),
      input_(symmetrised(statement.matrix(), mean_of_present)),
      result_(statement.cells(result)),
      scale_(statement.order(), arma::fill::ones) {
  if (!statement.problem.covariance) return;
  scale_ = 1.0 / arma::sqrt(arma::clamp(input_.diagonal(), 0.0, infinity));
  scale_.replace(infinity, 0.0);
}

double Comparison::before(std::size_t i, std::size_t j) const {
  return input_.at(i, j) * scale_[i] * scale_[j];
}

double Comparison::after(std::size_t i, std::size_t j) const {
  return result_.at(i, j) * scale_[i] * scale_[j];
}

std::vector<Comparison::Move> Comparison::largest_moves(std::size_t count) const {
  const auto size = [](const Move& move) { return std::abs(move.after - move.before); };
  std::vector<Move> moves;
  const auto consider = [&](const Move& move) {
    if (!(size(move) > (moves.size() < count ? 0.0 : size(moves.back())))) return;
    moves.insert(std::ranges::upper_bound(moves, size(move), std::greater(), size), move);
    if (moves.size() > count) moves.pop_back();
  };
  for_columns_in_order(layout_, [&](std::size_t j) {
    for (std::size_t i = j; i < layout_.order(); ++i) consider({j, i, before(i, j), after(i, j)});
  });
  moves.resize(count);
  const std::vector<Move> own = std::exchange(moves, {});
  for (std::size_t process = 0; process < layout_.team().size(); ++process) {
    std::vector<Move> found = own;
    layout_.team().share(found.data(), count, process);
    std::ranges::for_each(found, consider);
  }
  return moves;
}

arma::mat Comparison::changes(std::size_t side) const {
  const std::size_t n = layout_.order();
  side = std::min(side, n);
  arma::mat rises(side, side, arma::fill::zeros);
  arma::mat falls = rises;
  for_columns_in_order(layout_, [&](std::size_t j) {
    for (std::size_t i = 0; i < n; ++i) {
      const std::size_t cell = i * side / n + j * side / n * side;
      rises[cell] = std::fmax(rises[cell], after(i, j) - before(i, j));
      falls[cell] = std::fmax(falls[cell], before(i, j) - after(i, j));
    }
  });
  layout_.team().maximise(rises);
  layout_.team().maximise(falls);
  const arma::uvec falling = arma::find(falls > rises);
  rises(falling) = -falls(falling);
  return rises;
}

SymmetricMatrix Comparison::matrix_after() const {
  return tabulate(layout_, [&](std::size_t i, std::size_t j) { return after(i, j); });
}

arma::vec Comparison::spectrum_before() const {
  return spectrum_of(tabulate(layout_, [&](std::size_t i, std::size_t j) { return before(i, j); }));
}

arma::vec Comparison::spectrum_after() const {
  return spectrum_of(matrix_after());
}

double Comparison::smallest_eigenvalue(double floor) const {
  const std::size_t n = layout_.order();
  if (n <= 500) return spectrum_after()[0];
  // Just under the floor, the shift is so near the smallest eigenvalue that few steps are needed.
  const double shift = 0.999 * floor;
  SymmetricMatrix factor = matrix_after();
  factor.add_to_diagonal(arma::vec(n, arma::fill::value(-shift)));
  if (!factor.cholesky()) return spectrum_after()[0];
  Random random(1);
  arma::vec vector(n);
  vector.imbue([&] { return random.normal(); });
  double estimate = infinity;
  for (int step = 0; step < 100; ++step) {
    vector /= norm(vector);
    layout_.backend().solve_factorised(factor.cells(), vector.memptr());
    const double previous = std::exchange(estimate, shift + 1.0 / norm(vector));
    if (previous - estimate < 1e-4 * estimate) break;
  }
  return estimate;
}

}  // namespace svip::detail::calibration
