// For f(u) = F u + q on the whole space, (F + G) (u - centre) = force - f(centre). Solving for the
// increment makes each outer iteration a step of iterative refinement too.
#include <utility>

#include "linalg/fill_estimate.hpp"
#include "linalg/sparse_assembly.hpp"
#include "methods/predictions.hpp"
#include "support/deadline.hpp"

namespace svip::detail {
namespace {

/// Keeps F + G definite when A lacks full column rank.
constexpr double least_proximal_share = 1e-6;

/// The matrix of the system, as fixed + rho scaled + inverse / rho.
struct LinearSystem {
  SparseFactor::Kind kind = SparseFactor::Kind::cholesky;
  arma::sp_mat fixed;
  arma::sp_mat scaled;
  arma::sp_mat inverse;

  [[nodiscard]] arma::sp_mat at(double rho) const { return fixed + rho * scaled + inverse / rho; }
};

/// Whether the metric, as the user gave it, is definite. Ours may be only barely so.
bool has_given_definite_metric(const Subproblem& subproblem, const Gram& gram) {
  return subproblem.R && (!subproblem.R->is_zero() || subproblem.needs_definite_metric ||
                          (gram.is_diagonal && gram.diagonal.min() > 0.0));
}

/// Without pivoting, a diagonal d beside a skew part K leaves errors of epsilon K^2 / d in the
/// factors. This much more on the diagonal, which acts as a proximal term, keeps them far below d.
arma::sp_mat shift_for_skew_part(const arma::sp_mat& matrix, const Inclusion& block) {
  constexpr double share = 1e-7;
  const arma::sp_mat skew = matrix - matrix.t();
  arma::vec shift(matrix.n_rows, arma::fill::zeros);
  for (auto entry = skew.begin(); entry != skew.end(); ++entry) {
    const double units = std::sqrt(block.stiffness(entry.col()) / block.stiffness(entry.row()));
    shift[entry.col()] += share * units * std::abs(*entry);
  }
  return Matrix::from_diagonal(std::move(shift)).to_sparse();
}

LinearSystem assemble(const Subproblem& subproblem, const arma::vec& proximal) {
  const BlockOperator& op = subproblem.block.op();
  SparseAssembly fixed;
  SparseAssembly scaled;
  SparseAssembly inverse;
  std::size_t order = subproblem.block.size();
  // Where M' W M would be dense, M gets rows of its own instead: [F + R, M'; M, -W^-1].
  const auto add_gram = [&](const PlacedMatrix& placed, const Matrix& weight,
                            SparseAssembly& product, SparseAssembly& reciprocal) {
    if (!weight.is_diagonal() || !has_dense_gram(placed.matrix)) {
      return product.add(placed.matrix.gram(weight), placed.offset, placed.offset);
    }
    fixed.add(placed.matrix, order, placed.offset);
    fixed.add_transposed(placed.matrix, placed.offset, order);
    reciprocal.add_diagonal(-1.0 / weight.diagonal(), order);
    order += placed.matrix.rows();
  };

  bool symmetric = true;
  fixed.add_diagonal(op.slope(), 0);
  for (const auto& piece : op.pieces()) {
    const MonotoneMap::Linear& linear = *piece.action->linear();
    const std::size_t rows = linear.matrix.rows();
    symmetric = symmetric && linear.symmetric;
    if (linear.squared) {
      add_gram({linear.matrix, piece.offset}, Matrix(1.0, rows, rows), fixed, fixed);
    } else {
      fixed.add(linear.matrix, piece.offset, piece.offset);
    }
  }
  check_deadline();
  if (subproblem.R) fixed.add(*subproblem.R, 0, 0);
  scaled.add_diagonal(proximal, 0);
  add_gram({subproblem.A}, subproblem.H, scaled, inverse);

  using Kind = SparseFactor::Kind;
  const Kind kind = !symmetric                         ? Kind::lu
                    : order == subproblem.block.size() ? Kind::cholesky
                                                       : Kind::ldl;
  const auto build = [&](SparseAssembly& assembly) {
    check_deadline();
    return assembly.build(order, order);
  };
  return {kind, build(fixed), build(scaled), build(inverse)};
}

class FactorisedPrediction final : public Prediction {
 public:
  FactorisedPrediction(const Subproblem& subproblem, Metric metric, LinearSystem system,
                       SparseFactor::Cost cost)
      : block_(subproblem.block),
        factor_(subproblem.factor),
        metric_(std::move(metric)),
        system_(std::move(system)),
        cost_(cost),
        is_proximal_(subproblem.R && !subproblem.R->is_zero()),
        increment_(system_.fixed.n_rows) {}

  void set_penalty(double rho) override {
    metric_.set_penalty(rho);
    factor_.prepare(system_.kind, system_.at(rho));
    if (!factor_.factorise()) {
      throw NumericalFailure(block_.name() +
                             ": the matrix of its sub-problem is singular or indefinite");
    }
  }

  void predict(View centre, View force, Span u) override {
    const Span increment = increment_;
    block_.op().evaluate(centre, u);
    for_entries(u.size(), [=](std::size_t i) { increment[i] = force[i] - u[i]; });
    fill(increment.subspan(u.size()), 0.0);
    factor_.solve(increment);
    for_entries(u.size(), [=](std::size_t i) { u[i] = centre[i] + increment[i]; });
  }

  Direction direction(View centre, View u) override { return metric_.exact_direction(centre, u); }
  [[nodiscard]] View metric() const override { return metric_.diagonal(); }
  [[nodiscard]] bool is_proximal() const override { return is_proximal_; }
  [[nodiscard]] bool is_factorised() const override { return true; }
  [[nodiscard]] SparseFactor::Cost factor_cost() const override { return cost_; }
  [[nodiscard]] std::string name() const override { return std::string(factor_.name()); }

 private:
  Inclusion& block_;
  SparseFactor& factor_;
  Metric metric_;
  LinearSystem system_;
  SparseFactor::Cost cost_;
  bool is_proximal_;
  arma::vec increment_;
};

}  // namespace

std::unique_ptr<Prediction> make_factorised_prediction(const Subproblem& subproblem,
                                                       const Gram& gram) {
  std::vector<PlacedMatrix> matrices = subproblem.block.op().matrices();
  matrices.push_back({subproblem.A});
  const std::size_t size = subproblem.block.size();
  if (fills_in_hopelessly(size, matrices)) return nullptr;
  std::size_t data_entries = size;
  for (const PlacedMatrix& placed : matrices) data_entries += placed.matrix.entry_count();

  arma::vec proximal = (subproblem.R ? 0.0 : least_proximal_share) * gram.diagonal;
  LinearSystem system = assemble(subproblem, proximal);
  if (system.kind == SparseFactor::Kind::lu && !has_given_definite_metric(subproblem, gram)) {
    system.fixed += shift_for_skew_part(system.fixed, subproblem.block);
    check_deadline();
  }
  const SparseFactor::Cost cost = subproblem.factor.prepare(system.kind, system.at(subproblem.rho));
  if (!is_affordable(cost, data_entries)) {
    subproblem.factor.release();
    return nullptr;
  }
  return std::make_unique<FactorisedPrediction>(
      subproblem, Metric(subproblem, gram, std::move(proximal)), std::move(system), cost);
}

}  // namespace svip::detail
