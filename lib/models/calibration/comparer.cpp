#include "models/calibration/comparer.hpp"

#include <algorithm>

#include "linalg/lanczos.hpp"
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

Comparison Comparer::summarise(std::size_t count, double floor) const {
  const Extremes ends = extremes(floor);
  // Below this, the smallest eigenvalue is the rounding of the largest.
  const bool is_singular = ends.smallest <= std::numeric_limits<double>::epsilon() * ends.largest;
  return {largest(Entries::known, count), ends.smallest,
          is_singular ? infinity : ends.largest / ends.smallest};
}

double Comparer::step(Entries entries, double before, double after) {
  if (std::isnan(before)) return entries == Entries::missing ? after : 0.0;
  return entries == Entries::known ? after - before : 0.0;
}

arma::vec Comparer::scales_of(const arma::vec& diagonal, bool is_covariance) {
  if (!is_covariance) return arma::ones(diagonal.n_elem);
  arma::vec scales = 1.0 / arma::sqrt(arma::clamp(diagonal, 0.0, infinity));
  return scales.replace(infinity, 0.0);
}

void Comparer::consider(Entries entries, const Move& move, std::size_t count,
                        std::vector<Move>& moves) {
  const auto size = [=](const Move& any) { return std::abs(step(entries, any.before, any.after)); };
  if (!(size(move) > (moves.size() < count ? 0.0 : size(moves.back())))) return;
  moves.insert(std::ranges::upper_bound(moves, size(move), std::greater(), size), move);
  if (moves.size() > count) moves.pop_back();
}

double Comparer::iterate_inversely(std::size_t n, double shift,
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

double Comparer::estimate_largest(std::size_t n,
                                  const std::function<arma::vec(const arma::vec&)>& multiply) {
  return -estimate_lowest_eigenvalue(n,
                                     [&](const arma::vec& u) -> arma::vec { return -multiply(u); });
}

DenseComparer::DenseComparer(const Statement& statement, const arma::mat& result)
    : layout_(statement.layout),
      input_(symmetrised(statement.matrix(), mean_of_present)),
      result_(statement.cells(result)),
      scale_(scales_of(input_.diagonal(), statement.problem.covariance)) {}

double DenseComparer::before(std::size_t i, std::size_t j) const {
  return input_.at(i, j) * scale_[i] * scale_[j];
}

double DenseComparer::after(std::size_t i, std::size_t j) const {
  return result_.at(i, j) * scale_[i] * scale_[j];
}

std::size_t DenseComparer::missing_pairs() const {
  return static_cast<std::size_t>(arma::accu(by_column(layout_, [&](std::size_t j) {
    return static_cast<double>(std::count_if(input_.column(j), input_.column(j) + j,
                                             [](double entry) { return std::isnan(entry); }));
  })));
}

std::vector<Comparer::Move> DenseComparer::largest(Entries entries, std::size_t count) const {
  std::vector<Move> moves;
  for_columns_in_order(layout_, [&](std::size_t j) {
    for (std::size_t i = j; i < layout_.order(); ++i)
      consider(entries, {j, i, before(i, j), after(i, j)}, count, moves);
  });
  moves.resize(count);
  const std::vector<Move> own = std::exchange(moves, {});
  for (std::size_t process = 0; process < layout_.team().size(); ++process) {
    std::vector<Move> found = own;
    layout_.team().share(found.data(), count, process);
    for (const Move& move : found) consider(entries, move, count, moves);
  }
  return moves;
}

arma::mat DenseComparer::picture(Entries entries, std::size_t side) const {
  const std::size_t n = layout_.order();
  side = std::min(side, n);
  arma::mat rises(side, side, arma::fill::zeros);
  arma::mat falls = rises;
  for_columns_in_order(layout_, [&](std::size_t j) {
    for (std::size_t i = 0; i < n; ++i) {
      const std::size_t cell = i * side / n + j * side / n * side;
      const double move = step(entries, before(i, j), after(i, j));
      rises[cell] = std::fmax(rises[cell], move);
      falls[cell] = std::fmax(falls[cell], -move);
    }
  });
  layout_.team().maximise(rises);
  layout_.team().maximise(falls);
  const arma::uvec falling = arma::find(falls > rises);
  rises(falling) = -falls(falling);
  return rises;
}

SymmetricMatrix DenseComparer::matrix_after() const {
  return tabulate(layout_, [&](std::size_t i, std::size_t j) { return after(i, j); });
}

arma::vec DenseComparer::spectrum_before() const {
  return spectrum_of(tabulate(layout_, [&](std::size_t i, std::size_t j) { return before(i, j); }));
}

arma::vec DenseComparer::spectrum_after() const {
  return spectrum_of(matrix_after());
}

Comparer::Extremes DenseComparer::extremes(double floor) const {
  const std::size_t n = layout_.order();
  if (n > 500) {
    SymmetricMatrix factor = matrix_after();
    factor.mirror();
    const double top = estimate_largest(n, [&](const arma::vec& u) { return factor.times(u); });
    const double shift = shift_under(floor);
    factor.add_to_diagonal(arma::vec(n, arma::fill::value(-shift)));
    const auto solve = [&](Span u) {
      layout_.backend().solve_factorised(factor.cells(), u.data());
    };
    if (factor.cholesky()) return {iterate_inversely(n, shift, solve), top};
  }
  const arma::vec spectrum = spectrum_after();
  return {spectrum.front(), spectrum.back()};
}

}  // namespace svip::detail::calibration
