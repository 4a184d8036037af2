#include "models/calibration/variants/chordal_completion.hpp"

#include <vector>

#include "linalg/blas.hpp"

namespace svip::detail::calibration {
namespace {

/// Maximum cardinality search: next comes the variable with the most known entries to those before
/// it. The graph is chordal just if each variable's earlier neighbours are then a clique.
arma::uvec order_by_cardinality(const GapMarks& gaps) {
  const std::size_t n = gaps.n_rows;
  arma::uvec order(n);
  std::vector<std::ptrdiff_t> counts(n);
  for (arma::uword& next : order) {
    next = std::ranges::max_element(counts) - counts.begin();
    for (std::size_t i = 0; i < n; ++i) counts[i] += gaps.at(i, next) == 0 ? 1 : 0;
    counts[next] = -static_cast<std::ptrdiff_t>(n) - 1;
  }
  return order;
}

/// By Tarjan and Yannakakis's test: the last earlier neighbour of each variable knows its others.
bool has_earlier_cliques(const GapMarks& gaps) {
  for (std::size_t j = 1; j < gaps.n_rows; ++j) {
    std::size_t last = j - 1;
    while (last > 0 && gaps.at(last, j) != 0) --last;
    for (std::size_t i = 0; i < last; ++i) {
      if (gaps.at(i, j) == 0 && gaps.at(i, last) != 0) return false;
    }
  }
  return true;
}

}  // namespace

std::optional<arma::mat> complete_chordal(const arma::mat& known, const GapMarks& gaps) {
  const arma::uvec order = order_by_cardinality(gaps);
  const GapMarks marks = gaps.submat(order, order);
  if (!has_earlier_cliques(marks)) return std::nullopt;
  arma::mat X = known.submat(order, order);
  // Variables that are known among themselves and to the same earlier ones N are independent of the
  // other earlier ones R, given N: X_RJ = X_RN X_NN^-1 X_NJ.
  for (std::size_t first = 1, end = 1; first < X.n_rows; first = end) {
    const unsigned char* pattern = marks.colptr(first);
    const auto joins = [&](const unsigned char* column) {
      return std::equal(column, column + first, pattern) &&
             std::count(column + first, column + end, 0) ==
                 static_cast<std::ptrdiff_t>(end - first);
    };
    while (end < X.n_rows && joins(marks.colptr(end))) ++end;
    std::vector<arma::uword> given;
    std::vector<arma::uword> rest;
    for (std::size_t i = 0; i < first; ++i) (pattern[i] == 0 ? given : rest).push_back(i);
    if (rest.empty()) continue;
    const arma::uvec N(given);
    const arma::uvec R(rest);
    const arma::uvec J = arma::regspace<arma::uvec>(first, end - 1);
    arma::mat fill(R.n_elem, J.n_elem, arma::fill::zeros);
    // If this block is not positive definite, neither is any completion.
    if (arma::mat factor = X.submat(N, N);
        !N.empty() && blas::cholesky(N.n_elem, factor.memptr())) {
      arma::mat coefficients = X.submat(N, J);
      for (std::size_t j = 0; j < J.n_elem; ++j)
        blas::solve_factorised(N.n_elem, factor.memptr(), coefficients.colptr(j));
      fill = arma::mat(X.submat(R, N)) * coefficients;
    }
    X.submat(R, J) = fill;
    X.submat(J, R) = arma::mat(fill.t());
  }
  arma::mat completed(arma::size(X), arma::fill::none);
  completed.submat(order, order) = X;
  return completed;
}

}  // namespace svip::detail::calibration
