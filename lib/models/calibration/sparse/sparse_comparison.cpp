#include "models/calibration/sparse/sparse_comparison.hpp"

#include "linalg/sparse_factor.hpp"
#include "models/calibration/sparse/sparse_cells.hpp"

namespace svip::detail::calibration {

SparseComparison::SparseComparison(const SparseCalibration& problem, const arma::sp_mat& result)
    : input_(problem.matrix),
      result_(result),
      scale_(scales_of(stored_diagonal(problem.matrix), problem.covariance)) {}

template <class Visit>
void SparseComparison::for_moves(const Visit& visit) const {
  for_lower_pairs(input_, input_.t(), [&](std::size_t i, std::size_t j, double a, double b) {
    const double scale = scale_[i] * scale_[j];
    visit(Move{j, i, mean_of_present(a, b) * scale, result_.at(i, j) * scale});
  });
}

std::vector<Comparison::Move> SparseComparison::largest_moves(std::size_t count) const {
  std::vector<Move> moves;
  for_moves([&](const Move& move) { consider(move, count, moves); });
  return moves;
}

arma::mat SparseComparison::changes(std::size_t side) const {
  const std::size_t n = input_.n_rows;
  side = std::min(side, n);
  arma::mat pixels(side, side, arma::fill::zeros);
  for_moves([&](const Move& move) {
    double& pixel = pixels.at(move.row * side / n, move.column * side / n);
    if (std::abs(move.after - move.before) > std::abs(pixel)) pixel = move.after - move.before;
  });
  return arma::symmatu(pixels);
}

double SparseComparison::smallest_eigenvalue(double floor) const {
  const std::size_t n = input_.n_rows;
  std::vector<SparseFactor::Position> positions;
  std::vector<double> values;
  for_lower_pairs(result_, result_, [&](std::size_t i, std::size_t j, double entry, double) {
    positions.push_back({static_cast<factor::Index>(i), static_cast<factor::Index>(j)});
    values.push_back(entry * scale_[i] * scale_[j] - (i == j ? shift_under(floor) : 0.0));
  });
  SparseFactor factor;
  factor.analyse(SparseFactor::Kind::cholesky, n, positions);
  // A valid matrix fails only if it is singular, or within rounding of its floor.
  if (!factor.factorise(values, {})) return arma::any(scale_ == 0.0) ? 0.0 : floor;
  return iterate_inversely(n, shift_under(floor), [&](Span u) { factor.solve(u); });
}

}  // namespace svip::detail::calibration
