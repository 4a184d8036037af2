#pragma once

#include <optional>

#include "methods/newton/conic_form.hpp"
#include "sets/block_set.hpp"

namespace svip::detail {

/// Projects on the cones of a form, in its natural units. Vectors have an entry for each cone row.
class ConeProjection {
 public:
  ConeProjection(const ConicForm& form, const Units& units) : form_(form), units_(units) {}

  void of_slack(Span slack) {
    project(slack, [&](std::size_t k) { return units_.of_equation(k); });
  }
  /// Puts minus the multipliers in the cones.
  void of_multipliers(Span y) {
    project(y, [&](std::size_t k) { return -units_.of_unknown(k); });
  }

 private:
  template <class Unit>
  void project(Span u, const Unit& unit) {
    if (u.empty()) return;
    if (!set_) set_.emplace(form_.cone_set(), u.size(), "cones");
    const std::size_t first = form_.cone_rows().offset;
    for (std::size_t i = 0; i < u.size(); ++i) u[i] /= unit(first + i);
    set_->project(u);
    for (std::size_t i = 0; i < u.size(); ++i) u[i] *= unit(first + i);
  }

  const ConicForm& form_;
  const Units& units_;
  std::optional<BlockSet> set_;
};

}  // namespace svip::detail
