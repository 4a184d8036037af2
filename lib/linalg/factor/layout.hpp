#pragma once

#include "linalg/factor/outline.hpp"

namespace svip::detail::factor {

/// Columns first, ..., first + width - 1 of L, stored as a dense block from `offset` on. Its rows
/// ascend and begin with those columns. U' has the same layout as L, and follows it.
struct Node {
  Index first;
  Index width;
  Index height;
  Index offset;
  const Index* rows;
};

/// Rows begin, ..., begin + count - 1 of the supernode `source` are columns of a later one.
struct Update {
  Index source;
  Index begin;
  Index count;
};

/// Where everything is stored, and which node changes which.
struct Layout {
  Layout(Outline outline, std::span<const Position> positions, Index side_count);

  [[nodiscard]] Node node(Index s) const {
    return {nodes.starts[s], nodes.starts[s + 1] - nodes.starts[s],
            rows.starts[s + 1] - rows.starts[s], offsets[s], rows.items.data() + rows.starts[s]};
  }
  [[nodiscard]] std::span<const Update> updates_of(Index s) const {
    return {updates.data() + update_starts[s - thin], updates.data() + update_starts[s - thin + 1]};
  }
  [[nodiscard]] std::size_t side_size() const { return offsets.back(); }

  Index sides;
  Index thin;
  Lists nodes;
  Lists rows;
  Indices offsets;
  Indices slots;  ///< where each entry of the matrix goes
  /// For each thin column in turn, where the lower triangle of its outer product goes, by columns.
  Indices targets;
  std::vector<Update> updates;
  std::vector<std::size_t> update_starts;
};

/// Deals disjoint subtrees of supernodes out to `threads` lists of about equal work. One more list
/// holds the supernodes above them.
Lists share_supernodes(const Layout& layout, Index threads);

}  // namespace svip::detail::factor
