#include "models/calibration/sparse/sparse_plan.hpp"

#include "linalg/chordal/separator.hpp"
#include "linalg/factor/ordering.hpp"
#include "linalg/symmetric_eigen.hpp"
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
  const double rank = arma::min(later, 0.5 * all).max();
  // With no columns to spare, a change in one place turns all of V beyond it. That matters more,
  // the more cliques there are.
  const double spare = std::min(0.3, 0.008 * static_cast<double>(model.n) / rank);
  return whole_vectors(static_cast<std::size_t>((1.0 + spare) * rank) + 1);
}

/// An entry of the Cholesky factor is kept in both precisions.
constexpr double bytes_of_fill = sizeof(double) + sizeof(float);

void require_memory_for_pattern(double bytes, const std::string& fill) {
  try {
    require_memory(bytes, fill + ", so calibrating it");
  } catch (const InputError& error) {
    reject(in_field("matrix"), "{}", error.what());
  }
}

std::string describe_fill(double entries, double fill) {
  return fmt::format("the pattern's {:.0f} entries fill in to about {:.2g} in its Cholesky factor",
                     entries, fill);
}

/// Ordering a pattern that is far beyond memory would take minutes, so its fill is estimated first.
factor::Outline outline_if_hopeful(const SparseModel& model) {
  const std::vector<factor::Position> positions = model.positions();
  // Up to the dense limit, ordering takes seconds at worst.
  if (model.n > max_eigen_order && factor::can_order(model.n, positions.size())) {
    const std::size_t width = chordal::separator_size(factor::neighbours_in(model.n, positions));
    const double fill = 0.5 * square(static_cast<double>(width));
    require_memory_for_pattern(bytes_of_fill * fill,
                               describe_fill(static_cast<double>(model.size()), fill));
  }
  return factor::outline_factor(model.n, positions, 1);
}

}  // namespace

SparsePlan::SparsePlan(const SparseModel& model)
    : outline(outline_if_hopeful(model)),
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
  const std::string what = describe_fill(entries, outline.cost.entries);
  // Beside the factor there are copies of the matrix, the caller's among them, and of V.
  const double numbers = 30.0 * entries + 9.0 * order * static_cast<double>(factor_rank);
  require_memory_for_pattern(
      outline.bytes * bytes_of_fill / sizeof(double) + sizeof(double) * numbers, what);
  if (outline.bytes >= sizeof(double) * static_cast<double>(factor::no_index))
    reject(in_field("matrix"), "{}, and the limit is 4e9", what);
}

chordal::ChordalPattern arrange(SparseModel& model, const SparsePlan& plan) {
  chordal::ChordalPattern pattern(plan.outline, model.positions());
  model.renumber(plan.outline.nodes.items);
  return pattern;
}

}  // namespace svip::detail::calibration
