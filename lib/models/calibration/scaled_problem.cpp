#include "models/calibration/scaled_problem.hpp"

#include "linalg/graded_eigen.hpp"
#include "linalg/packed.hpp"

namespace svip::detail::calibration {
namespace {

/// A row that bears no force is scaled by this share of its own squared weight.
constexpr double idle_share = 0.1;

/// The r for which sqrt(r_i r_j) best fits the weights on the unit-diagonal scale, in the
/// logarithm.
arma::vec row_weights(const Model& model) {
  arma::vec logs = arma::log(arma::square(model.root_weight) % model.unit);
  if (!model.element_weight.empty()) {
    const arma::vec means = by_column(model.layout, [&](std::size_t j) {
      double sum = 0.0;
      double count = 0.0;
      for (const double weight : View(model.element_weight.column(j), model.n)) {
        if (weight == 0.0) continue;
        sum += std::log(weight);
        ++count;
      }
      return sum / std::max(count, 1.0);
    });
    logs += 2.0 * means - arma::mean(means);
  }
  logs.replace(-infinity, std::log(model.typical_weight));
  return arma::exp(logs);
}

/// Of each row, on the unit-diagonal scale: the size of Z's diagonal if all entries have to move.
arma::vec mean_square_weights(const Model& model) {
  const arma::vec means = by_column(model.layout, [&](std::size_t j) {
    double sum = 0.0;
    for (std::size_t i = 0; i < model.n; ++i) sum += square(model.weight(i, j)) * model.unit[i];
    return sum;
  });
  return means % model.unit / static_cast<double>(model.n);
}

/// What a row that bears no force is scaled by. In a graded model that is its weight with the
/// smallest variable, whose pull may be all that moves a missing entry.
arma::vec idle_forces(const Model& model, const arma::vec& rows) {
  if (model.is_graded) return idle_share * rows.min() * rows;
  return idle_share * arma::square(rows);
}

/// Z_ii unit_i of each row, over the square of the typical weight. `rows` are relative to it too.
arma::vec expected_forces(const Model& model, const arma::vec& rows, const Estimate& start) {
  // Z_ii can vanish for a while, and a force that was forgotten takes many stages to grow again.
  constexpr double steepest_fall = 0.03;
  const double scale = square(model.typical_weight);
  const bool is_diagonal_free = arma::any(model.lower.diagonal != model.upper.diagonal);
  arma::vec forces = arma::square(rows);
  if (!start.multiplier.empty()) {
    forces = idle_forces(model, rows) + arma::abs(start.multiplier.diagonal()) % model.unit / scale;
  } else if (!model.is_graded && !(is_diagonal_free && model.element_weight.empty())) {
    // Otherwise each row starts from its own weight: a free diagonal gives way, and large variables
    // need not press on small ones at all.
    forces = mean_square_weights(model) / scale;
    // Where weights vary, the light entries give way for the heavy ones, so the truth lies between.
    if (const double excess = arma::mean(forces) / arma::mean(arma::square(rows)); excess > 0.0)
      forces /= std::sqrt(excess);
  }
  if (model.is_graded && !start.forces.empty())
    forces = arma::max(forces, steepest_fall * start.forces);
  return forces.replace(0.0, 1.0);
}

}  // namespace

ScaledProblem::ScaledProblem(const Model& model, bool equilibrate, const Estimate& start)
    : n(model.n),
      layout(model.layout),
      d(n, arma::fill::ones),
      target(packed_size(layout), arma::fill::none),
      lower(packed_size(layout), arma::fill::none),
      upper(packed_size(layout), arma::fill::none),
      weight2(packed_size(layout), arma::fill::none) {
  const arma::vec rows = row_weights(model) / model.typical_weight;
  if (equilibrate) {
    objective_scale = square(model.typical_weight);
    const arma::vec force = expected_forces(model, rows, start);
    d = arma::sqrt(arma::sqrt(force) / model.unit);
  }
  unit = arma::square(d) % model.unit;
  idle_penalty = idle_forces(model, rows) / arma::square(unit) *
                 (square(model.typical_weight) / objective_scale);
  is_graded = model.is_graded || are_graded(unit);
  if (is_graded) {
    const arma::vec root = arma::sqrt(unit);
    evening.set_size(packed_size(layout));
    for_packed(layout, [&](std::size_t k, std::size_t i, std::size_t j, double) {
      evening[k] = 1.0 / (root[i] * root[j]);
    });
  }
  for_packed(layout, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
    const double scale = d[i] * d[j];
    target[k] = factor * scale * model.target.at(i, j);
    lower[k] = factor * scale * model.lower(i, j);
    upper[k] = factor * scale * model.upper(i, j);
    weight2[k] = square(model.weight(i, j) / scale) / objective_scale;
  });
  cone_weight = -0.5 * layout.team().max(weight2.empty() ? -infinity : -weight2.min());
}

double ScaledProblem::trace_ratio(View Z) const {
  arma::vec diagonal(n);
  read_diagonal(layout, Z, diagonal);
  const double trace = is_graded ? arma::accu(diagonal / unit) : arma::accu(diagonal);
  return std::max(trace, 0.0) / (is_graded ? static_cast<double>(n) : arma::accu(unit));
}

double ScaledProblem::row_penalty(std::size_t i, double multiplier) const {
  return idle_penalty[i] + std::abs(multiplier) / unit[i];
}

double ScaledProblem::imbalance(const arma::vec& multiplier_diagonal) const {
  arma::vec force(n);
  for (std::size_t i = 0; i < n; ++i) force[i] = row_penalty(i, multiplier_diagonal[i]);
  return force.max() / force.min();
}

arma::vec ScaledProblem::pack_matrix(const SymmetricMatrix& X) const {
  arma::vec packed(packed_size(layout), arma::fill::none);
  for_packed(layout, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
    packed[k] = factor * d[i] * d[j] * X.at(i, j);
  });
  return packed;
}

arma::vec ScaledProblem::pack_multiplier(const SymmetricMatrix& Z) const {
  arma::vec packed(packed_size(layout), arma::fill::none);
  for_packed(layout, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
    packed[k] = factor * Z.at(i, j) / (objective_scale * d[i] * d[j]);
  });
  return packed;
}

void ScaledProblem::unpack_matrix(View packed, SymmetricMatrix& X) const {
  if (X.empty()) X = SymmetricMatrix(layout);
  for_packed(layout, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
    X.at(i, j) = packed[k] / (factor * d[i] * d[j]);
  });
}

void ScaledProblem::unpack_multiplier(View packed, double factor, SymmetricMatrix& Z) const {
  if (Z.empty()) Z = SymmetricMatrix(layout);
  for_packed(layout, [&](std::size_t k, std::size_t i, std::size_t j, double packing) {
    Z.at(i, j) = factor * objective_scale * d[i] * d[j] * packed[k] / packing;
  });
}

}  // namespace svip::detail::calibration
