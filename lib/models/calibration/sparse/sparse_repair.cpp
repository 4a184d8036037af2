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
  // Eigenvectors span a few cliques. The shifts can grow to some hundred times their mean.
  constexpr int hops = 3;
  constexpr int most_rounds = 16;
  constexpr double growth = 1.4;
  const arma::vec diagonal = model.diagonal_of(X);
  const arma::vec spare = diagonal - model.floor;
  if (!(spare.min() > 0.0)) return {};
  // A first step everywhere would spend a fifth of the budget. Cheap rows take longer ones, since
  // the iteration settles them last.
  const arma::vec cheapness = 1.0 / (static_cast<double>(model.n) * prices + 1e-3);
  const arma::vec steps = 0.2 * budget * cheapness;
  arma::vec shifts(model.n, arma::fill::zeros);
  for (int round = 0;; ++round) {
    for (std::size_t j = 0; j < model.n; ++j)
      X[model.diagonal(j)] = spare[j] + shifts[j] * model.unit[j];
    const std::optional<factor::Indices> failures = pattern.negative_pivots(X);
    if (!failures || round == most_rounds) return {};
    if (failures->empty()) break;
    const std::vector<char> is_near = surroundings(model, *failures, hops);
    for (std::size_t j = 0; j < model.n; ++j) {
      if (is_near[j] != 0) shifts[j] = growth * shifts[j] + steps[j];
    }
    if (detail::dot(prices, shifts) > budget) return {};
  }
  const arma::vec scale = arma::sqrt(spare / (spare + shifts % model.unit));
  return model.tabulate([&](std::size_t k, std::size_t i, std::size_t j) {
    return i == j ? diagonal[j] : X[k] * (scale[i] * scale[j]);
  });
}

}  // namespace svip::detail::calibration
