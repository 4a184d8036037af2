// A rank or factors for C_ij = 0.5 + 0.5 exp(-0.05 |i - j|), Gao and Sun's example (2010, Table 1).
#include "svip/svip.hpp"
#include "yardsticks.hpp"

namespace svip::bench {
namespace {

void time_loadings(benchmark::State& state, Calibration problem) {
  const arma::vec lags = arma::regspace(0.0, static_cast<double>(state.range(0) - 1));
  problem.matrix = arma::toeplitz(arma::vec(0.5 + 0.5 * arma::exp(-0.05 * lags)));
  for ([[maybe_unused]] auto _ : state) {
    const CalibrationResult result = calibrate(problem);
    if (result.status != Status::solved) state.SkipWithError(result.message.c_str());
    state.counters["iterations"] = static_cast<double>(result.iterations);
    state.counters["distance"] = result.distance;
    state.counters["lower_bound"] = result.lower_bound;
  }
}

}  // namespace

void register_loadings() {
  const auto add_case = [](const std::string& name, std::int64_t order, const Calibration& form) {
    add("loadings/" + name, {order}, [=](benchmark::State& state) {
      time_loadings(state, form);
    })->Iterations(3);
  };
  for (const arma::uword k : {2, 5, 10, 20, 50, 100})
    add_case("rank" + std::to_string(k), 500, {.rank = k});
  for (const arma::uword k : {2, 5, 20})
    add_case("factors" + std::to_string(k), 500, {.factors = k});
  add_case("rank5", 100, {.rank = 5});
}

}  // namespace svip::bench
