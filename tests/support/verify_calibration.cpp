#include "tests/support/calibration_bound.hpp"
#include "tests/support/verifiers.hpp"

namespace svip::testing {
namespace {

/// The problem written out in full, on the scale of its bounds.
struct WrittenOut {
  WrittenOut(const Calibration& problem, const CalibrationResult& result)
      : C(0.5 * (problem.matrix + problem.matrix.t())),
        X(result.matrix),
        W(arma::size(C), arma::fill::ones) {
    if (problem.covariance) {
      arma::vec deviation = arma::sqrt(C.diag());
      const arma::uvec flat = arma::find(deviation == 0.0);
      deviation(flat).ones();
      for (arma::mat* matrix : {&C, &X}) {
        *matrix /= deviation * deviation.t();
        matrix->diag().ones();
      }
    }
    const arma::mat& w = problem.weights;
    if (!w.empty()) W = w.is_vec() ? arma::mat(arma::sqrt(w * w.t())) : w;
    W(arma::find_nonfinite(C)).zeros();
    C.replace(arma::datum::nan, 0.0);
    lower = bound(problem, problem.lower, -inf);
    upper = bound(problem, problem.upper, inf);
  }

  [[nodiscard]] arma::mat bound(const Calibration& problem, const Calibration::Bound& given,
                                double none) const {
    arma::mat full(arma::size(C));
    if (const auto* cells = std::get_if<arma::mat>(&given)) {
      full = *cells;
    } else {
      full.fill(std::get<double>(given));
      full.diag().fill(none);
    }
    const arma::uvec fixed = arma::find(problem.fixed);
    full(fixed) = C(fixed);
    if (problem.diagonal == Diagonal::one) full.diag().ones();
    if (problem.diagonal == Diagonal::keep) full.diag() = C.diag();
    return full;
  }

  arma::mat C;
  arma::mat X;
  arma::mat W;
  arma::mat lower;
  arma::mat upper;
};

}  // namespace

void verify_valid(const Calibration& problem, const CalibrationResult& result) {
  BOOST_TEST_REQUIRE(result.valid);
  const WrittenOut full(problem, result);
  const double rounding = problem.covariance ? 1e-15 : 0.0;
  BOOST_TEST(difference(result.matrix, result.matrix.t()) == 0.0);
  BOOST_TEST((full.lower - full.X).eval().max() <= rounding);
  BOOST_TEST((full.X - full.upper).eval().max() <= rounding);
  if (problem.covariance)
    BOOST_TEST(difference(result.matrix.diag(), problem.matrix.diag()) == 0.0);
  BOOST_TEST(arma::eig_sym(full.X).min() >=
             problem.min_eigenvalue.value_or(0.0) - 1e-12 * (problem.rank ? full.X.max() : 1.0));
  arma::mat factor;
  if (result.eigenvalue_floor > 0.0) BOOST_TEST(arma::chol(factor, full.X));
  const double distance = arma::norm(full.W % (full.X - full.C), "fro");
  BOOST_TEST(std::abs(distance - result.distance) <= 1e-10 * (1.0 + distance));
  BOOST_TEST(result.lower_bound <= distance * (1.0 + 1e-10) + 1e-12);
}

double proved_bound(const Calibration& problem, const CalibrationResult& result) {
  const WrittenOut full(problem, result);
  const arma::mat& Z = result.multiplier;
  const arma::vec root = arma::sqrt(full.X.diag());
  const arma::mat balanced = Z % (root * root.t());
  BOOST_TEST(arma::eig_sym(arma::symmatl(balanced)).min() >= -1e-11 * arma::norm(balanced, "fro"));

  // Weak duality. An entry without weight is still within sqrt(X_ii X_jj) if the diagonal is fixed.
  const arma::mat reach = problem.diagonal == Diagonal::free
                              ? arma::mat(arma::size(Z), arma::fill::value(inf))
                              : arma::mat(root * root.t() * (1.0 + 1e-15));
  double dual = result.eigenvalue_floor * arma::trace(Z);
  for (arma::uword k = 0; k < Z.n_elem; ++k) {
    const double weight2 = full.W[k] * full.W[k];
    const double best = weight2 > 0.0 ? full.C[k] + Z[k] / weight2 : std::copysign(inf, Z[k]);
    const double x =
        std::clamp(std::clamp(best, -reach[k], reach[k]), full.lower[k], full.upper[k]);
    dual += 0.5 * weight2 * std::pow(x - full.C[k], 2) - Z[k] * x;
  }
  return std::sqrt(std::max(2.0 * dual, 0.0));
}

void verify_optimal(const Calibration& problem, const CalibrationResult& result) {
  BOOST_TEST_REQUIRE(result.status == Status::solved);
  verify_valid(problem, result);
  const WrittenOut full(problem, result);
  const double bound = proved_bound(problem, result);
  BOOST_TEST(result.distance - bound <= 1e-6 * result.distance + 1e-7 * full.W.max());
  BOOST_TEST(result.lower_bound <= bound * (1.0 + 1e-7) + 1e-8);
}

void verify_stationary(const Calibration& problem, const CalibrationResult& result) {
  BOOST_TEST_REQUIRE(result.status == Status::solved, result.message);
  verify_valid(problem, result);
  BOOST_TEST_REQUIRE(result.loadings.n_cols == problem.rank.value_or(problem.factors.value_or(0)));
  const WrittenOut full(problem, result);
  const arma::vec root = arma::sqrt(full.X.diag());
  const arma::mat unit = root * root.t();
  const arma::mat F = result.loadings.each_col() / arma::sqrt(result.matrix.diag());
  const arma::vec uniqueness = 1.0 - arma::sum(arma::square(F), 1);
  BOOST_TEST(difference(full.X / unit, F * F.t() + arma::diagmat(uniqueness)) <= 1e-12);
  BOOST_TEST(uniqueness.min() >= -1e-14);
  if (problem.rank) BOOST_TEST(uniqueness.max() <= 1e-12);

  // The distance's slopes with a unit diagonal, plus the forces of the bounds that are met.
  const arma::mat weights = arma::square(full.W % unit);
  arma::mat slopes = weights % (full.X - full.C) / unit;
  const arma::mat forces = result.multiplier % unit - slopes;
  const arma::uvec pressed = arma::find((full.X >= full.upper - 1e-5 * unit) % (forces > 0.0) +
                                        (full.X <= full.lower + 1e-5 * unit) % (forces < 0.0));
  slopes(pressed) += forces(pressed);
  const bool has_free_lengths = problem.rank && problem.diagonal == Diagonal::free;
  if (!has_free_lengths) slopes.diag().zeros();
  const arma::mat gradient = slopes * F;
  const arma::vec scales = arma::sum(weights % arma::clamp(arma::abs(full.C / unit), 1.0, inf), 1);
  for (arma::uword i = 0; i < F.n_rows; ++i) {
    // A row on its sphere may be pushed along itself, and one on the surface of its ball outwards.
    double along = arma::dot(gradient.row(i), F.row(i));
    const double room = uniqueness[i] - result.eigenvalue_floor / full.X(i, i);
    if (has_free_lengths || (problem.factors && (along > 0.0 || room > 1e-5))) along = 0.0;
    if (along != 0.0) along /= 1.0 - uniqueness[i];
    BOOST_TEST(arma::norm(gradient.row(i) - along * F.row(i)) <= 1e-5 * scales[i] + 1e-300);
  }
}

}  // namespace svip::testing
