#pragma once

#include <armadillo>
#include <memory>
#include <string>
#include <vector>

#include "sets/place.hpp"
#include "svip/set.hpp"

namespace svip::detail {

/// A set that is not a box, at a fixed size and with its workspace.
class Projector {
 public:
  virtual ~Projector() = default;
  /// Replaces u by the nearest point of the set.
  virtual void project(Span u) = 0;
};

/// A Set fitted to a block: one box over all of it, and other sets on ranges that the box leaves
/// free. Products are flattened into this form.
class BlockSet {
 public:
  BlockSet(const Set& set, std::size_t size, const std::string& field);

  void add(const Place& place, const Set& set);
  void add_box(const Range& range, const arma::vec& lower, const arma::vec& upper);
  void add_projector(const Range& range, std::unique_ptr<Projector> projector);
  void mark_user_code() { calls_user_ = true; }

  void project(Span u);

  [[nodiscard]] bool is_whole_space() const { return lower_.empty() && pieces_.empty(); }
  [[nodiscard]] bool has_bounds_in(const Range& range) const;
  [[nodiscard]] bool has_projector_in(const Range& range) const;
  [[nodiscard]] const std::vector<Piece<Projector>>& pieces() const { return pieces_; }

 private:
  std::size_t size_;
  arma::vec lower_;  // both empty if there is no finite bound
  arma::vec upper_;
  std::vector<Piece<Projector>> pieces_;  // in order
  bool calls_user_ = false;
};

}  // namespace svip::detail
