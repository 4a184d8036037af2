// lower <= u <= upper, with the origin and the non-negative orthant as special cases.
#include "sets/block_set.hpp"

namespace svip {

Set Set::box(Values lower, Values upper) {
  return Set([lower = std::move(lower), upper = std::move(upper)](const detail::Place& place,
                                                                  detail::BlockSet& block) {
    const arma::vec low = place.expand(lower, "lower", detail::Allowed::finite_or_infinite);
    const arma::vec high = place.expand(upper, "upper", detail::Allowed::finite_or_infinite);
    for (std::size_t i = 0; i < place.size; ++i) {
      if (low[i] > high[i] || low[i] == detail::infinity || high[i] == -detail::infinity) {
        detail::reject(detail::in_field(place.field),
                       "the box is empty: entry {} has lower bound {} and upper bound {}", i + 1,
                       low[i], high[i]);
      }
    }
    block.add_box(place, low, high);
  });
}

Set Set::zero() {
  return box(0.0, 0.0);
}

Set Set::nonnegative() {
  return box(0.0, detail::infinity);
}

}  // namespace svip
