#include "linalg/factor/outline.hpp"

#include <algorithm>
#include <utility>

#include "linalg/factor/elimination_tree.hpp"
#include "linalg/factor/ordering.hpp"
#include "support/deadline.hpp"

namespace svip::detail::factor {
namespace {

/// A supernode in the making, named after its last column.
struct Group {
  double width = 1.0;
  double below = 0.0;  ///< rows under the diagonal block
  double zeros = 0.0;
  Index joined = no_index;  ///< the later column whose group has taken this one
};

/// One node fewer saves a fixed overhead and some indexed passes over its rows, which is worth
/// about this many stored zeros.
double zeros_worth_a_node(double below) {
  return 24.0 + 2.0 * below;
}

/// Each thin column's height above the leaves, and no_index for the others.
Indices thin_levels(const EliminationTree& tree) {
  Indices levels(tree.parents.size());
  for (Index j = 0; j < levels.size(); ++j) {
    if (tree.counts[j] > thin_limit) levels[j] = no_index;
    if (tree.parents[j] == no_index) continue;
    Index& above = levels[tree.parents[j]];
    above = levels[j] == no_index ? no_index : std::max(above, levels[j] + 1);
  }
  return levels;
}

/// By level, so that neighbours do not wait for each other; then by count, so that the lengths of
/// their loops can be predicted.
Indices sorted_thin_columns(const EliminationTree& tree, const Indices& levels) {
  const Lists by_count = gather_lists(thin_limit + 1, [&](const auto& add) {
    for (Index j = 0; j < levels.size(); ++j) {
      if (levels[j] != no_index) add(tree.counts[j], j);
    }
  });
  const auto by_level = [&](const auto& add) {
    for (const Index j : by_count.items) add(levels[j], j);
  };
  return gather_lists(by_count.items.size(), by_level).items;
}

/// Lets a column take over those groups of its children that cost few zeros.
void absorb_children(Index parent, std::span<const Index> children, std::vector<Group>& groups) {
  Group& group = groups[parent];
  for (const Index j : children) {
    Group& child = groups[j];
    const double padding = child.width * (group.width + group.below - child.below);
    const double zeros = group.zeros + child.zeros + padding;
    if (padding > 0.0 && zeros > zeros_worth_a_node(child.below)) continue;
    group.width += child.width;
    group.zeros = zeros;
    child.joined = parent;
  }
}

/// Joins narrow siblings with the same rows, so that they update those by one matrix product.
void bundle_siblings(const EliminationTree& tree, Index parent, std::span<Index> children,
                     std::vector<Group>& groups) {
  // A dense multiply-add is some six times as fast as an indexed one, so a child with this share
  // of its parent's rows might as well have them all.
  constexpr double nearly_all = 0.4;
  const Index all = tree.counts[parent] + 1;
  const auto rows = [&](Index j) {
    return tree.counts[j] >= nearly_all * all ? std::pair(all, Index{0})
                                              : std::pair(tree.counts[j], tree.hashes[j]);
  };
  std::ranges::sort(children, {}, [&](Index j) { return std::pair(rows(j), j); });
  Index previous = no_index;
  for (const Index j : children) {
    Group& group = groups[j];
    if (group.joined != no_index) continue;
    if (previous != no_index && rows(previous) == rows(j)) {
      const double width = group.width + groups[previous].width;
      if (0.5 * width * width <= zeros_worth_a_node(rows(j).first)) {
        group.width = width;
        group.below = rows(j).first;
        groups[previous].joined = j;
      }
    }
    previous = j;
  }
}

/// The group of each of the given columns, which are those that are not thin.
std::vector<Group> form_groups(const EliminationTree& tree, const Indices& columns) {
  const Index n = columns.empty() ? 0 : columns.back() + 1;
  Lists children = gather_lists(n, [&](const auto& add) {
    for (const Index j : columns) {
      if (tree.parents[j] != no_index) add(tree.parents[j], j);
    }
  });
  std::vector<Group> groups(n);
  for (const Index j : columns) {
    groups[j].below = tree.counts[j];
    const std::span<Index> own(children.items.data() + children.starts[j], children[j].size());
    std::ranges::sort(own, std::greater{}, [&](Index c) { return std::pair(tree.counts[c], c); });
    absorb_children(j, own, groups);
    if (own.size() > 1) bundle_siblings(tree, j, own, groups);
  }
  return groups;
}

// The weights in `work` are fitted to the times of grids, dense blocks and KKT systems.

void add_thin_column(Index variable, double below, Index sides, Outline& outline) {
  const double updates = 0.5 * below * (below + 1.0);
  outline.cost.work += 6.0 + sides * (2.0 * below + updates);
  outline.bytes += sizeof(double) * sides * (below + 1.0) + sizeof(Index) * (below + updates);
  outline.rows += static_cast<std::size_t>(below) + 1;
  outline.targets += static_cast<std::size_t>(updates);
  outline.nodes.items.push_back(variable);
  outline.nodes.starts.push_back(++outline.thin);
}

void add_supernode(double width, double below, Index sides, Outline& outline) {
  const double height = width + below;
  const double multiply_adds = 0.5 * width * (below * height + width * width / 3.0);
  outline.cost.work +=
      200.0 + sides * (0.08 * multiply_adds + 0.4 * below * below + 3.0 * width * height);
  outline.bytes += sizeof(double) * sides * width * height + sizeof(Index) * height;
  outline.rows += static_cast<std::size_t>(height);
  outline.nodes.starts.push_back(outline.nodes.starts.back() + static_cast<Index>(width));
}

Outline outline_tree(const EliminationTree& tree, Index sides) {
  const auto n = static_cast<Index>(tree.parents.size());
  Outline outline;
  for (const double count : tree.counts) {
    outline.cost.entries += sides * count + 1.0;
    outline.cost.flops += sides * (count + 1.0) * (count + 1.0);
  }
  outline.nodes.items.reserve(n);
  outline.nodes.starts.reserve(n + 1);
  outline.nodes.starts.push_back(0);
  const Indices levels = thin_levels(tree);
  for (const Index j : sorted_thin_columns(tree, levels)) {
    add_thin_column(tree.variables[j], tree.counts[j], sides, outline);
  }

  Indices others;
  for (Index j = 0; j < n; ++j) {
    if (levels[j] == no_index) others.push_back(j);
  }
  const std::vector<Group> groups = form_groups(tree, others);
  Indices last_columns(groups.size());
  for (auto j = others.rbegin(); j != others.rend(); ++j) {
    last_columns[*j] = groups[*j].joined == no_index ? *j : last_columns[groups[*j].joined];
  }
  const Lists members = gather_lists(groups.size(), [&](const auto& add) {
    for (const Index j : others) add(last_columns[j], tree.variables[j]);
  });
  outline.nodes.items.insert(outline.nodes.items.end(), members.items.begin(), members.items.end());
  for (const Index j : others) {
    auto left = static_cast<Index>(members[j].size());
    for (Index pieces = (left + widest_node - 1) / widest_node; pieces > 0; --pieces) {
      const Index width = left / pieces;
      left -= width;
      add_supernode(width, groups[j].below + left, sides, outline);
    }
  }
  return outline;
}

EliminationTree ordered_tree(std::size_t order, std::span<const Position> positions) {
  const Lists graph = neighbours_in(order, positions);
  check_deadline();
  const Indices variables = fill_reducing_order(graph);
  check_deadline();
  return elimination_tree(graph, variables);
}

}  // namespace

Outline outline_factor(std::size_t order, std::span<const Position> positions, Index sides) {
  check_deadline();
  if (can_order(order, positions.size()))
    return outline_tree(ordered_tree(order, positions), sides);
  constexpr double endless = std::numeric_limits<double>::infinity();
  return {.nodes = {}, .cost = {endless, endless, endless}, .bytes = endless};
}

}  // namespace svip::detail::factor
