#include "sets/block_set.hpp"

#include <algorithm>
#include <utility>

namespace svip {

Set Set::product(std::vector<std::pair<arma::uword, Set>> parts) {
  return Set([parts = std::move(parts)](const detail::Place& place, detail::BlockSet& block) {
    place.divide(parts, [&](const detail::Place& part, const Set& set) { block.add(part, set); });
  });
}

namespace detail {

double ConeProjector::support(Span h, View steps) {
  for_entries(h.size(), [=](std::size_t i) { h[i] *= steps[i]; });
  project(h, steps);
  for_entries(h.size(), [=](std::size_t i) { h[i] /= steps[i]; });
  return 0.0;
}

BlockSet::BlockSet(const Set& set, std::size_t size, const std::string& field) : size_(size) {
  add(Place{{0, size}, field}, set);
}

void BlockSet::add(const Place& place, const Set& set) {
  if (set.place_ && place.size > 0) set.place_(place, *this);
}

void BlockSet::add_box(const Range& range, const arma::vec& lower, const arma::vec& upper) {
  if (lower.max() == -infinity && upper.min() == infinity) return;
  if (lower_.empty()) {
    lower_ = arma::vec(size_, arma::fill::value(-infinity));
    upper_ = arma::vec(size_, arma::fill::value(infinity));
  }
  assign(range.of(lower_), lower);
  assign(range.of(upper_), upper);
}

void BlockSet::add_projector(const Range& range, std::unique_ptr<Projector> projector) {
  pieces_.push_back({range, std::move(projector)});
}

void BlockSet::project(Span u, View steps) {
  if (!lower_.empty()) {
    for_entries(size_, [u, lower = lower_.memptr(), upper = upper_.memptr()](std::size_t i) {
      u[i] = clip(u[i], lower[i], upper[i]);
    });
  }
  for_tasks(pieces_.size(), threads_for_pieces(pieces_, calls_user_), [&](std::size_t k) {
    const auto& piece = pieces_[k];
    piece.action->project(piece.of(u), steps.empty() ? steps : piece.read(steps));
  });
}

void BlockSet::recede(Span d, View steps) {
  for (std::size_t i = 0; i < lower_.n_elem; ++i) {
    if (std::isfinite(d[i] > 0.0 ? upper_[i] : lower_[i])) d[i] = 0.0;
  }
  for (const auto& piece : pieces_) piece.action->recede(piece.of(d), piece.read(steps));
}

double BlockSet::support(Span h, View steps, double& magnitude) {
  double sum = 0.0;
  const auto add = [&](double term) {
    sum += term;
    magnitude += std::abs(term);
  };
  for (std::size_t i = 0; i < lower_.n_elem; ++i) {
    const double bound = h[i] > 0.0 ? upper_[i] : lower_[i];
    if (std::isfinite(bound)) add(std::exchange(h[i], 0.0) * bound);
  }
  for (const auto& piece : pieces_) add(piece.action->support(piece.of(h), piece.read(steps)));
  return sum;
}

bool BlockSet::has_bounds_in(const Range& range) const {
  const auto finite = [](double bound) { return std::isfinite(bound); };
  return !lower_.empty() && (std::ranges::any_of(range.read(lower_), finite) ||
                             std::ranges::any_of(range.read(upper_), finite));
}

bool BlockSet::has_projector_in(const Range& range) const {
  const auto first = std::partition_point(pieces_.begin(), pieces_.end(), [&](const auto& piece) {
    return piece.end() <= range.offset;
  });
  return first != pieces_.end() && first->offset < range.end();
}

}  // namespace detail
}  // namespace svip
