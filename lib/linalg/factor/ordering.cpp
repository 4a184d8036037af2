#include "linalg/factor/ordering.hpp"

#include <amd.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "support/deadline.hpp"

namespace svip::detail::factor {
namespace {

/// What AMD asks for, so that it seldom has to compact its lists.
std::size_t elbow_room(std::size_t order, std::size_t edges) {
  return edges + edges / 5 + 2 * order;
}

/// AMD's time grows with the square of the number of neighbours, so it leaves out the variables
/// with more than a multiple of sqrt(n). Returns that multiple: a lower one than usual, if the
/// factor could bear full rows for all of them.
double dense_multiple(const Lists& graph) {
  constexpr double lower = 3.0;
  constexpr std::size_t bearable_growth = 5;
  const std::size_t n = graph.size();
  const auto limit = static_cast<std::size_t>(lower * std::sqrt(static_cast<double>(n)));
  std::size_t count = 0;
  for (Index v = 0; v < n; ++v) count += graph[v].size() > limit ? 1 : 0;
  return count * n <= bearable_growth * graph.items.size() && 4 * count <= n ? lower
                                                                             : AMD_DEFAULT_DENSE;
}

/// AMD puts those variables last, in no useful order. Those with the
/// fewest go first. If many of them do not meet, as on one side of [D A; A' -D], these go before
/// all others, since they cause no fill among themselves.
void order_dense_variables(const Lists& graph, std::span<Index> dense) {
  std::ranges::stable_sort(dense, {}, [&](Index v) { return graph[v].size(); });
  std::vector<char> is_met(graph.size());
  std::size_t apart = 0;
  for (const Index v : dense) {
    if (is_met[v] != 0) continue;
    ++apart;
    for (const Index neighbour : graph[v]) is_met[neighbour] = 1;
  }
  if (4 * apart < dense.size()) return;
  std::stable_partition(dense.begin(), dense.end(), [&](Index v) { return is_met[v] == 0; });
}

}  // namespace

bool can_order(std::size_t order, std::size_t positions) {
  // AMD cannot be stopped, and takes about this long on a mesh. A tenth of a second is let pass.
  const Deadline::Seconds time(1e-6 * static_cast<double>(order));
  return elbow_room(order, 2 * positions) < std::numeric_limits<int>::max() &&
         (time.count() <= 0.1 || Deadline::current().leaves(time));
}

Lists neighbours_in(std::size_t order, std::span<const Position> positions) {
  Lists graph = gather_lists(order, [&](const auto& add) {
    for (const auto [row, column] : positions) {
      if (row == column) continue;
      add(row, column);
      add(column, row);
    }
  });
  Indices last_seen_by(order, no_index);
  Index kept = 0;
  for (Index v = 0; v < order; ++v) {
    const std::span<const Index> listed = graph[v];
    graph.starts[v] = kept;
    for (const Index neighbour : listed) {
      graph.items[kept] = neighbour;
      kept += last_seen_by[neighbour] != v ? 1 : 0;
      last_seen_by[neighbour] = v;
    }
  }
  graph.starts[order] = kept;
  graph.items.resize(kept);
  return graph;
}

Indices fill_reducing_order(const Lists& graph) {
  const std::size_t n = graph.size();
  if (n == 0) return {};
  // amd_2 is AMD without the checks and copies of amd_order. It overwrites its input.
  std::vector<int> lists(elbow_room(n, graph.items.size()));
  std::ranges::copy(graph.items, lists.begin());
  std::vector<int> arrays(9 * n);
  const auto array = [&](std::size_t k) { return arrays.data() + k * n; };
  int* const starts = array(0);
  int* const lengths = array(1);
  int* const result = array(2);
  for (Index v = 0; v < n; ++v) {
    starts[v] = static_cast<int>(graph.starts[v]);
    lengths[v] = static_cast<int>(graph[v].size());
  }
  std::array<double, AMD_CONTROL> control{};
  amd_defaults(control.data());
  control[AMD_DENSE] = dense_multiple(graph);
  std::array<double, AMD_INFO> info{};
  amd_2(static_cast<int>(n), starts, lists.data(), lengths, static_cast<int>(lists.size()),
        static_cast<int>(graph.items.size()), array(3), array(4), result, array(5), array(6),
        array(7), array(8), control.data(), info.data());
  Indices order(result, result + n);
  order_dense_variables(graph, std::span(order).last(static_cast<std::size_t>(info[AMD_NDENSE])));
  return order;
}

}  // namespace svip::detail::factor
