#include "models/calibration/sparse/sparse_comparer.hpp"

#include "linalg/sparse_factor.hpp"
#include "models/calibration/sparse/sparse_cells.hpp"

namespace svip::detail::calibration {

SparseComparer::SparseComparer(const SparseCalibration& problem, const arma::sp_mat& result)
    : input_(problem.matrix),
      result_(result),
      scale_(scales_of(stored_diagonal(problem.matrix), problem.covariance)) {}

template <class Visit>
void SparseComparer::for_moves(const Visit& visit) const {
  for_lower_pairs(input_, input_.t(), [&](std::size_t i, std::size_t j, double a, double b) {
    const double scale = scale_[i] * scale_[j];
    visit(Move{j, i, mean_of_present(a, b) * scale, result_.at(i, j) * scale});
  });
}

std::size_t SparseComparer::missing_pairs() const {
  std::size_t count = 0;
  if (!input_.has_nan()) return count;
  for_moves([&](const Move& move) {
    count += move.row != move.column && std::isnan(move.before) ? 1 : 0;
  });
  return count;
}

std::vector<Comparer::Move> SparseComparer::largest(Entries entries, std::size_t count) const {
  std::vector<Move> moves;
  for_moves([&](const Move& move) { consider(entries, move, count, moves); });
  return moves;
}

arma::mat SparseComparer::picture(Entries entries, std::size_t side) const {
  const std::size_t n = input_.n_rows;
  side = std::min(side, n);
  arma::mat pixels(side, side, arma::fill::zeros);
  for_moves([&](const Move& move) {
    double& pixel = pixels.at(move.row * side / n, move.column * side / n);
    const double change = step(entries, move.before, move.after);
    if (std::abs(change) > std::abs(pixel)) pixel = change;
  });
  return arma::symmatu(pixels);
}

Comparer::Extremes SparseComparer::extremes(double floor) const {
  const std::size_t n = input_.n_rows;
  const double top = estimate_largest(n, [&](const arma::vec& u) -> arma::vec {
    return scale_ % (result_ * arma::vec(scale_ % u));
  });
  std::vector<SparseFactor::Position> positions;
  std::vector<double> values;
  for_lower_pairs(result_, result_, [&](std::size_t i, std::size_t j, double entry, double) {
    positions.push_back({static_cast<factor::Index>(i), static_cast<factor::Index>(j)});
    values.push_back(entry * scale_[i] * scale_[j] - (i == j ? shift_under(floor) : 0.0));
  });
  SparseFactor factor;
  factor.analyse(SparseFactor::Kind::cholesky, n, positions);
  // A valid matrix fails only if it is singular, or within rounding of its floor.
  if (!factor.factorise(values, {})) return {arma::any(scale_ == 0.0) ? 0.0 : floor, top};
  return {iterate_inversely(n, shift_under(floor), [&](Span u) { factor.solve(u); }), top};
}

}  // namespace svip::detail::calibration
