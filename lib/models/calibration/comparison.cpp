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

arma::vec Comparison::scales_of(const arma::vec& diagonal, bool is_covariance) {
  if (!is_covariance) return arma::ones(diagonal.n_elem);
  arma::vec scales = 1.0 / arma::sqrt(arma::clamp(diagonal, 0.0, infinity));
  return scales.replace(infinity, 0.0);
}

void Comparison::consider(const Move& move, std::size_t count, std::vector<Move>& moves) {
  const auto size = [](const Move& any) { return std::abs(any.after - any.before); };
  if (!(size(move) > (moves.size() < count ? 0.0 : size(moves.back())))) return;
  moves.insert(std::ranges::upper_bound(moves, size(move), std::greater(), size), move);
  if (moves.size() > count) moves.pop_back();
}

double Comparison::iterate_inversely(std::size_t n, double shift,
                                     const std::function<void(Span)>& solve) {
  Random random(1);
  arma::vec vector(n);
  vector.imbue([&] { return random.normal(); });
  double estimate = infinity;
  for (int step = 0; step < 100; ++step) {
    vector /= norm(vector);
    solve(vector);
    const double previous = std::exchange(estimate, shift + 1.0 / norm(vector));
    if (previous - estimate < 1e-4 * estimate) break;
  }
  return estimate;
}

DenseComparison::DenseComparison(const Statement& statement, const arma::mat& result)
    : layout_(statement.layout),
      input_(symmetrised(statement.matrix(), mean_of_present)),
      result_(statement.cells(result)),
      scale_(scales_of(input_.diagonal(), statement.problem.covariance)) {}

double DenseComparison::before(std::size_t i, std::size_t j) const {
  return input_.at(i, j) * scale_[i] * scale_[j];
}

double DenseComparison::after(std::size_t i, std::size_t j) const {
  return result_.at(i, j) * scale_[i] * scale_[j];
}

std::vector<Comparison::Move> DenseComparison::largest_moves(std::size_t count) const {
  std::vector<Move> moves;
  for_columns_in_order(layout_, [&](std::size_t j) {
    for (std::size_t i = j; i < layout_.order(); ++i)
      consider({j, i, before(i, j), after(i, j)}, count, moves);
  });
  moves.resize(count);
  const std::vector<Move> own = std::exchange(moves, {});
  for (std::size_t process = 0; process < layout_.team().size(); ++process) {
    std::vector<Move> found = own;
    layout_.team().share(found.data(), count, process);
    for (const Move& move : found) consider(move, count, moves);
  }
  return moves;
}

arma::mat DenseComparison::changes(std::size_t side) const {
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

SymmetricMatrix DenseComparison::matrix_after() const {
  return tabulate(layout_, [&](std::size_t i, std::size_t j) { return after(i, j); });
}

arma::vec DenseComparison::spectrum_before() const {
  return spectrum_of(tabulate(layout_, [&](std::size_t i, std::size_t j) { return before(i, j); }));
}

arma::vec DenseComparison::spectrum_after() const {
  return spectrum_of(matrix_after());
}

double DenseComparison::smallest_eigenvalue(double floor) const {
  const std::size_t n = layout_.order();
  if (n <= 500) return spectrum_after()[0];
  const double shift = shift_under(floor);
  SymmetricMatrix factor = matrix_after();
  factor.add_to_diagonal(arma::vec(n, arma::fill::value(-shift)));
  if (!factor.cholesky()) return spectrum_after()[0];
  return iterate_inversely(
      n, shift, [&](Span u) { layout_.backend().solve_factorised(factor.cells(), u.data()); });
}

}  // namespace svip::detail::calibration
