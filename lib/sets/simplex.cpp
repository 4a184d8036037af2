// P(u) = max(u - level steps, 0), with the level that makes the sum right.
#include <algorithm>

#include "sets/block_set.hpp"

namespace svip {
namespace detail {
namespace {

class Simplex final : public Projector {
 public:
  Simplex(std::size_t size, double total) : total_(total), active_(size) {}

  void project(Span u, View steps) override {
    const auto step = [=](std::size_t i) { return steps.empty() ? 1.0 : steps[i] / steps[0]; };
    for (std::size_t i = 0; i < u.size(); ++i) active_[i] = {u[i], step(i)};
    // Michelot's method: entries at or below a trial level are zero in the answer, and dropping
    // them only raises the level.
    auto end = active_.end();
    double level = 0.0;
    for (auto last = active_.begin(); end != last && end != active_.begin();) {
      last = end;
      Entry sum;
      for (auto entry = active_.begin(); entry != last; ++entry) {
        sum = {sum.value + entry->value, sum.step + entry->step};
      }
      level = (sum.value - total_) / sum.step;
      end = std::remove_if(active_.begin(), last,
                           [=](const Entry& entry) { return entry.value <= level * entry.step; });
    }
    for_entries(u.size(), [=](std::size_t i) { u[i] = std::max(u[i] - level * step(i), 0.0); });
  }

  [[nodiscard]] Tie tie() const override { return Tie::none; }
  [[nodiscard]] Shape shape() const override {
    return {.normal = arma::ones(active_.size()), .bound = total_};
  }

  void state(Statement& statement) const override {
    statement.keep_nonnegative();
    statement.add_row(shape().normal, total_, total_);
  }

  double support(Span h, View /*steps*/) override {
    const double largest = total_ * std::ranges::max(h);
    fill(h, 0.0);
    return largest;
  }

 private:
  struct Entry {
    double value = 0.0;
    double step = 0.0;
  };

  double total_;
  std::vector<Entry> active_;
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
