#include "methods/prediction.hpp"

#include "linalg/definiteness.hpp"
#include "methods/predictions.hpp"

namespace svip::detail {
namespace {

/// With R = 0, G is definite only if A has full column rank.
void require_full_column_rank(const Subproblem& subproblem, const Gram& gram) {
  if (!subproblem.A.is_stored() || gram.diagonal.empty()) return;
  bool full_rank = gram.diagonal.min() > 0.0;
  if (full_rank && !gram.is_diagonal) {
    const Matrix product(SparseRows(subproblem.A.gram(subproblem.H)));
    const SymmetricPart part = inspect_symmetric_part(product);
    full_rank = is_positive_definite(product, part, -1e-13).value_or(true);
  }
  if (!full_rank) {
    const bool is_x = subproblem.block.name() == "x";
    reject({.field = is_x ? "A" : "B", .option = is_x ? "R" : "S"},
           "it lacks full column rank, which this method needs when {0} = 0: give {0} a positive "
           "value, or leave it to be tuned",
           is_x ? "R" : "S");
  }
}

/// Whether R + A' H A, as given, is a metric in which the block has a resolvent.
bool suits_resolvent(const Subproblem& subproblem, const Matrix& R, const Gram& gram) {
  if (!gram.is_diagonal || !R.is_diagonal() || subproblem.block.has_forward_part()) return false;
  const arma::vec metric = R.diagonal() + subproblem.rho * gram.diagonal;
  arma::vec admitted = metric;
  subproblem.block.admit(admitted);
  // With a penalty that adapts, the two terms must be admissible each by itself.
  arma::vec doubled = metric + gram.diagonal;
  subproblem.block.admit(doubled);
  return arma::all(metric > 0.0) && arma::approx_equal(admitted, metric, "reldiff", 1e-12) &&
         arma::approx_equal(doubled, metric + gram.diagonal, "reldiff", 1e-12);
}

}  // namespace

std::unique_ptr<Prediction> choose_prediction(const Subproblem& subproblem) {
  if (!subproblem.R && !subproblem.A.is_stored()) return nullptr;
  Inclusion& block = subproblem.block;
  const Gram gram = inspect_gram(subproblem);
  const std::optional<Matrix>& R = subproblem.R;
  if (R && R->is_zero() && subproblem.needs_definite_metric) {
    require_full_column_rank(subproblem, gram);
  }

  const double share = 1.0 + subproblem.proximal_share;
  if (R ? suits_resolvent(subproblem, *R, gram) : gram.is_diagonal && !block.has_forward_part()) {
    return make_resolvent_prediction(subproblem, (R ? 1.0 : share) * gram.diagonal, false);
  }
  if (block.set().is_whole_space() && block.op().is_stored_affine() && subproblem.A.is_stored()) {
    if (auto prediction = make_factorised_prediction(subproblem, gram)) return prediction;
  }
  if (!R) return nullptr;
  return make_iterative_prediction(subproblem, Metric(subproblem, gram, arma::zeros(block.size())),
                                   true);
}

std::unique_ptr<Prediction> linearise(const Subproblem& subproblem) {
  arma::vec diagonal = majorise_gram(subproblem, inspect_gram(subproblem));
  if (!subproblem.block.has_forward_part()) {
    return make_resolvent_prediction(subproblem, std::move(diagonal), true);
  }
  if (subproblem.takes_errors) return make_explicit_prediction(subproblem, std::move(diagonal));
  return make_iterative_prediction(subproblem, Metric(subproblem, std::move(diagonal)), false);
}

}  // namespace svip::detail
