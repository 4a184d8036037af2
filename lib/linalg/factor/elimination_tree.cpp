#include "linalg/factor/elimination_tree.hpp"

#include <utility>

#include "support/deadline.hpp"

namespace svip::detail::factor {
namespace {

/// Liu's method: row i adopts the present root of each earlier column that it meets.
Indices find_parents(const Lists& graph, const Indices& order) {
  const Indices rank = inverse_of(order);
  Indices parents(order.size(), no_index);
  Indices shortcuts(order.size(), no_index);
  for (Index i = 0; i < order.size(); ++i) {
    for (const Index neighbour : graph[order[i]]) {
      for (Index j = rank[neighbour]; j < i;) {
        const Index above = std::exchange(shortcuts[j], i);
        if (above == no_index) parents[j] = i;
        j = above;
      }
    }
  }
  return parents;
}

/// The place of each column in a postorder.
Indices postorder_places(const Indices& parents) {
  const auto n = static_cast<Index>(parents.size());
  Indices sizes(n, 1);
  for (Index j = 0; j < n; ++j) {
    if (parents[j] != no_index) sizes[parents[j]] += sizes[j];
  }
  Indices places(n);
  Indices free_end(n);
  Index free_end_for_roots = n;
  for (Index j = n; j-- > 0;) {
    Index& end = parents[j] == no_index ? free_end_for_roots : free_end[parents[j]];
    places[j] = free_end[j] = end - 1;
    end -= sizes[j];
  }
  return places;
}

/// Row i of L lies on the paths up to i from the columns that it meets in the matrix. Following
/// Gilbert, Ng and Peyton, its weight is added where a path starts and taken away where paths join
/// or end, so that the sum over a subtree is the weight of the rows in its root's column. A weight
/// is 1 in the lower half of its bits, and a hash of the row in the upper half.
void count_rows(const Lists& graph, EliminationTree& tree) {
  const Index n = graph.size();
  const Indices rank = inverse_of(tree.variables);
  std::vector<std::uint64_t> sums(n);
  Indices last_met(n);
  std::iota(last_met.begin(), last_met.end(), 0);
  Indices shortcuts = last_met;
  for (Index j = 0; j < n; ++j) {
    std::uint64_t sum = sums[j];
    for (const Index neighbour : graph[tree.variables[j]]) {
      const Index i = rank[neighbour];
      if (i < j) continue;
      Index join = std::exchange(last_met[i], j);
      while (shortcuts[join] != join) join = shortcuts[join] = shortcuts[shortcuts[join]];
      if (join == j) continue;
      const std::uint64_t mixed = (i + std::uint64_t{1}) * 0x9e3779b97f4a7c15;  // 2^64 / phi
      const std::uint64_t weight = (mixed * (mixed >> 32) & ~std::uint64_t{no_index}) + 1;
      sum += weight;
      sums[join] -= weight;
    }
    tree.counts[j] = static_cast<Index>(sum);
    tree.hashes[j] = static_cast<Index>(sum >> 32);
    if (tree.parents[j] == no_index) continue;
    sums[tree.parents[j]] += sum;
    shortcuts[j] = tree.parents[j];
  }
}

}  // namespace

EliminationTree elimination_tree(const Lists& graph, const Indices& order) {
  const Index n = graph.size();
  const Indices parents = find_parents(graph, order);
  const Indices places = postorder_places(parents);
  EliminationTree tree{Indices(n), Indices(n), Indices(n), Indices(n)};
  for (Index j = 0; j < n; ++j) {
    tree.variables[places[j]] = order[j];
    tree.parents[places[j]] = parents[j] == no_index ? no_index : places[parents[j]];
  }
  check_deadline();
  count_rows(graph, tree);
  return tree;
}

}  // namespace svip::detail::factor
