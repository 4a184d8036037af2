#include "yardsticks.hpp"

#include <malloc.h>

#include <chrono>
#include <fstream>

#include "linalg/blas.hpp"

namespace svip::bench {
namespace {

double status_bytes(const std::string& key) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(key)) return 1024.0 * std::stod(line.substr(key.size()));
  }
  return std::nan("");
}

double reset_peak() {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5";
  return status_bytes("VmRSS:");
}

benchmark::internal::Benchmark* add_sizes(const std::string& name,
                                          const std::vector<std::int64_t>& sizes,
                                          const std::function<void(benchmark::State&)>& body) {
  std::vector<std::int64_t> threads{1};
  if (omp_get_max_threads() > 1) threads.push_back(omp_get_max_threads());
  const auto with_threads = [body](benchmark::State& state) {
    const detail::ThreadScope scope(static_cast<int>(state.range(1)), SIZE_MAX);
    body(state);
  };
  return benchmark::RegisterBenchmark(name.c_str(), with_threads)
      ->ArgsProduct({sizes, threads})
      ->ArgNames({"n", "threads"})
      ->Unit(benchmark::kMillisecond);
}

}  // namespace

std::filesystem::path& data_folder() {
  static std::filesystem::path folder;
  return folder;
}

double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

double median_seconds(int runs, const std::function<void()>& work) {
  if (runs > 1) work();
  arma::vec seconds(runs);
  seconds.imbue([&] { return seconds_of(work); });
  return arma::median(seconds);
}

BareSyevd::BareSyevd(const arma::mat& matrix)
    : matrix_(matrix),
      vectors_(matrix),
      values_(matrix.n_rows),
      work_(2 * matrix.n_elem + 70 * matrix.n_rows + 5000),
      integers_(5 * matrix.n_rows + 3) {}

void BareSyevd::operator()() {
  vectors_ = matrix_;
  benchmark::DoNotOptimize(detail::blas::syevd(
      matrix_.n_rows, vectors_.memptr(), values_.memptr(), work_.memptr(),
      static_cast<int>(work_.n_elem), integers_.data(), static_cast<int>(integers_.size())));
}

BareQ::BareQ(const detail::PlantedProblem& planted)
    : planted_(planted),
      value_(planted.q.n_elem),
      pull_(planted.q.n_elem),
      residual_(planted.b.n_elem) {}

void BareQ::operator()() {
  const Point& w = planted_.solution;
  planted_.M.apply(w.x, value_);
  planted_.A.apply_transpose(w.lambda, pull_);
  planted_.A.apply(w.x, residual_);
  detail::for_entries(value_.n_elem, [&](std::size_t i) { value_[i] += planted_.q[i] - pull_[i]; });
  detail::for_entries(residual_.n_elem,
                      [&](std::size_t i) { residual_[i] += w.y[i] - planted_.b[i]; });
}

double memory_bandwidth() {
  constexpr std::size_t count = 20'000'000;
  arma::mat arrays(count, 3, arma::fill::ones);
  const double seconds = median_seconds(5, [&] {
    detail::for_entries(count, [a = arrays.colptr(0), b = arrays.colptr(1),
                                c = arrays.colptr(2)](std::size_t i) { a[i] = b[i] + 2.0 * c[i]; });
  });
  return 3.0 * sizeof(double) * count / seconds;
}

MemoryWatch::MemoryWatch() : baseline_(reset_peak()) {}

double MemoryWatch::peak_bytes() const {
  return status_bytes("VmHWM:") - baseline_;
}

benchmark::internal::Benchmark* add(const std::string& name, const std::vector<std::int64_t>& sizes,
                                    const std::function<void(benchmark::State&)>& body) {
  return add_sizes(name, sizes, body)->UseRealTime();
}

benchmark::internal::Benchmark* add_timed_by_hand(
    const std::string& name, const std::vector<std::int64_t>& sizes,
    const std::function<void(benchmark::State&)>& body) {
  return add_sizes(name, sizes, body)->UseManualTime();
}

}  // namespace svip::bench
