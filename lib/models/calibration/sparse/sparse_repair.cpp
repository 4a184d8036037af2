#include "models/calibration/sparse/sparse_repair.hpp"

namespace svip::detail::calibration {
namespace {

/// The variables within so many entries of the given ones.
std::vector<char> surroundings(const SparseModel& model, const factor::Indices& centres, int hops) {
  std::vector<char> reached(model.n);
  for (const factor::Index j : centres) reached[j] = 1;
  for (int hop = 0; hop < hops; ++hop) {
    const std::vector<char> before = reached;
    for (factor::Index j = 0; j < model.n; ++j) {
      const std::span<const factor::Index> rows = model.columns[j];
      if (before[j] != 0) {
        for (const factor::Index i : rows) reached[i] = 1;
      } else if (std::ranges::any_of(rows, [&](factor::Index i) { return before[i] != 0; })) {
        reached[j] = 1;
      }
    }
  }
  return reached;
}

using Failures = std::function<std::optional<factor::Indices>(const arma::vec& shifts)>;

/// Raises the shifts around the negative pivots until there are none. Empty if that costs too much.
arma::vec local_shifts(const SparseModel& model, const Failures& failures_with,
                       const arma::vec& prices, double budget) {
  // Eigenvectors span a few cliques. The shifts can grow to some hundred times their first step.
  constexpr int hops = 3;
  constexpr int most_rounds = 16;
  constexpr double growth = 1.3;
  // Most places need about the same, so that most of the budget is spread evenly. Rows that are
  // cheap by orders of magnitude take longer steps, since the iteration settles them last.
  arma::vec shifts(model.n, arma::fill::value(0.7 * budget));
  const arma::vec steps =
      0.1 * budget / arma::clamp(30.0 * static_cast<double>(model.n) * prices, 1e-3, 1.0);
  for (int round = 0; round < most_rounds && detail::dot(prices, shifts) <= budget; ++round) {
    const std::optional<factor::Indices> failures = failures_with(shifts);
    if (!failures) break;
    if (failures->empty()) return shifts;
    const std::vector<char> is_near = surroundings(model, *failures, hops);
    for (std::size_t j = 0; j < model.n; ++j) {
      if (is_near[j] != 0) shifts[j] = growth * shifts[j] + steps[j];
    }
  }
  return {};
}

}  // namespace

arma::vec blended_until_valid(const SparseModel& model, chordal::ChordalPattern& pattern,
                              const arma::vec& X) {
  if (clears_floor(model, pattern, X, 0.0)) return X;
  const arma::vec anchor =
      model.clipped(model.tabulate([&](std::size_t k, std::size_t i, std::size_t j) {
        return i == j ? std::max(X[k], model.unit[j] + model.floor) : 0.0;
      }));
  if (!clears_floor(model, pattern, anchor, 0.0)) return {};
  const auto blend = [&](double share) { return model.clipped(X + share * (anchor - X)); };
  // Eight bisections of its logarithm find the anchor's share to within a tenth.
  double too_little = 1e-10;
  double enough = 1.0;
  for (int step = 0; step < 8; ++step) {
    const double share = std::sqrt(too_little * enough);
    (clears_floor(model, pattern, blend(share), 0.0) ? enough : too_little) = share;
  }
  return enough < 1.0 ? blend(enough) : anchor;
}

bool allows_shrinking(const SparseModel& model) {
  return model.sum<1>([&](std::size_t k, std::size_t i, std::size_t j) {
    return std::array{i != j && (model.lower[k] > 0.0 || model.upper[k] < 0.0) ? 1.0 : 0.0};
  })[0] == 0.0;
}

arma::vec shrunk_until_valid(const SparseModel& model, chordal::ChordalPattern& pattern,
                             arma::vec X, const arma::vec& prices, double budget) {
  const arma::vec diagonal = model.diagonal_of(X);
  const arma::vec spare = diagonal - model.floor;
  if (!(spare.min() > 0.0)) return {};
  const Failures failures_with = [&](const arma::vec& shifts) {
    for (std::size_t j = 0; j < model.n; ++j)
      X[model.diagonal(j)] = spare[j] + shifts[j] * model.unit[j];
    return pattern.negative_pivots(X);
  };
  arma::vec shifts(model.n, arma::fill::value(budget));
  const std::optional<factor::Indices> failures = failures_with(shifts);
  if (!failures) return {};
  if (!failures->empty()) shifts = local_shifts(model, failures_with, prices, budget);
  if (shifts.empty()) return {};
  const arma::vec scale = arma::sqrt(spare / (spare + shifts % model.unit));
  return model.tabulate([&](std::size_t k, std::size_t i, std::size_t j) {
    return i == j ? diagonal[j] : X[k] * (scale[i] * scale[j]);
  });
}

}  // namespace svip::detail::calibration
