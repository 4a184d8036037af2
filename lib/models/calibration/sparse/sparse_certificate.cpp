#include "models/calibration/sparse/sparse_certificate.hpp"

namespace svip::detail::calibration {
namespace {

/// The tightened bounds of each entry, for matrices within a reach of the target.
class SparseBounds {
 public:
  SparseBounds(const SparseModel& model, double reach) : model_(model), root_(model.n) {
    for (std::size_t j = 0; j < model.n; ++j) {
      const std::size_t k = model.diagonal(j);
      root_[j] = diagonal_root(model.weight[k], model.target[k], model.upper[k], reach);
    }
  }

  TightBounds operator()(std::size_t k, std::size_t i, std::size_t j) const {
    return {model_.lower[k], model_.upper[k], root_[i] * root_[j], i == j};
  }

 private:
  const SparseModel& model_;
  arma::vec root_;
};

/// An entry's part of the objective at x: whole, and beyond the least that its bounds allow.
std::array<double, 2> entry_costs(const SparseModel& model, std::size_t k, double x,
                                  const TightBounds& bounds) {
  const double half_weight2 = 0.5 * square(model.weight[k]);
  const double c = model.target[k];
  const double nearest = clip(c, bounds.lower, bounds.upper);
  return {half_weight2 * square(x - c), half_weight2 * (x - nearest) * ((x - c) + (nearest - c))};
}

}  // namespace

bool clears_floor(const SparseModel& model, chordal::ChordalPattern& pattern, arma::vec X,
                  double slack) {
  for (std::size_t j = 0; j < model.n; ++j)
    X[model.diagonal(j)] += slack * model.unit[j] - model.floor;
  return pattern.factorise(X);
}

bool is_definite_where_it_varies(const SparseModel& model, chordal::ChordalPattern& pattern,
                                 arma::vec X) {
  std::vector<bool> varies(model.n);
  model.for_each([&](std::size_t k, std::size_t i, std::size_t j) {
    if (X[k] != 0.0) varies[i] = varies[j] = true;
  });
  for (std::size_t j = 0; j < model.n; ++j) {
    double& entry = X[model.diagonal(j)];
    entry = varies[j] ? (1.0 - singular_slack(model)) * entry : 1.0;
  }
  return pattern.factorise(X);
}

Length distance_of(const SparseModel& model, const arma::vec& X) {
  const SparseBounds bounds(model, infinity);
  const auto [whole, avoidable] = model.sum<2>([&](std::size_t k, std::size_t i, std::size_t j) {
    return entry_costs(model, k, X[k], bounds(k, i, j));
  });
  return {as_distance(whole), as_distance(avoidable)};
}

Length bound_of(const SparseModel& model, const arma::vec& Z, double reach) {
  const SparseBounds within_reach(model, reach);
  const SparseBounds bounds(model, infinity);
  const auto sums = model.sum<4>([&](std::size_t k, std::size_t i, std::size_t j) {
    const double x =
        within_reach(k, i, j).minimiser(square(model.weight[k]), model.target[k], Z[k]);
    const auto [whole, avoidable] = entry_costs(model, k, x, bounds(k, i, j));
    const double above_floor = i == j ? x - model.floor : x;
    const auto [value, size] = dual_term(whole, Z[k], above_floor);
    const auto [avoidable_value, avoidable_size] = dual_term(avoidable, Z[k], above_floor);
    return std::array{value, size, avoidable_value, avoidable_size};
  });
  return {as_distance(DualValue::of(sums[0], sums[1], model.n).value),
          as_distance(DualValue::of(sums[2], sums[3], model.n).value)};
}

SparseRoomLimit limit_room(const SparseModel& model, const arma::vec& Z) {
  const double goal = -singular_slack(model);
  const SparseBounds bounds(model, infinity);
  const auto term = [&](std::size_t k, std::size_t i, std::size_t j) {
    const double support = bounds(k, i, j).support(Z[k]);
    return i == j ? support - model.floor * Z[k] : 2.0 * support;
  };
  ConflictSearch search(model.diagonal_of(Z) % model.unit, model.diagonal_of(model.upper));
  arma::vec shares(model.n, arma::fill::zeros);
  model.for_each([&](std::size_t k, std::size_t i, std::size_t j) {
    shares[search.place(i) > search.place(j) ? i : j] += term(k, i, j);
  });
  if (const double room = search.grow(shares, goal); room >= goal) return {room};

  const std::vector<factor::Position> positions = model.positions();
  const factor::Lists entries = factor::gather_lists(model.n, [&](const auto& add) {
    for (factor::Index k = 0; k < positions.size(); ++k) {
      add(positions[k].row, k);
      if (positions[k].row != positions[k].column) add(positions[k].column, k);
    }
  });
  const auto share = [&](arma::uword variable) {
    double sum = 0.0;
    for (const factor::Index k : entries[static_cast<factor::Index>(variable)]) {
      const auto [i, j] = positions[k];
      if (search.has(i) && search.has(j)) sum += term(k, i, j);
    }
    return sum;
  };
  const double room = search.prune(share, goal);
  return {room, search.variables()};
}

}  // namespace svip::detail::calibration
