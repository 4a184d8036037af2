#include "models/calibration/sparse/sparse_plan.hpp"

#include "support/errors.hpp"
#include "support/memory.hpp"

namespace svip::detail::calibration {
namespace {

/// A band of width b needs a rank of about b, and a full block of order m about m / 2. Both are the
/// lesser of a variable's later neighbours and half of all its neighbours.
std::size_t likely_rank(const SparseModel& model, const factor::Indices& order) {
  const factor::Indices place = factor::inverse_of(order);
  arma::vec all(model.n, arma::fill::zeros);
  arma::vec later(model.n, arma::fill::zeros);
  model.for_each([&](std::size_t, std::size_t i, std::size_t j) {
    ++all[i];
    ++all[j];
    ++later[place[i] < place[j] ? i : j];
  });
  // With no columns to spare, a change in one place turns all of V beyond it.
  return whole_vectors(static_cast<std::size_t>(1.3 * arma::min(later, 0.5 * all).max()) + 1);
}

}  // namespace

SparsePlan::SparsePlan(const SparseModel& model)
    : outline(factor::outline_factor(model.n, model.positions(), 1)),
      order(static_cast<double>(model.n)),
      entries(static_cast<double>(model.size())),
      is_graded(model.is_graded) {
  if (!outline.nodes.items.empty()) rank = likely_rank(model, outline.nodes.items);
  // Fitted to bands and grids. Three products in double precision and two in single run over the
  // factor's blocks, and a dozen passes over V. The dense ADMM's step is half a decomposition.
  const auto columns = static_cast<double>(rank);
  sparse_work = columns * (14.0 * outline.cost.entries + 100.0 * order) + 100.0 * entries +
                0.3 * outline.cost.flops + 1e5;
  dense_work = order * order * (4.0 * order + 600.0);
}

bool SparsePlan::is_quicker() const {
  // The sparse route takes several times as many iterations, and may never settle a graded model.
  return (is_graded ? 1000.0 : 5.0) * sparse_work < dense_work;
}

std::int64_t SparsePlan::patience() const {
  // The work of a slow dense solve, but with most of the default limit left for that.
  return static_cast<std::int64_t>(std::min(1000.0 * dense_work / sparse_work, 3e4));
}

void SparsePlan::require_room(std::size_t factor_rank) const {
  const std::string what =
      fmt::format("the pattern's {:.0f} entries fill in to {:.3g} in its Cholesky factor", entries,
                  outline.cost.entries);
  // The factor again in single precision; copies of the matrix, the caller's among them; and of V.
  const double bytes =
      1.5 * outline.bytes +
      sizeof(double) * (30.0 * entries + 9.0 * order * static_cast<double>(factor_rank));
  try {
    require_memory(bytes, what + ", so calibrating it");
  } catch (const InputError& error) {
    reject(in_field("matrix"), "{}", error.what());
  }
  if (outline.bytes >= sizeof(double) * static_cast<double>(factor::no_index))
    reject(in_field("matrix"), "{}, and the limit is 4e9", what);
}

chordal::ChordalPattern arrange(SparseModel& model, const SparsePlan& plan) {
  chordal::ChordalPattern pattern(plan.outline, model.positions());
  model.renumber(plan.outline.nodes.items);
  return pattern;
}

}  // namespace svip::detail::calibration
