#include "operators/inclusion.hpp"

#include <algorithm>

namespace svip::detail {

Inclusion::Inclusion(const Block& block, const std::string& name)
    : name_(name),
      op_(block.op, block.size, name + ".operator"),
      set_(block.set, block.size, name + ".set") {
  sort_pieces();
  if (!backward_.empty() || !set_.pieces().empty()) steps_.set_size(size());
  if (alternates_) argument_ = resolved_ = normal_ = arma::vec(size(), arma::fill::zeros);
}

void Inclusion::sort_pieces() {
  std::vector<TiedRange> coupled;
  for (const auto& piece : set_.pieces()) {
    if (piece.action->tie() != Tie::none) coupled.push_back({piece, piece.action->tie()});
  }
  for (const auto& piece : op_.pieces()) {
    const MonotoneMap::Traits& traits = piece.action->traits();
    const MapAt map{piece, piece.action.get()};
    calls_user_ = calls_user_ || traits.calls_user;
    // The set's projection after the map's resolvent is their joint resolvent if the set is absent
    // there, or if both act entry by entry.
    const bool composes =
        !set_.has_projector_in(piece) && (traits.tie == Tie::none || !set_.has_bounds_in(piece));
    if (traits.has_values && !(traits.has_resolvent && composes)) {
      forward_.push_back(map);
      continue;
    }
    backward_.push_back(map);
    if (!traits.has_values) without_values_.push_back(map);
    for (const Range& group : piece.action->groups()) {
      coupled.push_back({{piece.offset + group.offset, group.size}, traits.tie});
    }
    if (traits.tie != Tie::none && piece.action->groups().empty()) {
      coupled.push_back({piece, traits.tie});
    }
    alternates_ = alternates_ || !composes;
  }
  coupled_ = merge_overlapping(std::move(coupled));
}

void Inclusion::evaluate_forward(View u, Span value) {
  std::size_t done = 0;
  for (const MapAt& piece : forward_) {
    fill(value.subspan(done, piece.offset - done), 0.0);
    piece.map->evaluate(piece.read(u), piece.of(value));
    done = piece.end();
  }
  fill(value.subspan(done), 0.0);
}

arma::vec Inclusion::forward_shape() const {
  arma::vec shape = op_.diagonal() - op_.slope();
  for (const MapAt& piece : forward_) {
    const Span own = piece.of(shape);
    const auto unit = [&](std::size_t i) { return stiffness(piece.offset + i); };
    const MonotoneMap::Linear* linear = piece.map->linear();
    const bool is_stored = linear != nullptr && linear->matrix.is_stored();
    if (is_stored && !linear->symmetric) {
      // A skew part has no diagonal: take the root mean square of the row and the column norm.
      fill(own, 0.0);
      linear->matrix.for_each([&](std::size_t i, std::size_t j, double v) {
        const double scaled = 0.5 * v * v / (unit(i) * unit(j));
        own[i] += scaled;
        own[j] += scaled;
      });
      for (std::size_t i = 0; i < piece.size; ++i) own[i] = std::sqrt(own[i]) * unit(i);
    }
    for (std::size_t i = 0; i < piece.size; ++i) {
      if (own[i] == 0.0) own[i] = (is_stored ? 1e-6 : 1.0) * unit(i);
    }
  }
  return shape;
}

void Inclusion::set_stiffness(View stiffness) {
  stiffness_ = to_vector(stiffness);
  const Span own = stiffness_;
  for (const TiedRange& range : coupled_) {
    // The resolvent stays exact only if the slope has the shape of the stiffness.
    const View slope = range.read(op_.slope());
    if (std::ranges::min(slope) > 0.0) assign(range.of(own), slope);
    for (double& entry : range.of(own)) entry = std::log(entry);
    fit_logarithms(range, own);
    for (double& entry : range.of(own)) entry = std::exp(entry);
  }
}

void Inclusion::admit(Span metric) const {
  const arma::vec& slope = op_.slope();
  for (const Range& range : coupled_) {
    double level = 0.0;
    for (std::size_t i = range.offset; i < range.end(); ++i) {
      level = std::max(level, (metric[i] + slope[i]) / stiffness(i));
    }
    for (std::size_t i = range.offset; i < range.end(); ++i) {
      metric[i] = std::max(metric[i], level * stiffness(i) - slope[i]);
    }
  }
}

std::size_t Inclusion::work() const {
  std::size_t entries = size();
  for (const PlacedMatrix& placed : op_.matrices()) entries += placed.matrix.entry_count();
  return entries;
}

void Inclusion::project(View metric, Span u) {
  for_entries(steps_.n_elem, [&](std::size_t i) { steps_[i] = 1.0 / metric[i]; });
  set_.project(u, steps_);
}

void Inclusion::project(Span u) {
  stiffness_.empty() ? set_.project(u) : project(stiffness_, u);
}

void Inclusion::project(View metric, View force, Span u) {
  for_entries(size(), [=](std::size_t i) { u[i] += force[i] / metric[i]; });
  project(metric, u);
}

bool Inclusion::can_project() const {
  const arma::vec& slope = op_.slope();
  return !set_.is_whole_space() && std::ranges::all_of(coupled_, [&](const Range& range) {
    const double level = slope[range.offset] / stiffness(range.offset);
    return largest_of(range.size, [&](std::size_t i) {
             return slope[range.offset + i] / stiffness(range.offset + i) - level;
           }) <= 1e-12 * level;
  });
}

template <class Argument>
void Inclusion::resolve_at(View metric, const Argument& argument, Span u) {
  const View slope = op_.slope();
  const View offset = op_.offset();
  if (!steps_.empty()) {
    for_entries(size(), [=, steps = steps_.memptr()](std::size_t i) {
      steps[i] = 1.0 / (metric[i] + slope[i]);
      u[i] = (argument(i) - offset[i]) * steps[i];
    });
    resolve_with_set(backward_, u);
    return;
  }
  // There is at most a box, and one pass does it all.
  const auto unbounded = [=](std::size_t i) {
    return (argument(i) - offset[i]) / (metric[i] + slope[i]);
  };
  const View lower = set_.lower();
  const View upper = set_.upper();
  if (lower.empty()) return for_entries(size(), [=](std::size_t i) { u[i] = unbounded(i); });
  for_entries(size(), [=](std::size_t i) { u[i] = clip(unbounded(i), lower[i], upper[i]); });
}

void Inclusion::resolve(View metric, Span u) {
  resolve_at(
      metric, [=](std::size_t i) { return u[i]; }, u);
}

void Inclusion::resolve(View metric, View centre, View force, Span u) {
  resolve_at(
      metric, [=](std::size_t i) { return metric[i] * centre[i] + force[i]; }, u);
}

void Inclusion::resolve_maps(const std::vector<MapAt>& maps, Span u) {
  for_tasks(maps.size(), threads_for_pieces(maps, calls_user_),
            [&](std::size_t k) { maps[k].map->resolve(maps[k].of(u), maps[k].read(steps_)); });
}

double Inclusion::resolve_with_set(const std::vector<MapAt>& maps, Span u) {
  if (!alternates_) {
    resolve_maps(maps, u);
    set_.project(u, steps_);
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
    set_.project(u, steps);
    for_entries(size(), [=](std::size_t i) { normal[i] += (resolved[i] - u[i]) / steps[i]; });
    gap = max_distance(resolved, u);
  }
  return gap;
}

double Inclusion::step_from(View u, View force, View steps, Span value) {
  for_entries(size(), [=](std::size_t i) { value[i] = u[i] - steps[i] * (value[i] - force[i]); });
  assign(steps_, steps);
  return resolve_with_set(without_values_, value);
}

}  // namespace svip::detail
