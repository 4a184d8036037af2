#include "linalg/chordal/separator.hpp"

#include <algorithm>
#include <cmath>

namespace svip::detail::chordal {
namespace {

/// Gives `label` to up to `most` variables without one that connect to the root, and returns them.
factor::Indices flood(const factor::Lists& graph, factor::Index root, factor::Index label,
                      std::size_t most, factor::Indices& labels) {
  factor::Indices reached{root};
  labels[root] = label;
  for (std::size_t k = 0; k < reached.size(); ++k) {
    for (const factor::Index next : graph[reached[k]]) {
      if (labels[next] != factor::no_index || reached.size() >= most) continue;
      labels[next] = label;
      reached.push_back(next);
    }
  }
  return reached;
}

}  // namespace

std::size_t separator_size(const factor::Lists& graph) {
  using factor::Index;
  const Index n = graph.size();
  const Index hub = n;
  const Index first_half = n + 1;
  factor::Indices labels(n, factor::no_index);
  // An ordering puts hubs last, and they join nothing until then.
  for (Index v = 0; v < n; ++v) {
    if (static_cast<double>(graph[v].size()) > std::sqrt(n)) labels[v] = hub;
  }
  const auto largest_part = [&](factor::Indices& marks) {
    factor::Indices largest;
    for (Index v = 0; v < n; ++v) {
      if (marks[v] != factor::no_index) continue;
      factor::Indices part = flood(graph, v, v, n, marks);
      if (part.size() > largest.size()) largest = std::move(part);
    }
    return largest;
  };
  factor::Indices scratch = labels;
  const factor::Indices whole = largest_part(scratch);
  if (whole.empty()) return 0;
  const factor::Indices half = flood(graph, whole[0], first_half, whole.size() / 2, labels);
  const factor::Indices rest = largest_part(labels);
  if (rest.empty()) return 0;

  const auto count_beside = [&](const factor::Indices& side, Index other) {
    return std::ranges::count_if(side, [&](Index v) {
      return std::ranges::any_of(graph[v], [&](Index next) { return labels[next] == other; });
    });
  };
  return static_cast<std::size_t>(
      std::min(count_beside(half, labels[rest[0]]), count_beside(rest, first_half)));
}

}  // namespace svip::detail::chordal
