#include "methods/equilibration.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace svip::detail {
namespace {

/// One block's columns of the constraint matrix.
struct Columns {
  Columns(Inclusion& block, const Matrix& constraint)
      : matrix(constraint),
        curvature(block.op().curvature()),
        scale(block.size(), arma::fill::ones),
        is_slack(block.size()) {
    std::vector<std::uint32_t> in_column(block.size());
    matrix.for_each([&](std::size_t, std::size_t j, double) { ++in_column[j]; });
    // If all variables have curvature, that is their natural scale.
    if (arma::all(curvature > 0.0)) scale = 1.0 / arma::sqrt(curvature);
    for (std::size_t j = 0; j < scale.n_elem; ++j) {
      is_slack[j] = in_column[j] == 1 && curvature[j] == 0.0;
    }
  }

  const Matrix& matrix;
  arma::vec curvature;
  arma::vec scale;
  /// A slack variable takes the scale of its one row, so it has no say in it.
  std::vector<bool> is_slack;
};

/// The largest scaled entry of each row, among its slack variables only if it has no others.
arma::vec row_sizes(const std::array<Columns, 2>& blocks, const arma::vec& row_scale) {
  arma::vec sizes(row_scale.n_elem, arma::fill::zeros);
  arma::vec slack_sizes = sizes;
  for (const Columns& columns : blocks) {
    columns.matrix.for_each([&](std::size_t i, std::size_t j, double value) {
      double& size = columns.is_slack[j] ? slack_sizes[i] : sizes[i];
      size = std::max(size, std::abs(value) * row_scale[i] * columns.scale[j]);
    });
  }
  for (std::size_t i = 0; i < sizes.n_elem; ++i) {
    if (sizes[i] == 0.0) sizes[i] = slack_sizes[i] > 0.0 ? slack_sizes[i] : 1.0;
  }
  return sizes;
}

void rescale_columns(Columns& columns, const arma::vec& row_scale) {
  arma::vec sizes = columns.curvature % arma::square(columns.scale);
  columns.matrix.for_each([&](std::size_t i, std::size_t j, double value) {
    sizes[j] = std::max(sizes[j], std::abs(value) * row_scale[i] * columns.scale[j]);
  });
  for (std::size_t j = 0; j < sizes.n_elem; ++j) {
    if (sizes[j] > 0.0 && !columns.is_slack[j]) columns.scale[j] /= std::sqrt(sizes[j]);
  }
}

/// A cone or a norm needs one step size for all its variables. Where each row holds at most one of
/// them, evening out the penalties keeps that block's prediction exact.
void even_out(const Inclusion& block, const Matrix& matrix, arma::vec& penalties) {
  if (block.coupled_ranges().empty()) return;
  std::vector<bool> row_taken(matrix.rows());
  bool separate_rows = true;
  arma::vec diagonal(block.size(), arma::fill::zeros);
  matrix.for_each([&](std::size_t i, std::size_t j, double value) {
    separate_rows = separate_rows && !row_taken[i];
    row_taken[i] = true;
    diagonal[j] += penalties[i] * value * value;
  });
  if (!separate_rows) return;
  arma::vec factors(block.size(), arma::fill::ones);
  for (const Range& range : block.coupled_ranges()) {
    const arma::vec own = diagonal.subvec(range.offset, range.end() - 1);
    if (own.min() == 0.0) continue;
    factors.subvec(range.offset, range.end() - 1) = std::exp(arma::mean(arma::log(own))) / own;
  }
  matrix.for_each([&](std::size_t i, std::size_t j, double) { penalties[i] *= factors[j]; });
}

}  // namespace

arma::vec equilibrating_penalties(Inclusion& x, const Matrix& A, Inclusion& y, const Matrix& B) {
  constexpr int ruiz_passes = 5;
  arma::vec row_scale(A.rows(), arma::fill::ones);
  if (!A.is_stored() || !B.is_stored() || row_scale.empty()) return row_scale;

  // Ruiz's method on the matrix [curvature, C'; C, 0], where C = [A B].
  std::array blocks{Columns(x, A), Columns(y, B)};
  row_scale /= row_sizes(blocks, row_scale);
  for (int pass = 0; pass < ruiz_passes; ++pass) {
    for (Columns& columns : blocks) rescale_columns(columns, row_scale);
    row_scale /= arma::sqrt(row_sizes(blocks, row_scale));
  }
  arma::vec penalties = arma::square(row_scale);
  even_out(x, A, penalties);
  even_out(y, B, penalties);
  return penalties;
}

double first_penalty(Inclusion& x, const Matrix& A, const arma::vec& b,
                     const arma::vec& penalties) {
  if (!x.op().pieces().empty() || max_norm(x.op().slope()) > 0.0) return 1.0;
  arma::vec gram(x.size(), arma::fill::zeros);
  A.for_each(
      [&](std::size_t i, std::size_t j, double value) { gram[j] += penalties[i] * value * value; });
  const double costs = arma::norm(x.op().offset() / arma::sqrt(gram.replace(0.0, infinity)));
  const double right_side = arma::norm(b % arma::sqrt(penalties));
  return costs > 0.0 && right_side > 0.0 ? costs / right_side : 1.0;
}

}  // namespace svip::detail
