// Correlations of markers along a chromosome, cut off to a band, calibrated with their zeros kept.
#include "linalg/sparse_assembly.hpp"
#include "support/random.hpp"
#include "svip/svip.hpp"
#include "yardsticks.hpp"

namespace svip::bench {
namespace {

/// Each marker follows the one before it: closely as a rule, and hardly at a hot spot.
arma::sp_mat chromosome_band(std::size_t markers, std::size_t width) {
  constexpr std::size_t people = 200;
  detail::Random random(1);
  arma::mat genotypes(people, markers, arma::fill::none);
  genotypes.imbue([&] { return random.normal(); });
  for (std::size_t j = 1; j < markers; ++j) {
    const double draw = random.uniform();
    const double link = draw < 0.7 ? 0.99 : draw < 0.95 ? 0.9 : 0.3;
    genotypes.col(j) = link * genotypes.col(j - 1) + std::sqrt(1 - link * link) * genotypes.col(j);
  }
  genotypes = arma::normalise(genotypes.each_row() - arma::mean(genotypes));

  detail::SparseAssembly band;
  for (std::size_t j = 0; j < markers; ++j) {
    band.add(j, j, 1.0);
    for (std::size_t i = j + 1; i < std::min(markers, j + width + 1); ++i) {
      const double correlation = arma::dot(genotypes.col(i), genotypes.col(j));
      band.add(i, j, correlation);
      band.add(j, i, correlation);
    }
  }
  return band.build(markers, markers);
}

void time_chromosome(benchmark::State& state) {
  const MemoryWatch memory;
  const SparseCalibration problem{chromosome_band(state.range(0), 50)};
  for ([[maybe_unused]] auto _ : state) {
    const SparseCalibrationResult result = calibrate_sparse(problem, {.tolerance = 1e-3});
    if (result.status != Status::solved) state.SkipWithError(result.message.c_str());
    state.SetLabel(result.method);
    state.counters["iterations"] = static_cast<double>(result.iterations);
  }
  state.counters["peak_MB"] = memory.peak_bytes() / 1e6;
}

}  // namespace

void register_chromosome() {
  add("sparse/chromosome", {5000, 50'000}, time_chromosome)->Iterations(1);
}

}  // namespace svip::bench
