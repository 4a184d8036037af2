// P(u) = max(u - level, 0), with the level that makes the sum right.
#include <algorithm>
#include <numeric>

#include "sets/block_set.hpp"

namespace svip {
namespace detail {
namespace {

class Simplex final : public Projector {
 public:
  Simplex(std::size_t size, double total) : total_(total), active_(size) {}

  void project(Span u) override {
    // Michelot's method: entries at or below a trial level are zero in the answer, and dropping
    // them only raises the level.
    auto end = std::copy(u.begin(), u.end(), active_.begin());
    double level = 0.0;
    for (auto last = active_.begin(); end != last && end != active_.begin();) {
      last = end;
      level = (std::accumulate(active_.begin(), last, 0.0) - total_) /
              static_cast<double>(last - active_.begin());
      end = std::remove_if(active_.begin(), last, [=](double entry) { return entry <= level; });
    }
    for_entries(u.size(), [=](std::size_t i) { u[i] = std::max(u[i] - level, 0.0); });
  }

 private:
  double total_;
  std::vector<double> active_;
};

}  // namespace
}  // namespace detail

Set Set::simplex(double total) {
  return Set([=](const detail::Place& place, detail::BlockSet& block) {
    place.check(total, "total", detail::Allowed::nonnegative);
    block.add_projector(place, std::make_unique<detail::Simplex>(place.size, total));
  });
}

}  // namespace svip
