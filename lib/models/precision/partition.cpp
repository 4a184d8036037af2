#include "models/precision/partition.hpp"

#include "linalg/packed.hpp"
#include "linalg/vector.hpp"
#include "support/memory.hpp"
#include "support/sided_sets.hpp"

namespace svip::detail::sparse_inverse {
namespace {

/// What a component holds at the most: its data, W, the answer, work space and Anderson's history.
constexpr double squares_per_component = 12.0;

double mean_with_mirror(const arma::mat& matrix, std::size_t i, std::size_t j) {
  return 0.5 * matrix.at(i, j) + 0.5 * matrix.at(j, i);
}

double penalty_at(const GraphicalLasso& problem, std::size_t i, std::size_t j) {
  const auto* matrix = std::get_if<arma::mat>(&problem.l1);
  return matrix != nullptr ? mean_with_mirror(*matrix, i, j) : *std::get_if<double>(&problem.l1);
}

/// The members of each connected group, at the place of its first.
std::vector<std::vector<arma::uword>> connected_groups(const GraphicalLasso& problem) {
  const std::size_t n = problem.covariance.n_rows;
  SidedSets sets(n);
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t i = 0; i < j; ++i) {
      if (std::abs(mean_with_mirror(problem.covariance, i, j)) > penalty_at(problem, i, j)) {
        sets.join(i, j, false);
      }
    }
  }
  std::vector<std::vector<arma::uword>> groups(n);
  for (std::size_t i = 0; i < n; ++i) groups[sets.find(i).root].push_back(i);
  return groups;
}

/// The symmetric matrix of entry(i, j) over all pairs of members.
template <class Entry>
arma::mat on_members(const arma::uvec& members, const Entry& entry) {
  arma::mat part(members.n_elem, members.n_elem, arma::fill::none);
  for_lower_tiles(members.n_elem, [&](std::size_t i, std::size_t j) {
    part.at(i, j) = part.at(j, i) = entry(members[i], members[j]);
  });
  return part;
}

}  // namespace

Partition::Partition(const GraphicalLasso& problem)
    : variances_(problem.covariance.diag()), deviations_(arma::sqrt(variances_)) {
  double entries = 3.0 * static_cast<double>(problem.covariance.n_elem);  // with the result's two
  for (const std::vector<arma::uword>& group : connected_groups(problem)) {
    if (group.size() == 1) ++single_count_;
    if (group.size() < 2) continue;
    components_.push_back({.members = arma::uvec(group)});
    entries += squares_per_component * square(static_cast<double>(group.size()));
  }
  require_memory(entries * sizeof(double), "the graphical lasso");
  for (Component& component : components_) {
    component.S = on_members(component.members, [&](std::size_t i, std::size_t j) {
      if (i == j) return 1.0;
      return mean_with_mirror(problem.covariance, i, j) / (deviations_[i] * deviations_[j]);
    });
    component.A = on_members(component.members, [&](std::size_t i, std::size_t j) {
      return i == j ? 0.0 : penalty_at(problem, i, j) / (deviations_[i] * deviations_[j]);
    });
  }
}

double Partition::objective_offset() const {
  return static_cast<double>(single_count_) + arma::accu(arma::log(variances_));
}

PrecisionPoint Partition::part_of(const PrecisionPoint& whole, const Component& component) const {
  PrecisionPoint part;
  if (!whole.matrix.empty()) {
    part.matrix = on_members(component.members, [&](std::size_t i, std::size_t j) {
      return mean_with_mirror(whole.matrix, i, j) * (deviations_[i] * deviations_[j]);
    });
  }
  if (!whole.covariance.empty()) {
    part.covariance = on_members(component.members, [&](std::size_t i, std::size_t j) {
      return mean_with_mirror(whole.covariance, i, j) / (deviations_[i] * deviations_[j]);
    });
  }
  return part;
}

PrecisionPoint Partition::diagonal_point() const {
  return {arma::diagmat(1.0 / variances_), arma::diagmat(variances_)};
}

void Partition::insert(const PrecisionPoint& part, const Component& component,
                       PrecisionPoint& whole) const {
  for (std::size_t l = 0; l < component.order(); ++l) {
    const std::size_t j = component.members[l];
    for (std::size_t k = 0; k < component.order(); ++k) {
      const std::size_t i = component.members[k];
      const double unit = i == j ? variances_[i] : deviations_[i] * deviations_[j];
      whole.matrix.at(i, j) = part.matrix.at(k, l) / unit;
      whole.covariance.at(i, j) = part.covariance.at(k, l) * unit;
    }
  }
}

}  // namespace svip::detail::sparse_inverse
