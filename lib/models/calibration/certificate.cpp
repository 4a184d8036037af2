#include "models/calibration/certificate.hpp"

#include <algorithm>

#include "linalg/packed.hpp"

namespace svip::detail::calibration {
namespace {

/// The bounds of entry (i, j), tightened by |X_ij| <= root_i root_j.
TightBounds tightened(const Model& model, const arma::vec& root, std::size_t i, std::size_t j) {
  return {model.lower(i, j), model.upper(i, j), root[i] * root[j], i == j};
}

/// Sums the largest <Z, X - floor I> within the bounds over a changing set of variables.
class Support {
 public:
  Support(const Model& model, const SymmetricMatrix& Z)
      : model_(model), Z_(Z), root_(arma::sqrt(arma::clamp(model.upper.diagonal, 0.0, infinity))) {}

  /// The terms that variable i has with itself and with each other j that counts(j). Its column
  /// must be an own one.
  template <class Counts>
  [[nodiscard]] double share(std::size_t i, const Counts& counts) const {
    double sum = term(i, i) - model_.floor * Z_.at(i, i);
    for (std::size_t j = 0; j < model_.n; ++j) {
      if (j != i && counts(j)) sum += 2.0 * term(j, i);
    }
    return sum;
  }

 private:
  [[nodiscard]] double term(std::size_t i, std::size_t j) const {
    return tightened(model_, root_, i, j).support(Z_.at(i, j));
  }

  const Model& model_;
  const SymmetricMatrix& Z_;
  arma::vec root_;
};

}  // namespace

bool clears_floor(const Model& model, const SymmetricMatrix& X, double slack, double* work) {
  return is_definite_with(
      X, work, [&](std::size_t j) { return X.at(j, j) + (slack * model.unit[j] - model.floor); });
}

bool is_definite_where_it_varies(const Model& model, const SymmetricMatrix& X, double* work) {
  return is_definite_with(X, work, [&](std::size_t j) {
    const bool is_zero = X.at(j, j) == 0.0 && std::all_of(X.column(j), X.column(j) + model.n,
                                                          [](double x) { return x == 0.0; });
    return is_zero ? 1.0 : (1.0 - singular_slack(model)) * X.at(j, j);
  });
}

void clip_to_bounds(const Model& model, SymmetricMatrix& X) {
  for_lower(model.layout,
            [&](std::size_t i, std::size_t j) { X.at(i, j) = model.clipped(X.at(i, j), i, j); });
}

double weighted_distance(const Model& model, const SymmetricMatrix& X) {
  return std::sqrt(sum_symmetric<1>(model.layout, [&](std::size_t i, std::size_t j) {
    return std::array{square(model.weight(i, j) * (X.at(i, j) - model.target.at(i, j)))};
  })[0]);
}

DualValue dual_function(const Model& model, const SymmetricMatrix& Z, double reach) {
  const arma::vec root = by_column(model.layout, [&](std::size_t j) {
    return diagonal_root(model.weight(j, j), model.target.at(j, j), model.upper.diagonal[j], reach);
  });
  const auto [dual, size] = sum_symmetric<2>(model.layout, [&](std::size_t i, std::size_t j) {
    const double weight2 = square(model.weight(i, j));
    const double c = model.target.at(i, j);
    const double z = Z.at(i, j);
    const double x = tightened(model, root, i, j).minimiser(weight2, c, z);
    return dual_term(0.5 * weight2 * square(x - c), z, i == j ? x - model.floor : x);
  });
  return DualValue::of(dual, size, model.n);
}

double avoidable_gap(const Model& model, double distance, double lower_bound) {
  const double forced = dual_function(model, {model.layout, 0.0}, distance).value;
  const auto beyond = [=](double length) { return as_distance(0.5 * square(length) - forced); };
  return distance_gap(model, beyond(distance), beyond(lower_bound));
}

RoomLimit limit_room(const Model& model, SymmetricMatrix Z) {
  const double goal = -singular_slack(model);
  Z.mirror();
  const arma::vec diagonal = Z.diagonal();
  ConflictSearch search(diagonal % model.unit, model.upper.diagonal);
  const Support support(model, Z);
  const arma::vec shares = by_column(model.layout, [&](std::size_t i) {
    return support.share(i, [&](std::size_t j) { return search.place(j) < search.place(i); });
  });
  if (const double room = search.grow(shares, goal); room >= goal) return {room};

  const auto share = [&](arma::uword i) {
    return from_owner(model.layout, i, [&] {
      return support.share(i, [&](std::size_t j) { return search.has(j); });
    });
  };
  const double room = search.prune(share, goal);
  std::vector<arma::uword> order = search.variables();
  const arma::uvec variables(order);
  SymmetricMatrix block = Z.select(variables);
  block.own() /= arma::accu(diagonal(variables));
  return {room, Conflict{std::move(order), block.embed(variables, model.n)}};
}

}  // namespace svip::detail::calibration
