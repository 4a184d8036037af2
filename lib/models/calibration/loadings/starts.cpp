#include "models/calibration/loadings/starts.hpp"

#include "support/errors.hpp"

namespace svip::detail::calibration {
namespace {

/// Eigenvectors followed beyond the wanted ones, which speeds up the last of those.
constexpr std::size_t spare_components = 8;

/// The largest eigenpairs of a symmetric matrix, in descending order.
class LeadingPairs {
 public:
  /// Exact if that is cheap, and otherwise from a block Krylov space.
  LeadingPairs(const arma::mat& A, std::size_t count)
      : count_(std::min<std::size_t>(count, A.n_rows)) {
    // Enough to separate factors from noise; Newton's method does the rest.
    constexpr std::size_t blocks = 4;
    // The space would cost as much as a decomposition.
    if (2 * blocks * count_ > A.n_rows) {
      decompose(A);
      return;
    }
    Random random(1);
    vectors.set_size(A.n_rows, count_);
    vectors.imbue([&] { return random.uniform(-1.0, 1.0); });
    refine(A, blocks);
  }

  /// Ritz pairs from the space of V, A V, ... The matrix may have changed a little.
  void refine(const arma::mat& A, std::size_t blocks) {
    arma::mat space = vectors;
    for (std::size_t block = 1; block < blocks; ++block)
      space = arma::join_rows(space, orthonormal(A * space.tail_cols(count_)));
    const arma::mat basis = orthonormal(space);
    decompose(basis.t() * (A * basis));
    vectors = basis * vectors;
  }

  arma::vec values;
  arma::mat vectors;

 private:
  static arma::mat orthonormal(const arma::mat& columns) {
    arma::mat basis;
    arma::mat triangle;
    if (!arma::qr_econ(basis, triangle, columns)) throw NumericalFailure("a QR step failed");
    return basis;
  }

  void decompose(const arma::mat& A) {
    if (!arma::eig_sym(values, vectors, arma::symmatl(A)))
      throw NumericalFailure("an eigendecomposition failed");
    values = arma::reverse(values.tail(count_)).eval();
    vectors = arma::fliplr(vectors.tail_cols(count_)).eval();
  }

  std::size_t count_;
};

/// Principal components of Y under the weights h_i h_j. In a factor model up to `rounds` of
/// principal-axis factoring follow, each of which puts the communalities on the diagonal.
arma::mat components_of(const Fit& fit, const arma::mat& Y, const arma::vec& h, int rounds) {
  const arma::vec root = arma::sqrt(h);
  arma::mat A = Y % (root * root.t());
  LeadingPairs pairs(A, fit.columns + spare_components);
  for (int round = 0; fit.is_factor_model && round < rounds; ++round) {
    const arma::vec sizes = arma::clamp(pairs.values.head(fit.columns), 0.0, infinity);
    const arma::vec common = arma::min(arma::square(pairs.vectors.head_cols(fit.columns)) * sizes,
                                       h % arma::abs(Y.diag()));
    // Near enough for a single Newton step to finish.
    if (arma::all(arma::abs(common - A.diag()) <= 1e-8 * h)) break;
    A.diag() = common;
    pairs.refine(A, 2);
  }
  // Each row is its regression on the components, which also serves those without weight.
  arma::mat scores = pairs.vectors.head_cols(fit.columns).t() * arma::diagmat(root);
  const double rounding = static_cast<double>(fit.n) * epsilon * max_norm(pairs.values);
  for (std::size_t a = 0; a < fit.columns; ++a)
    scores.row(a) *= pairs.values[a] > rounding ? 1.0 / std::sqrt(pairs.values[a]) : 0.0;
  arma::mat rows = scores * Y;
  for (std::size_t i = 0; i < fit.n; ++i) {
    if (h[i] > 0.0) rows.col(i) += scores.col(i) * (A.at(i, i) / h[i] - Y.at(i, i));
    fit.limit_length(i, rows.colptr(i));
  }
  return rows;
}

}  // namespace

arma::mat principal_rows(const Fit& fit) {
  // No fitted entry goes far beyond 1, and one without weight says nothing.
  arma::mat Y = arma::clamp(fit.target, -2.0, 2.0);
  for_columns(fit.layout, [&](std::size_t j) {
    for (std::size_t i = 0; i < fit.n && !fit.is_separable; ++i) {
      if (i != j && fit.weight.at(i, j) == 0.0) Y.at(i, j) = 0.0;
    }
  });
  return components_of(fit, Y, fit.row_weight, 1);
}

arma::mat rows_of(const Fit& fit, const SymmetricMatrix& matrix) {
  // Each round cuts the error by about the rows' leverage, which is small unless n is.
  constexpr int most_rounds = 50;
  const arma::mat Y = arma::symmatl(matrix.own()) / (fit.root * fit.root.t());
  // No entry of a start that is of any use is so large, and its square must not overflow.
  constexpr double largest_entry = 1e6;
  return components_of(fit, arma::clamp(Y, -largest_entry, largest_entry), arma::ones(fit.n),
                       most_rounds);
}

arma::mat shaken(const Fit& fit, arma::mat rows, double length, Random& random) {
  const double deviation = length / std::sqrt(static_cast<double>(fit.columns));
  for (double& entry : rows) entry += deviation * random.normal();
  for (std::size_t i = 0; i < fit.n; ++i) fit.limit_length(i, rows.colptr(i));
  return rows;
}

}  // namespace svip::detail::calibration
