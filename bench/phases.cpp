// Each phase of an iteration by itself, for the paper's calibration and for the planted problem.
#include "linalg/psd_projection.hpp"
#include "methods/anderson.hpp"
#include "tests/support/stepper.hpp"
#include "yardsticks.hpp"

namespace svip::bench {
namespace {

using benchmark::State;

Problem paper_problem(std::size_t n) {
  const arma::vec C = pack_symmetric(detail::signed_matrix(n, 1));
  const arma::mat slack = 0.1 * (1.0 - arma::eye(n, n));
  const Operator fit = Operator::affine(1.0, -C);
  const Set box =
      Set::box(pack_symmetric(arma::eye(n, n) - slack), pack_symmetric(arma::eye(n, n) + slack));
  return {{C.n_elem, fit, Set::psd_cone()}, {C.n_elem, fit, box}, 1.0, -1.0, arma::zeros(C.n_elem)};
}

/// Descent, a few steps into a solve, just after a prediction.
struct Underway : testing::Stepper {
  Underway(const Problem& problem, bool published)
      : Stepper(problem, {.method = Method::descent, .published = published}),
        w(splitting.candidate().size(), arma::fill::zeros),
        image(w) {
    step(w);
    step(w);
    descent.predict(w);
  }

  arma::vec w;
  arma::vec image;
};

/// Repeats `work`, and reports only the time that the solver books under `phase`.
void time_phase(State& state, Underway& solve, detail::Phase phase,
                const std::function<void()>& work) {
  for ([[maybe_unused]] auto _ : state) {
    const double before = solve.run.seconds_in(phase);
    work();
    state.SetIterationTime(solve.run.seconds_in(phase) - before);
  }
}

void repeat(State& state, const std::function<void()>& work) {
  for ([[maybe_unused]] auto _ : state) work();
}

void time_acceleration(State& state, Underway& solve) {
  const std::size_t memory = detail::anderson_memory({}, solve.w.n_elem);
  detail::Anderson anderson(solve.w.n_elem, memory);
  // A slow contraction keeps the history full and every extrapolation accepted.
  const arma::vec rates = arma::linspace(0.9, 1.0 - 1e-6, solve.w.n_elem);
  for (std::size_t step = 0; step <= memory; ++step) {
    solve.image = rates % solve.w;
    anderson.advance(solve.w, solve.image, 1.0, solve.descent.weights());
  }
  for ([[maybe_unused]] auto _ : state) {
    solve.image = rates % solve.w;
    state.SetIterationTime(
        seconds_of([&] { anderson.advance(solve.w, solve.image, 1.0, solve.descent.weights()); }));
  }
}

void register_descent_phases(const std::string& family, const std::vector<std::int64_t>& sizes,
                             const std::function<Problem(std::size_t)>& problem, bool published) {
  using detail::Phase;
  const auto phase = [&](const std::string& name,
                         const std::function<void(State&, Underway&)>& body) {
    add_timed_by_hand("phase/" + family + "/" + name, sizes, [=](State& state) {
      Underway solve(problem(state.range(0)), published);
      body(state, solve);
    })->Iterations(5);
  };
  for (const auto& [name, which] : {std::pair("x_prediction", Phase::x_prediction),
                                    std::pair("y_prediction", Phase::y_prediction)}) {
    phase(name, [which = which](State& state, Underway& s) {
      time_phase(state, s, which, [&] { s.descent.predict(s.w); });
    });
  }
  phase("step_and_direction", [](State& state, Underway& s) {
    time_phase(state, s, Phase::step, [&] {
      s.descent.predict(s.w);
      s.descent.measure(s.w);
    });
  });
  phase("correction", [](State& state, Underway& s) {
    time_phase(state, s, Phase::correction, [&] { s.descent.correct(s.w, s.image); });
  });
  phase("acceleration", time_acceleration);
  phase("box_projection", [=](State& state, Underway& s) {
    detail::Inclusion& block = published ? s.bound.y : s.bound.x;
    arma::vec point(block.size(), arma::fill::ones);
    for ([[maybe_unused]] auto _ : state)
      state.SetIterationTime(seconds_of([&] { block.set().project(point); }));
  });
}

/// Alternates between two points `change` apart, with `allowed` error, both relative to their norm.
void time_projection(State& state, double change, double allowed) {
  const std::size_t n = state.range(0);
  const arma::vec base =
      pack_symmetric(detail::signed_matrix(n, 1) - 0.35 * std::sqrt(n) * arma::eye(n, n));
  const arma::vec other = base + change * pack_symmetric(detail::signed_matrix(n, 2));
  detail::PsdProjection projection(n);
  arma::vec point;
  bool flip = false;
  const auto project = [&] {
    flip = !flip;
    point = flip ? base : other;
    projection.project(point, allowed * detail::norm(base));
  };
  project();
  repeat(state, project);
  state.counters["ssyevd_calls"] = static_cast<double>(projection.counts().single);
  state.counters["expansions"] = static_cast<double>(projection.counts().expansions);
}

void time_sparse_product(State& state) {
  const detail::PlantedProblem planted(state.range(0), 1);
  arma::vec product(planted.q.n_elem);
  const auto multiply = [&] { planted.M.apply(planted.solution.x, product); };
  repeat(state, multiply);
  // The least traffic: a value and an index an entry; a start, an input and an output a row.
  const auto bytes = static_cast<double>(12 * planted.M.entry_count() + 24 * product.n_elem);
  const double bandwidth = memory_bandwidth();
  state.counters["triad_GB/s"] = bandwidth / 1e9;
  state.counters["share_of_bandwidth"] = bytes / median_seconds(9, multiply) / bandwidth;
}

/// Both blocks have the Laplacian of a grid, so both predictions are triangular solves.
Problem two_grid_problem(std::size_t side) {
  const detail::DenoisingProblem grid(side, 1);
  const Operator smooth = Operator::affine(grid.D.to_sparse().t() * grid.D.to_sparse(), grid.image);
  return {{side * side, smooth}, {side * side, smooth}, 1.0, -1.0, grid.image};
}

}  // namespace

void register_phases() {
  const std::vector<std::int64_t> orders{200, 500, 1000};
  const std::vector<std::int64_t> lengths{100'000, 1'000'000};
  add("bare/dsyevd", orders, [](State& state) {
    const arma::mat matrix = detail::signed_matrix(state.range(0), 1);
    repeat(state, BareSyevd(matrix));
  });
  add("phase/dense/psd_projection/exact", orders,
      [](State& state) { time_projection(state, 1.0, 0.0); });
  add("phase/dense/psd_projection/single", orders,
      [](State& state) { time_projection(state, 1.0, 1e-3); });
  add("phase/dense/psd_projection/expansion", orders,
      [](State& state) { time_projection(state, 1e-3, 1e-3); });
  register_descent_phases("dense", orders, paper_problem, true);

  add("bare/Q", lengths, [](State& state) {
    const detail::PlantedProblem planted(state.range(0), 1);
    repeat(state, BareQ(planted));
  });
  add("phase/sparse/product", lengths, time_sparse_product);
  register_descent_phases(
      "sparse", lengths, [](std::size_t n) { return detail::PlantedProblem(n, 1).problem(); },
      false);
  add("phase/sparse/two_factorised_predictions", {100, 300}, [](State& state) {
    Underway solve(two_grid_problem(state.range(0)), false);
    repeat(state, [&] { solve.descent.predict(solve.w); });
  });
}

}  // namespace svip::bench
