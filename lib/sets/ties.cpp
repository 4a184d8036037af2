#include "sets/ties.hpp"

#include <algorithm>
#include <numeric>

#include "linalg/packed.hpp"

namespace svip::detail {
namespace {

/// Calls visit(entry, i, j) for each entry of a packed matrix, in order.
template <class Visit>
void for_each_cell(Span packed, std::size_t order, const Visit& visit) {
  for (std::size_t j = 0, k = 0; j < order; ++j) {
    for (std::size_t i = j; i < order; ++i) visit(packed[k++], i, j);
  }
}

}  // namespace

std::vector<TiedRange> merge_overlapping(std::vector<TiedRange> ranges) {
  std::ranges::sort(ranges, {}, &TiedRange::offset);
  std::vector<TiedRange> merged;
  for (const TiedRange& range : ranges) {
    if (merged.empty() || merged.back().end() <= range.offset) {
      merged.push_back(range);
      continue;
    }
    TiedRange& last = merged.back();
    if (last.offset != range.offset || last.size != range.size || last.tie != range.tie) {
      last.tie = Tie::uniform;
    }
    last.size = std::max(last.end(), range.end()) - last.offset;
  }
  return merged;
}

void fit_logarithms(const TiedRange& range, Span logarithms) {
  const Span own = range.of(logarithms);
  if (range.tie == Tie::uniform || range.tie == Tie::hyperbolic) {
    const double tilt = range.tie == Tie::hyperbolic ? 0.5 * (own[0] - own[1]) : 0.0;
    fill(own, std::accumulate(own.begin(), own.end(), 0.0) / static_cast<double>(own.size()));
    if (tilt == 0.0) return;
    own[0] += tilt;
    own[1] -= tilt;
  } else if (range.tie == Tie::congruent) {
    // For l_ij = a_i + a_j the normal equations are (n + 2) a_i + sum(a) = row sum i + l_ii.
    const std::size_t order = packed_order(own.size()).value_or(0);
    arma::vec sums(order, arma::fill::zeros);
    for_each_cell(own, order, [&](double entry, std::size_t i, std::size_t j) {
      sums[i] += entry;
      sums[j] += entry;
    });
    const auto n = static_cast<double>(order);
    sums = (sums - arma::accu(sums) / (2.0 * n + 2.0)) / (n + 2.0);
    for_each_cell(own, order,
                  [&](double& entry, std::size_t i, std::size_t j) { entry = sums[i] + sums[j]; });
  }
}

void spread_diagonal(Span packed) {
  const std::size_t order = packed_order(packed.size()).value_or(0);
  arma::vec roots(order);
  for (std::size_t i = 0; i < order; ++i) roots[i] = std::sqrt(packed[packed_column(order, i)]);
  for_each_cell(packed, order,
                [&](double& entry, std::size_t i, std::size_t j) { entry = roots[i] * roots[j]; });
}

void raise_to_tie(const TiedRange& range, Span sizes) {
  const Span own = range.of(sizes);
  if (range.tie == Tie::uniform) {
    fill(own, max_norm(own));
  } else if (range.tie == Tie::hyperbolic) {
    const double rest = max_norm(own.subspan(2));
    for (double& entry : own.first(2)) entry = std::max(entry, rest);
    if (own[0] == 0.0 || own[1] == 0.0) fill(own, max_norm(own));
    fill(own.subspan(2), std::sqrt(own[0] * own[1]));
  } else if (range.tie == Tie::congruent) {
    const std::size_t order = packed_order(own.size()).value_or(0);
    arma::vec largest(order, arma::fill::zeros);
    for_each_cell(own, order, [&](double entry, std::size_t i, std::size_t j) {
      largest[i] = std::max(largest[i], entry);
      largest[j] = std::max(largest[j], entry);
    });
    largest = arma::sqrt(largest.replace(0.0, 1.0));
    for_each_cell(own, order, [&](double& entry, std::size_t i, std::size_t j) {
      entry = largest[i] * largest[j];
    });
  }
}

}  // namespace svip::detail
