// With few negative eigenvalues, Z = V |L| V' is thin, X = G + diag(y) + Z, and y = -diag(Z) is a
// contraction. V comes from a block Krylov space that grows by the residuals of its Ritz vectors;
// as y changes only the diagonal, products with G are never repeated. The final Cholesky
// factorisation shows that no negative eigenvalue was missed.
#include "linalg/packed.hpp"
#include "models/calibration/diagonal_dual.hpp"
#include "models/calibration/routes.hpp"
#include "support/random.hpp"

namespace svip::detail::calibration {
namespace {

constexpr std::size_t smallest_low_rank_order = 400;
constexpr std::size_t first_block = 16;
/// Ritz vectors followed beyond the negative ones, so that those just below zero are found.
constexpr std::size_t guard_vectors = 4;

class KrylovSpace {
 public:
  explicit KrylovSpace(const DiagonalDual& dual) : dual_(dual), basis_(dual.b().n_elem, 0) {}

  [[nodiscard]] std::size_t dimension() const { return basis_.n_cols; }

  bool extend(arma::mat block) {
    // Twice, because a small residual is mostly rounding after the first pass.
    for (int pass = 0; pass < 2; ++pass) {
      block -= basis_ * (basis_.t() * block);
      arma::mat orthonormal;
      arma::mat triangle;
      if (!arma::qr_econ(orthonormal, triangle, block)) return false;
      block = std::move(orthonormal);
    }
    // Rounding may differ between processes, and decides the direction of a small residual.
    team().share(block.memptr(), block.n_elem);
    basis_ = arma::join_rows(basis_, block);
    image_ = arma::join_rows(image_, dual_.multiply(block));
    return true;
  }

  /// The Ritz pairs of G + diag(y) with negative values, then the guard vectors.
  bool find_lowest(const arma::vec& y) {
    const arma::mat shifted = image_ + basis_.each_col() % y;
    arma::mat rotation;
    if (!arma::eig_sym(values, rotation, arma::symmatl(basis_.t() * shifted))) return false;
    team().share(values.memptr(), values.n_elem);
    team().share(rotation.memptr(), rotation.n_elem);
    negatives = arma::accu(values < 0.0);
    const std::size_t count =
        std::min(dimension(), std::max(negatives + guard_vectors, first_block));
    values = values.head(count).eval();
    vectors = basis_ * rotation.head_cols(count);
    residuals = shifted * rotation.head_cols(count) - vectors.each_row() % values.t();
    return true;
  }

  /// F with Z = F F'.
  [[nodiscard]] arma::mat negative_factor() const {
    return vectors.head_cols(negatives) * arma::diagmat(arma::sqrt(-values.head(negatives)));
  }

  arma::vec values;
  arma::mat vectors;
  arma::mat residuals;
  std::size_t negatives = 0;

 private:
  [[nodiscard]] const Team& team() const { return dual_.layout().team(); }

  const DiagonalDual& dual_;
  arma::mat basis_;
  arma::mat image_;  // G basis
};

Estimate estimate_from(const DiagonalDual& dual, const arma::vec& y, const arma::mat& F, Run& run) {
  Estimate estimate{SymmetricMatrix(dual.layout()), {dual.layout(), 0.0}};
  estimate.multiplier.add_outer(1.0, F, F);
  dual.write(y, estimate.matrix.data());
  for_lower(dual.layout(), [&](std::size_t i, std::size_t j) {
    estimate.matrix.at(i, j) += estimate.multiplier.at(i, j);
  });
  dual.finish(estimate, run);
  return estimate;
}

}  // namespace

Finding run_low_rank(const Model& model, const DualStructure& structure, Estimate start, Run& run,
                     BestBound& bound) {
  const std::size_t n = model.n;
  if (n < smallest_low_rank_order) return {.estimate = std::move(start)};
  // The margin absorbs the square of the Ritz residuals.
  const DiagonalDual dual(model, structure,
                          std::max(1e-4 * run.tolerance(), 2.0 * singular_slack(model)));
  const double accuracy = 0.1 * run.tolerance() * dual.b().min();
  arma::vec y = dual.start(start);
  KrylovSpace space(dual);
  Random random(1);
  space.residuals.set_size(n, first_block);
  space.residuals.imbue([&] { return random.uniform(-1.0, 1.0); });

  run.offer_point([&] { return estimate_from(dual, y, space.negative_factor(), run); });

  // A space of dimension n / 8 has cost about a sixth of a decomposition. Every process holds all
  // of it, so several processes allow less.
  while (space.dimension() < std::max<std::size_t>(n / (8 * model.layout.team().size()), 160)) {
    auto timer = run.time(Phase::psd_projection);
    if (!space.extend(space.residuals) || !space.find_lowest(y)) break;
    if (space.negatives > std::max<std::size_t>(first_block - guard_vectors, n / 100)) break;
    if (space.negatives == 0) continue;

    run.begin_iteration();
    const arma::mat F = space.negative_factor();
    const arma::vec next = -arma::sum(arma::square(F), 1);
    const double mismatch = max_distance(next, y);
    const double error = arma::norm(space.residuals.head_cols(space.negatives), "fro");
    run.record({.primal = mismatch / dual.b().min(), .dual = error / dual.b().min()});
    timer.stop();

    if (run.end_iteration() || std::max(mismatch, error) <= accuracy) {
      const auto checking = run.time(Phase::termination);
      start = {};
      Estimate latest = estimate_from(dual, y, F, run);
      SymmetricMatrix work(model.layout);
      const bool solved = dual.confirm(latest, run, bound, work.data());
      return {solved ? Finding::Kind::solved : Finding::Kind::open, std::move(latest)};
    }
    y = next;
  }
  return {.estimate = std::move(start)};
}

}  // namespace svip::detail::calibration
