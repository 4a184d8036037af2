#include "methods/lifting.hpp"

#include <array>
#include <vector>

#include "linalg/fill_estimate.hpp"
#include "linalg/sparse_assembly.hpp"

namespace svip::detail {
namespace {

/// A Block under construction, part by part.
struct BlockParts {
  Range append(std::size_t part_size, const Operator& op, const Set& set) {
    operators.emplace_back(part_size, op);
    sets.emplace_back(part_size, set);
    return {std::exchange(size, size + part_size), part_size};
  }
  [[nodiscard]] Block block() const {
    return {size, Operator::blocks(operators), Set::product(sets)};
  }

  std::size_t size = 0;
  std::vector<std::pair<arma::uword, Operator>> operators;
  std::vector<std::pair<arma::uword, Set>> sets;
  SparseAssembly matrix;
};

}  // namespace

std::optional<Lifting> Lifting::plan(const Problem& problem, BoundProblem& bound) {
  if (!bound.A.is_stored() || !bound.B.is_stored()) return std::nullopt;
  const std::array given{&problem.x, &problem.y};
  const std::array inclusions{&bound.x, &bound.y};
  const std::array matrices{&bound.A, &bound.B};

  Lifting lifting;
  for (std::size_t k = 0; k < 2; ++k) {
    Inclusion& block = *inclusions[k];
    lifting.blocks_[k].in_first = block.has_forward_part() && block.op().is_stored_affine();
    lifting.blocks_[k].has_copy = lifting.blocks_[k].in_first && !block.set().is_whole_space();
  }
  if (!lifting.blocks_[0].has_copy && !lifting.blocks_[1].has_copy) return std::nullopt;
  for (std::size_t k = 0; k < 2; ++k) {
    if (!lifting.blocks_[k].in_first) continue;
    std::vector<PlacedMatrix> pattern = inclusions[k]->op().matrices();
    pattern.push_back({*matrices[k]});
    if (fills_in_hopelessly(given[k]->size, pattern)) return std::nullopt;
  }

  BlockParts first;
  BlockParts second;
  for (std::size_t k = 0; k < 2; ++k) {
    Placement& place = lifting.blocks_[k];
    BlockParts& parts = place.in_first ? first : second;
    place.own = parts.append(given[k]->size, given[k]->op, place.in_first ? Set() : given[k]->set);
    parts.matrix.add(*matrices[k], 0, place.own.offset);
  }
  std::size_t rows = lifting.constraints_ = bound.b.n_elem;
  for (std::size_t k = 0; k < 2; ++k) {
    Placement& place = lifting.blocks_[k];
    if (!place.has_copy) continue;
    const std::size_t size = given[k]->size;
    place.copy = second.append(size, {}, given[k]->set);
    place.copy_row = std::exchange(rows, rows + size);
    first.matrix.add(Matrix(1.0, size, size), place.copy_row, place.own.offset);
    second.matrix.add(Matrix(-1.0, size, size), place.copy_row, place.copy.offset);
  }
  lifting.lifted_ = {.x = first.block(),
                     .y = second.block(),
                     .A = first.matrix.to_matrix(rows, first.size).to_map(),
                     .B = second.matrix.to_matrix(rows, second.size).to_map(),
                     .b = arma::join_cols(bound.b, arma::zeros(rows - bound.b.n_elem))};
  return lifting;
}

PointView Lifting::original(const PointView& lifted) const {
  const auto values = [&](const Placement& place) {
    if (place.has_copy) return place.copy.read(lifted.y);
    return place.own.read(place.in_first ? lifted.x : lifted.y);
  };
  return {values(blocks_[0]), values(blocks_[1]), lifted.lambda.first(constraints_)};
}

arma::vec Lifting::lift_metric(View metric) const {
  arma::vec first(lifted_.x.size);
  arma::vec second(lifted_.y.size);
  arma::vec rows(lifted_.b.n_elem);
  assign(Span(rows).first(constraints_), metric.last(constraints_));
  for (const Placement& place : blocks_) {
    const View own = metric.first(place.own.size);
    metric = metric.subspan(own.size());
    assign(place.own.of(place.in_first ? first : second), own);
    if (!place.has_copy) continue;
    assign(place.copy.of(second), own);
    for (std::size_t i = 0; i < own.size(); ++i) rows[place.copy_row + i] = 1.0 / own[i];
  }
  return arma::join_cols(first, second, rows);
}

Point Lifting::lift(const PointView& point, BoundProblem& bound) const {
  Point lifted{arma::vec(lifted_.x.size), arma::vec(lifted_.y.size), arma::vec(lifted_.b.n_elem)};
  assign(Span(lifted.lambda).first(constraints_), point.lambda);
  for (std::size_t k = 0; k < 2; ++k) {
    const Placement& place = blocks_[k];
    const View u = k == 0 ? point.x : point.y;
    assign(place.own.of(place.in_first ? lifted.x : lifted.y), u);
    if (!place.has_copy) continue;
    assign(place.copy.of(lifted.y), u);
    // The multiplier of x - u = 0 is f(x) - A' lambda.
    Inclusion& block = k == 0 ? bound.x : bound.y;
    const Span multiplier = Span(lifted.lambda).subspan(place.copy_row, u.size());
    arma::vec force(u.size());
    block.op().evaluate(u, multiplier);
    (k == 0 ? bound.A : bound.B).apply_transpose(point.lambda, force);
    add_scaled(multiplier, -1.0, force);
    if (max_norm(u) > 0.0 || max_norm(point.lambda) > 0.0) continue;
    // A cold start keeps only the force that the set holds back, which may be huge.
    for (std::size_t i = 0; i < u.size(); ++i) force[i] = -multiplier[i] / block.stiffness(i);
    block.project(force);
    for (std::size_t i = 0; i < u.size(); ++i) multiplier[i] += block.stiffness(i) * force[i];
  }
  return lifted;
}

}  // namespace svip::detail
