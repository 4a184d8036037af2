#pragma once

#include <benchmark/benchmark.h>

#include <armadillo>
#include <filesystem>
#include <functional>
#include <vector>

#include "models/generators.hpp"

/// What solves are measured against. Each is timed in the same run, next to the solve.
namespace svip::bench {

/// The folder given by --data, or empty.
std::filesystem::path& data_folder();

double seconds_of(const std::function<void()>& work);
/// The median of some runs, after one to warm up.
double median_seconds(int runs, const std::function<void()>& work);

/// LAPACK's dsyevd with a kept workspace, and nothing else but the copy of its input.
class BareSyevd {
 public:
  explicit BareSyevd(const arma::mat& matrix);
  void operator()();

 private:
  const arma::mat& matrix_;
  arma::mat vectors_;
  arma::vec values_;
  arma::vec work_;
  std::vector<int> integers_;
};

/// Q(w) for a planted problem, with our threaded sparse products.
class BareQ {
 public:
  explicit BareQ(const detail::PlantedProblem& planted);
  void operator()();

 private:
  const detail::PlantedProblem& planted_;
  arma::vec value_;
  arma::vec pull_;
  arma::vec residual_;
};

/// Bytes a second of the triad a = b + 2c, on arrays far larger than any cache.
double memory_bandwidth();

/// How far resident memory rises above its level at construction.
class MemoryWatch {
 public:
  MemoryWatch();
  [[nodiscard]] double peak_bytes() const;

 private:
  double baseline_;
};

/// Registers a benchmark for each size, with 1 thread and with all; state.range(0) is the size.
benchmark::internal::Benchmark* add(const std::string& name, const std::vector<std::int64_t>& sizes,
                                    const std::function<void(benchmark::State&)>& body);
/// The same, for a body that calls SetIterationTime.
benchmark::internal::Benchmark* add_timed_by_hand(
    const std::string& name, const std::vector<std::int64_t>& sizes,
    const std::function<void(benchmark::State&)>& body);

void register_phases();
void register_solves();
void register_chromosome();
void register_loadings();
/// Each NAME.npy of the folder, with any of NAME.lower.npy, .upper.npy, .fixed.npy, .weights.npy.
void register_jobs(const std::filesystem::path& folder);

}  // namespace svip::bench
