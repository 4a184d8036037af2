#include "operators/inclusion.hpp"

#include <algorithm>

namespace svip::detail {
namespace {

std::vector<Range> merge_overlapping(std::vector<Range> ranges) {
  std::sort(ranges.begin(), ranges.end(),
            [](const Range& left, const Range& right) { return left.offset < right.offset; });
  std::vector<Range> merged;
  for (const Range& range : ranges) {
    if (merged.empty() || merged.back().end() <= range.offset) {
      merged.push_back(range);
    } else {
      merged.back().size = std::max(merged.back().end(), range.end()) - merged.back().offset;
    }
  }
  return merged;
}

}  // namespace

Inclusion::Inclusion(const Block& block, const std::string& name)
    : name_(name),
      op_(block.op, block.size, name + ".operator"),
      set_(block.set, block.size, name + ".set") {
  sort_pieces();
  if (!backward_.empty()) steps_.set_size(size());
  if (alternates_) argument_ = resolved_ = normal_ = arma::vec(size(), arma::fill::zeros);
}

void Inclusion::sort_pieces() {
  std::vector<Range> coupled(set_.pieces().begin(), set_.pieces().end());
  for (const auto& piece : op_.pieces()) {
    const MonotoneMap::Traits& traits = piece.action->traits();
    const MapAt map{piece, piece.action.get()};
    calls_user_ = calls_user_ || traits.calls_user;
    // The set's projection after the map's resolvent is their joint resolvent if the set is absent
    // there, or if both act entry by entry.
    const bool composes =
        !set_.has_projector_in(piece) && (traits.separable || !set_.has_bounds_in(piece));
    if (traits.has_values && !(traits.has_resolvent && composes)) {
      forward_.push_back(map);
      continue;
    }
    backward_.push_back(map);
    if (!traits.has_values) without_values_.push_back(map);
    if (!traits.separable) coupled.push_back(piece);
    alternates_ = alternates_ || !composes;
  }
  coupled_ = merge_overlapping(std::move(coupled));
}

void Inclusion::evaluate_forward(View u, Span value) {
  for (const MapAt& piece : forward_) piece.map->evaluate(piece.read(u), piece.of(value));
}

arma::vec Inclusion::forward_shape() const {
  const arma::vec curvature = op_.curvature();
  arma::vec shape(size(), arma::fill::zeros);
  for (const MapAt& piece : forward_) {
    const View known = piece.read(curvature);
    const double largest = max_norm(known);
    for (std::size_t i = 0; i < piece.size; ++i) {
      shape[piece.offset + i] = largest == 0.0 ? 1.0 : known[i] > 0.0 ? known[i] : 1e-6 * largest;
    }
  }
  return shape;
}

void Inclusion::admit(Span metric) const {
  const arma::vec& slope = op_.slope();
  for (const Range& range : coupled_) {
    double level = 0.0;
    for (std::size_t i = range.offset; i < range.end(); ++i) {
      level = std::max(level, metric[i] + slope[i]);
    }
    for (std::size_t i = range.offset; i < range.end(); ++i) {
      metric[i] = std::max(metric[i], level - slope[i]);
    }
  }
}

std::size_t Inclusion::work() const {
  std::size_t entries = size();
  for (const PlacedMatrix& placed : op_.matrices()) entries += placed.matrix.entry_count();
  return entries;
}

void Inclusion::project(View metric, View force, Span u) {
  for_entries(size(), [=](std::size_t i) { u[i] += force[i] / metric[i]; });
  set_.project(u);
}

bool Inclusion::can_project() const {
  return !set_.is_whole_space() && std::ranges::all_of(coupled_, [&](const Range& range) {
    const auto [low, high] = std::ranges::minmax(range.read(op_.slope()));
    return low == high;
  });
}

void Inclusion::resolve(View metric, Span u) {
  const View slope = op_.slope();
  const View offset = op_.offset();
  if (backward_.empty()) {
    for_entries(size(), [=](std::size_t i) { u[i] = (u[i] - offset[i]) / (metric[i] + slope[i]); });
  } else {
    for_entries(size(), [=, steps = steps_.memptr()](std::size_t i) {
      steps[i] = 1.0 / (metric[i] + slope[i]);
      u[i] = (u[i] - offset[i]) * steps[i];
    });
  }
  resolve_with_set(backward_, u);
}

void Inclusion::resolve_maps(const std::vector<MapAt>& maps, Span u) {
  for_tasks(maps.size(), threads_for_pieces(maps, calls_user_),
            [&](std::size_t k) { maps[k].map->resolve(maps[k].of(u), maps[k].read(steps_)); });
}

double Inclusion::resolve_with_set(const std::vector<MapAt>& maps, Span u) {
  if (!alternates_) {
    resolve_maps(maps, u);
    set_.project(u);
    return 0.0;
  }
  // Dykstra's method, started from the normal of the previous call.
  constexpr int max_rounds = 500;
  const View steps = steps_;
  const Span argument = argument_;
  const Span resolved = resolved_;
  const Span normal = normal_;
  assign(argument, u);
  const double accuracy = 1e-13 * max_norm(argument);
  double gap = infinity;
  for (int round = 0; round < max_rounds && gap > accuracy; ++round) {
    for_entries(size(), [=](std::size_t i) { resolved[i] = argument[i] - steps[i] * normal[i]; });
    resolve_maps(maps, resolved);
    for_entries(size(), [=](std::size_t i) { u[i] = resolved[i] + steps[i] * normal[i]; });
    set_.project(u);
    for_entries(size(), [=](std::size_t i) { normal[i] += (resolved[i] - u[i]) / steps[i]; });
    gap = max_distance(resolved, u);
  }
  return gap;
}

double Inclusion::constant_size(Span work) {
  if (!constant_size_) {
    const arma::vec origin(size(), arma::fill::zeros);
    constant_size_ = max_norm(op_.offset());
    for (const MapAt& piece : forward_) {
      if (piece.map->linear() == nullptr || !piece.map->linear()->squared) continue;
      piece.map->evaluate(piece.read(origin), piece.of(work));
      constant_size_ = std::max(*constant_size_, max_norm(piece.of(work)));
    }
  }
  return *constant_size_;
}

double Inclusion::residual(View u, View force, Span work) {
  const double constant = constant_size(work);
  op_.evaluate(u, work);
  const double scale = std::max({1.0, constant, max_norm(work), max_norm(force)});
  if (scale == infinity) return infinity;
  for_entries(size(), [=](std::size_t i) { work[i] = u[i] - (work[i] - force[i]) / scale; });
  fill(steps_, 1.0 / scale);
  const double error = resolve_with_set(without_values_, work);
  // A huge u would round the step away, and so seem to have no residual.
  return std::max(max_distance(u, work) + error, epsilon * max_norm(u));
}

}  // namespace svip::detail
