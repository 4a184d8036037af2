#include "linalg/factor/layout.hpp"

#include <algorithm>
#include <utility>

#include "support/deadline.hpp"
#include "support/memory.hpp"

namespace svip::detail::factor {
namespace {

/// Lays out one node after another. Each finished node waits in the queue of the node that holds
/// its next row, and moves on when that is done.
class LayoutBuilder {
 public:
  LayoutBuilder(Layout& layout, std::span<const Position> positions)
      : layout_(layout),
        positions_(positions),
        rank_(inverse_of(layout.nodes.items)),
        node_of_(rank_.size()),
        seen_by_(rank_.size(), no_index),
        place_(rank_.size()),
        queue_heads_(layout.nodes.size(), no_index),
        waiting_(layout.nodes.size()) {
    for (Index s = 0; s < layout.nodes.size(); ++s) {
      std::fill_n(node_of_.begin() + layout.nodes.starts[s], layout.nodes[s].size(), s);
    }
    entries_ = gather_lists(layout.nodes.size(), [&](const auto& add) {
      for (Index k = 0; k < positions.size(); ++k) add(node_of_[in_lower_triangle(k).column], k);
    });
  }

  void add_node(Index s) {
    find_rows(s);
    const Node node = layout_.node(s);
    const std::size_t end = node.offset + std::size_t{node.width} * node.height;
    if (layout_.sides * end >= no_index)
      throw OutOfMemory("a sparse factor is too large for memory");
    layout_.offsets.push_back(static_cast<Index>(end));
    for (Index i = 0; i < node.height; ++i) place_[node.rows[i]] = i;
    for (const Index k : entries_[s]) {
      const auto [row, column] = in_lower_triangle(k);
      layout_.slots[k] = node.offset + (column - node.first) * node.height + place_[row];
    }
    for (Index source = queue_heads_[s]; source != no_index;) {
      const Index next = waiting_[source].next;
      record_update(source, node);
      source = next;
    }
    if (s < layout_.thin) {
      add_thin_column(s, node.height - 1);
    } else {
      layout_.update_starts.push_back(layout_.updates.size());
    }
    enqueue(s, node, node.width);
  }

  void move_upper_entries() {
    for (Index k = 0; k < positions_.size(); ++k) {
      const bool is_upper = rank_[positions_[k].row] < rank_[positions_[k].column];
      layout_.slots[k] += is_upper ? layout_.offsets.back() : 0;
    }
  }

 private:
  struct Waiting {
    Index next;
    Index rows_done;
    std::size_t target;
  };

  [[nodiscard]] Position in_lower_triangle(Index k) const {
    const Index row = rank_[positions_[k].row];
    const Index column = rank_[positions_[k].column];
    return {std::max(row, column), std::min(row, column)};
  }

  /// A node has the rows of its entries in the matrix, and those of its children.
  void find_rows(Index s) {
    Indices& rows = layout_.rows.items;
    const auto add = [&](Index row) {
      if (std::exchange(seen_by_[row], s) != s) rows.push_back(row);
    };
    for (Index j = layout_.nodes.starts[s]; j < layout_.nodes.starts[s + 1]; ++j) add(j);
    const auto below = static_cast<std::ptrdiff_t>(rows.size());
    for (Index source = queue_heads_[s]; source != no_index; source = waiting_[source].next) {
      const Index done = waiting_[source].rows_done;
      if (done != layout_.nodes[source].size()) continue;
      const Index end = layout_.rows.starts[source + 1];
      for (Index p = layout_.rows.starts[source] + done; p < end; ++p) add(rows[p]);
    }
    for (const Index k : entries_[s]) add(in_lower_triangle(k).row);
    std::sort(rows.begin() + below, rows.end());
    layout_.rows.starts.push_back(static_cast<Index>(rows.size()));
  }

  void add_thin_column(Index j, Index below) {
    waiting_[j].target = layout_.targets.size();
    layout_.targets.resize(waiting_[j].target + below * (below + 1) / 2);
    std::vector<ThinRun>& runs = layout_.thin_runs;
    if (runs.empty() || runs.back().below != below) runs.push_back({j, j, below});
    ++runs.back().end;
  }

  void record_update(Index s, const Node& target) {
    const Node source = layout_.node(s);
    const Index begin = waiting_[s].rows_done;
    Index end = begin;
    for (; end < source.height && source.rows[end] < target.first + target.width; ++end) {
      if (s >= layout_.thin) continue;
      const Index column = target.offset + (source.rows[end] - target.first) * target.height;
      for (Index i = end; i < source.height; ++i) {
        layout_.targets[waiting_[s].target++] = column + place_[source.rows[i]];
      }
    }
    if (s >= layout_.thin) layout_.updates.push_back({s, begin, end - begin});
    enqueue(s, source, end);
  }

  void enqueue(Index s, const Node& node, Index rows_done) {
    if (rows_done == node.height) return;
    waiting_[s].rows_done = rows_done;
    waiting_[s].next = std::exchange(queue_heads_[node_of_[node.rows[rows_done]]], s);
  }

  Layout& layout_;
  std::span<const Position> positions_;
  Indices rank_;
  Indices node_of_;
  Indices seen_by_;
  Indices place_;  ///< of each row in the present node
  Indices queue_heads_;
  std::vector<Waiting> waiting_;
  Lists entries_;
};

}  // namespace

Layout::Layout(const Outline& outline, std::span<const Position> positions, Index side_count)
    : sides(side_count),
      thin(outline.thin),
      nodes(outline.nodes),
      rows{{0}, {}},
      offsets{0},
      slots(positions.size()),
      update_starts{0} {
  const Deadline deadline = Deadline::current();
  rows.starts.reserve(nodes.size() + 1);
  rows.items.reserve(outline.rows);
  offsets.reserve(nodes.size() + 1);
  targets.reserve(outline.targets);
  LayoutBuilder builder(*this, positions);
  for (Index s = 0; s < nodes.size(); ++s) {
    if (s % 256 == 0) deadline.check();
    builder.add_node(s);
  }
  if (sides == 2) builder.move_upper_entries();
}

Lists share_supernodes(const Layout& layout, Index threads) {
  const Index count = layout.nodes.size() - layout.thin;
  Indices parents(count, no_index);
  std::vector<double> subtree_work(count);
  double total = 0.0;
  for (Index k = 0; k < count; ++k) {
    const Node node = layout.node(layout.thin + k);
    double work = 0.5 * node.width * node.width * node.height;
    for (const Update& update : layout.updates_of(layout.thin + k)) {
      const Node source = layout.node(update.source);
      // Putting an entry in its place takes as long as ten multiply-adds.
      work += (source.width + 10.0) * update.count * (source.height - update.begin);
      if (update.begin != source.width) continue;
      parents[update.source - layout.thin] = k;
      subtree_work[k] += subtree_work[update.source - layout.thin];
    }
    subtree_work[k] += work;
    total += work;
  }
  // Subtrees of up to a quarter of a thread's share can be dealt out evenly.
  const auto is_dealt = [&](Index k) {
    return k != no_index && subtree_work[k] <= total / (4.0 * threads);
  };
  Indices roots;
  for (Index k = 0; k < count; ++k) {
    if (is_dealt(k) && !is_dealt(parents[k])) roots.push_back(k);
  }
  std::ranges::stable_sort(roots, std::greater{}, [&](Index k) { return subtree_work[k]; });
  Indices owners(count, threads);
  std::vector<double> loads(threads);
  for (const Index k : roots) {
    owners[k] = static_cast<Index>(std::ranges::min_element(loads) - loads.begin());
    loads[owners[k]] += subtree_work[k];
  }
  for (Index k = count; k-- > 0;) {
    if (is_dealt(parents[k])) owners[k] = owners[parents[k]];
  }
  return gather_lists(threads + 1, [&](const auto& add) {
    for (Index k = 0; k < count; ++k) add(owners[k], layout.thin + k);
  });
}

}  // namespace svip::detail::factor
