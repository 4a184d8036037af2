#pragma once

#include <utility>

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

/// Thin columns [begin, end), each with `below` rows under the diagonal.
struct ThinRun {
  Index begin;
  Index end;
  Index below;
};

/// Calls body(run.below) with a constant, so that the loops over a column are unrolled.
template <class Body>
void with_constant_height(const ThinRun& run, const Body& body) {
  [&]<Index... Below>(std::integer_sequence<Index, Below...>) {
    static_cast<void>(
        ((run.below == Below && (body(std::integral_constant<Index, Below>()), true)) || ...));
  }
  (std::make_integer_sequence<Index, thin_limit + 1>());
}

/// Where everything is stored, and which node changes which.
struct Layout {
  Layout(const Outline& outline, std::span<const Position> positions, Index side_count);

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
  std::vector<ThinRun> thin_runs;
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
