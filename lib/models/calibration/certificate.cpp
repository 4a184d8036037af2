#include "models/calibration/certificate.hpp"

#include <algorithm>

#include "linalg/packed.hpp"
#include "methods/termination/measures.hpp"

namespace svip::detail::calibration {
namespace {

/// The bounds of entry (i, j), tightened by |X_ij| <= root_i root_j.
std::pair<double, double> tightened(const Model& model, const arma::vec& root, std::size_t i,
                                    std::size_t j) {
  const double reach = root[i] * root[j];
  const double lower = model.lower(i, j);
  const double upper = model.upper(i, j);
  return {clip(i == j ? 0.0 : -reach, lower, upper), clip(reach, lower, upper)};
}

/// Whether X has a Cholesky factor once its diagonal is diagonal(j).
template <class Diagonal>
bool is_definite_with(const SymmetricMatrix& X, double* work, const Diagonal& diagonal) {
  const auto copy = Panel<double>::square(work, X.layout());
  for_columns(X.layout(), [&](std::size_t j) {
    std::copy(X.column(j) + j, X.column(j) + copy.rows, copy.column(j) + j);
    copy.at(j, j) = diagonal(j);
  });
  return X.layout().backend().cholesky(copy);
}

/// Sums the largest <Z, X - floor I> within the bounds over a changing set of variables.
class Support {
 public:
  Support(const Model& model, const SymmetricMatrix& Z)
      : model_(model), Z_(Z), root_(arma::sqrt(arma::clamp(model.upper.diagonal, 0.0, infinity))) {}

  /// The terms that variable i has with itself and with `others`. Its column must be an own one.
  [[nodiscard]] double share(arma::uword i, std::span<const arma::uword> others) const {
    double sum = term(i, i);
    for (const arma::uword j : others) {
      if (j != i) sum += 2.0 * term(j, i);
    }
    return sum;
  }

 private:
  [[nodiscard]] double term(std::size_t i, std::size_t j) const {
    const auto [lower, upper] = tightened(model_, root_, i, j);
    const double value = Z_.at(i, j) * (Z_.at(i, j) > 0.0 ? upper : lower);
    // Rounding must not make a proof.
    return value + 16.0 * epsilon * std::abs(value) - (i == j ? model_.floor * Z_.at(i, i) : 0.0);
  }

  const Model& model_;
  const SymmetricMatrix& Z_;
  arma::vec root_;
};

}  // namespace

double singular_slack(const Model& model) {
  return std::max(1e-13, 4.0 * epsilon * static_cast<double>(model.n));
}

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
    const double weight = model.weight(j, j);
    const double within_reach = weight > 0.0 ? model.target.at(j, j) + reach / weight : infinity;
    return std::sqrt(std::max(0.0, std::min(model.upper.diagonal[j], within_reach)));
  });
  const auto [dual, size] = sum_symmetric<2>(model.layout, [&](std::size_t i, std::size_t j) {
    const auto [lower, upper] = tightened(model, root, i, j);
    const double weight2 = square(model.weight(i, j));
    const double c = model.target.at(i, j);
    const double z = Z.at(i, j);
    const double x = clip(weight2 > 0.0 ? c + z / weight2 : z > 0.0 ? upper : lower, lower, upper);
    const double cost = 0.5 * weight2 * square(x - c);
    const double pull = z == 0.0 ? 0.0 : z * (i == j ? x - model.floor : x);
    return std::array{cost - pull, cost + std::abs(pull)};
  });
  if (!std::isfinite(size)) return {.value = -infinity};
  // Each term has a few roundings of its own, and those of the sum grow like a random walk.
  const double rounding = (4.0 + std::sqrt(static_cast<double>(model.n))) * epsilon * size;
  return {dual - rounding, rounding};
}

double gap_floor(const Model& model) {
  // At the default tolerance this excuses 3e-8 of a typical entry: about the default floor.
  return 0.03 * model.typical_weight;
}

double distance_gap(const Model& model, double distance, double lower_bound, bool at_rounding) {
  // Each entry of weight zero takes the rounding of Z off the bound, which can swamp the square of
  // a tiny distance. So can the singular slack of the largest variables. No iteration mends either.
  constexpr double tiny_distance = 1e-4;
  // At the default tolerance this excuses 1e-11 of the matrix: the slack, with room to spare.
  constexpr double slack_share = 1e-5;
  double floor = gap_floor(model);
  if (at_rounding && distance < tiny_distance * model.mean_weight)
    floor = static_cast<double>(model.n) * std::max(floor, slack_share * model.mean_weight);
  return relative_gap(distance - lower_bound, distance, floor);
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
  const arma::vec forces = diagonal % model.unit;
  // A variable whose diagonal has no upper bound can never be part of a contradiction.
  std::vector<arma::uword> order;
  std::vector<std::size_t> place(model.n, 0);
  for (const arma::uword i : arma::uvec(arma::sort_index(forces, "descend"))) {
    if (!(diagonal[i] > 0.0 && model.upper.diagonal[i] < infinity)) continue;
    place[i] = order.size();
    order.push_back(i);
  }
  const Support support(model, Z);
  const arma::vec shares = by_column(model.layout, [&](std::size_t j) {
    return support.share(j, std::span(order).first(place[j]));
  });
  double limit = infinity;
  double sum = 0.0;
  double trace = 0.0;
  std::size_t count = 0;
  for (; count < order.size() && limit >= goal; ++count) {
    sum += shares[order[count]];
    trace += forces[order[count]];
    limit = std::min(limit, sum / trace);
  }
  if (limit >= goal) return {limit};

  order.resize(count);
  for (std::size_t k = count; k-- > 0 && order.size() > 1;) {
    const double fewer_sum =
        sum - from_owner(model.layout, order[k], [&] { return support.share(order[k], order); });
    const double fewer_trace = trace - forces[order[k]];
    if (!(fewer_sum < goal * fewer_trace - 16.0 * epsilon * std::abs(sum))) continue;
    sum = fewer_sum;
    trace = fewer_trace;
    order.erase(order.begin() + static_cast<std::ptrdiff_t>(k));
  }
  std::sort(order.begin(), order.end());
  const arma::uvec variables(order);
  SymmetricMatrix block = Z.select(variables);
  block.own() /= arma::accu(diagonal(variables));
  return {sum / trace, Conflict{std::move(order), block.embed(variables, model.n)}};
}

}  // namespace svip::detail::calibration
