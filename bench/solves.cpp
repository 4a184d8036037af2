// Whole solves at default accuracy, in units of a yardstick that is timed before and after each.
#include <set>

#include "support/random.hpp"
#include "svip/svip.hpp"
#include "yardsticks.hpp"

namespace svip::bench {
namespace {

using benchmark::State;

void report(State& state, const Summary& summary) {
  if (summary.status != Status::solved) state.SkipWithError(summary.message.c_str());
  state.SetLabel(summary.method);
  state.counters["iterations"] = static_cast<double>(summary.iterations);
  for (const auto& [phase, seconds] : summary.seconds_by_phase) {
    if (seconds > 0.03 * summary.seconds)
      state.counters["%" + phase] = std::round(100.0 * seconds / summary.seconds);
  }
}

void time_calibration(State& state, const Calibration& problem, const Options& options = {}) {
  const std::size_t n = problem.matrix.n_rows;
  const auto yardstick = [&] {
    arma::mat filled = problem.matrix;
    return median_seconds(n <= 1000 ? 3 : 1, BareSyevd(filled.replace(arma::datum::nan, 0.0)));
  };
  double unit = yardstick();
  const MemoryWatch memory;
  double seconds = 0.0;
  for ([[maybe_unused]] auto _ : state) {
    seconds += seconds_of([&] { report(state, calibrate(problem, options)); });
  }
  auto inputs =
      static_cast<double>(problem.matrix.n_elem + problem.weights.n_elem + problem.fixed.n_elem);
  for (const Calibration::Bound* bound : {&problem.lower, &problem.upper})
    inputs += std::holds_alternative<arma::mat>(*bound) ? static_cast<double>(n * n) : 0.0;
  state.counters["peak_n2"] =
      (memory.peak_bytes() / sizeof(double) + inputs) / static_cast<double>(n * n);
  if (n <= 2000) unit = 0.5 * (unit + yardstick());
  state.counters["dsyevds"] = seconds / static_cast<double>(state.iterations()) / unit;
}

Calibration signed_problem(State& state, double bound = detail::infinity) {
  return {.matrix = detail::signed_matrix(state.range(0), 1), .lower = -bound, .upper = bound};
}

void time_planted(State& state, Method method) {
  const MemoryWatch memory;
  const detail::PlantedProblem planted(state.range(0), 1);
  double unit = median_seconds(15, BareQ(planted));
  double seconds = 0.0;
  for ([[maybe_unused]] auto _ : state) {
    Result result;
    seconds += seconds_of([&] { result = solve(planted.problem(), {.method = method}); });
    report(state, result);
    state.counters["x_error"] = detail::max_distance(result.x, planted.solution.x);
  }
  state.counters["peak_MB"] = memory.peak_bytes() / 1e6;
  unit = 0.5 * (unit + median_seconds(15, BareQ(planted)));
  state.counters["Q_evaluations"] = seconds / static_cast<double>(state.iterations()) / unit;
}

void register_public_data() {
  const std::filesystem::path file = data_folder() / "correlation/bccd16.csv.gz";
  add("calibrate/bccd16", {3250}, [=](State& state) {
    time_calibration(state, {.matrix = read_matrix(file).values});
  })->Iterations(1);
  add("read/bccd16", {3250}, [=](State& state) {
    for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(read_matrix(file));
  })->Iterations(3);
}

}  // namespace

void register_jobs(const std::filesystem::path& folder) {
  std::set<std::filesystem::path> files(std::filesystem::directory_iterator(folder), {});
  for (const std::filesystem::path& file : files) {
    if (file.extension() != ".npy" || file.stem().has_extension()) continue;
    const auto order = static_cast<std::int64_t>(read_matrix(file).values.n_rows);
    add("job/" + file.stem().string(), {order}, [=](State& state) {
      const auto side = [&](const std::string& role) {
        const auto path = std::filesystem::path(file).replace_extension(role + ".npy");
        return files.contains(path) ? read_matrix(path).values : arma::mat();
      };
      Calibration problem{.matrix = read_matrix(file).values,
                          .fixed = side("fixed"),
                          .weights = side("weights"),
                          .missing_is_free = true};
      if (arma::mat lower = side("lower"); !lower.empty()) problem.lower = std::move(lower);
      if (arma::mat upper = side("upper"); !upper.empty()) problem.upper = std::move(upper);
      time_calibration(state, problem);
    })->Iterations(1);
  }
}

void register_solves() {
  const auto once = [](const std::string& name, const std::vector<std::int64_t>& sizes,
                       const std::function<void(State&)>& body) {
    add(name, sizes, body)->Iterations(1);
  };
  once("calibrate/bounds", {600, 1000, 2000},
       [](State& state) { time_calibration(state, signed_problem(state, 0.1)); });
  once("calibrate/plain", {1000, 2000},
       [](State& state) { time_calibration(state, signed_problem(state)); });
  once("calibrate/weights", {1000}, [](State& state) {
    Calibration problem = signed_problem(state);
    detail::Random random(2);
    problem.weights = arma::symmatu(
        arma::mat(arma::size(problem.matrix)).imbue([&] { return random.uniform(0.1, 10.0); }));
    time_calibration(state, problem);
  });
  once("calibrate/descent", {1000}, [](State& state) {
    time_calibration(state, signed_problem(state, 0.1), {.method = Method::descent});
  });
  once("calibrate/published", {600}, [](State& state) {
    time_calibration(state, signed_problem(state, 0.1), {.published = true});
  });
  once("calibrate/factor", {500, 5000}, [](State& state) {
    time_calibration(state, {.matrix = detail::factor_matrix(state.range(0), 1)});
  });
  for (const double bound : {detail::infinity, 0.1}) {
    add(bound < 1.0 ? "small/bounds" : "small/plain", {10, 50}, [=](State& state) {
      const Calibration problem = signed_problem(state, bound);
      for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(calibrate(problem));
    });
  }
  if (!data_folder().empty()) register_public_data();
  once("planted/auto", {100'000, 1'000'000},
       [](State& state) { time_planted(state, Method::automatic); });
  once("planted/descent", {100'000, 1'000'000},
       [](State& state) { time_planted(state, Method::descent); });
}

}  // namespace svip::bench
