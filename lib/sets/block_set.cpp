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

void BlockSet::project(Span u) {
  if (!lower_.empty()) {
    for_entries(size_, [u, lower = lower_.memptr(), upper = upper_.memptr()](std::size_t i) {
      u[i] = clip(u[i], lower[i], upper[i]);
    });
  }
  for_tasks(pieces_.size(), threads_for_pieces(pieces_, calls_user_),
            [&](std::size_t k) { pieces_[k].action->project(pieces_[k].of(u)); });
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
