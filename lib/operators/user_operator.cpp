#include "operators/block_operator.hpp"
#include "operators/monotonicity_watch.hpp"

namespace svip {
namespace detail {
namespace {

class UserValues final : public MonotoneMap {
 public:
  UserValues(std::function<void(const arma::vec&, arma::vec&)> evaluate, const Place& place)
      : MonotoneMap({.has_values = true, .calls_user = true}),
        evaluate_(std::move(evaluate)),
        watch_(place.size, place.field) {}

  void evaluate(View u, Span value) override {
    arma::vec result = borrow(value);
    evaluate_(borrow(u), result);
    watch_.observe(u, value);
  }

 private:
  std::function<void(const arma::vec&, arma::vec&)> evaluate_;
  MonotonicityWatch watch_;
};

class UserResolvent final : public MonotoneMap {
 public:
  UserResolvent(std::function<void(double, arma::vec&)> resolve, const Place& place)
      : MonotoneMap({.has_resolvent = true, .calls_user = true}),
        resolve_(std::move(resolve)),
        value_(place.size),
        watch_(place.size, place.field) {}

  void resolve(Span u, View steps) override {
    const double step = steps[0];
    const Span value = value_;
    assign(value, u);
    // A user's resolvent may itself be iterative: trust it to eight digits.
    const double noise = 1e-8 * norm(u) / step;
    arma::vec point = borrow(u);
    resolve_(step, point);
    // (argument - result) / step is a value of the map at the result.
    for_entries(u.size(), [=](std::size_t i) { value[i] = (value[i] - u[i]) / step; });
    watch_.observe(u, value, noise);
  }

 private:
  std::function<void(double, arma::vec&)> resolve_;
  arma::vec value_;
  MonotonicityWatch watch_;
};

template <class Map, class Function>
auto user_placer(Function function) {
  return [function = std::move(function)](const Place& place, BlockOperator& block) {
    if (!function) reject(in_field(place.field), "the function is empty");
    block.add_map(place, std::make_unique<Map>(function, place));
  };
}

}  // namespace
}  // namespace detail

Operator Operator::from_values(std::function<void(const arma::vec&, arma::vec&)> evaluate) {
  return Operator(detail::user_placer<detail::UserValues>(std::move(evaluate)));
}

Operator Operator::from_resolvent(std::function<void(double, arma::vec&)> resolve) {
  return Operator(detail::user_placer<detail::UserResolvent>(std::move(resolve)));
}

}  // namespace svip
