#include <omp.h>

#include <thread>

#include "linalg/thread_scope.hpp"
#include "tests/machines/restricted.hpp"
#include "tests/support/command.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(threads_suite)

BOOST_FIXTURE_TEST_CASE(no_setting_of_openmp_stops_the_command, Shell) {
  const PlantedCorrelation planted;
  write_matrix(folder / "c.npy", planted.problem.matrix);
  for (const std::string setting :
       {"OMP_THREAD_LIMIT=1", "OMP_THREAD_LIMIT=3", "OMP_DYNAMIC=true", "OMP_MAX_ACTIVE_LEVELS=0",
        "OMP_NUM_THREADS=4,4", "OMP_STACKSIZE=200000G"}) {
    BOOST_TEST_CONTEXT(setting) {
      BOOST_TEST_REQUIRE(
          run(setting + " timeout -s KILL 300 svip calibrate c.npy --threads 8 -o out.npy") == 0);
      BOOST_TEST(difference(read_matrix(folder / "out.npy").values, planted.answer) < 1e-4);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_forked_child_gets_the_same_bits) {
  const PlantedCorrelation planted;
  const CalibrationResult before = calibrate(planted.problem, {.threads = 2});
  BOOST_TEST(planted.is_solved_by(before));
  const auto repeats = [&] {
    return difference(calibrate(planted.problem, {.threads = 2}).matrix, before.matrix) == 0.0;
  };
  BOOST_TEST(holds_in_child([&] { return repeats() && holds_in_child(repeats); }));
  BOOST_TEST(repeats());
}

BOOST_AUTO_TEST_CASE(a_process_that_may_not_create_threads_solves_alone) {
  const PlantedCorrelation planted;
  BOOST_TEST(holds_in_child([&] {
    give_up_root();
    set_limit(RLIMIT_NPROC, 1);
    return planted.is_solved_by(calibrate(planted.problem, {.threads = 4})) &&
           difference(solve(full_quadratic(300), {.threads = 4}).x, arma::ones(300)) < 1e-4;
  }));
}

BOOST_AUTO_TEST_CASE(one_thread_binds_a_supernodal_factorisation) {
  BOOST_TEST(holds_in_child([] {
    const QuadraticResult result = solve(full_quadratic(300), {.threads = 1});
    // OpenMP would have kept any workers.
    const auto alive = std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
    return difference(result.x, arma::ones(300)) < 1e-4 && alive == 1;
  }));
}

BOOST_AUTO_TEST_CASE(solves_run_inside_the_callers_parallel_region) {
  const PlantedCorrelation planted;
  const auto solves_twice_at_once = [&] {
    omp_set_max_active_levels(2);
    int right = 0;
#pragma omp parallel for num_threads(2) reduction(+ : right)
    for (int k = 0; k < 2; ++k)
      right += planted.is_solved_by(calibrate(planted.problem, {.threads = 4}));
    return right == 2;
  };
  BOOST_TEST(holds_in_child(solves_twice_at_once));
}

BOOST_AUTO_TEST_CASE(the_callers_settings_come_back) {
  BOOST_TEST(holds_in_child([] {
    omp_set_dynamic(1);
    omp_set_num_threads(5);
    omp_set_max_active_levels(3);
    const bool solved = solve(full_quadratic(300), {.threads = 1}).status == Status::solved;
    return solved && omp_get_dynamic() != 0 && omp_get_max_threads() == 5 &&
           omp_get_max_active_levels() == 3;
  }));
}

BOOST_AUTO_TEST_CASE(overlapping_solves_share_one_count_or_run_alone) {
  const auto granted = [](int asked) {
    int count = 0;
    std::thread([&] {
      const detail::ThreadScope scope(asked, SIZE_MAX);
      count = omp_get_max_threads();
    }).join();
    return count;
  };
  {
    const detail::ThreadScope first(3, SIZE_MAX);
    BOOST_TEST(granted(4) == 3);
    BOOST_TEST(granted(3) == 3);
    BOOST_TEST(granted(2) == 1);
  }
  BOOST_TEST(granted(4) == 4);
}

BOOST_AUTO_TEST_CASE(overlapping_solves_with_different_counts_are_right) {
  const PlantedCorrelation planted;
  const arma::mat alone = calibrate(planted.problem, {.threads = 1}).matrix;
  BOOST_TEST(holds_in_child([&] {
    std::array<CalibrationResult, 3> results;
    std::vector<std::thread> threads;
    threads.reserve(results.size());
    for (int k = 0; k < 3; ++k) {
      threads.emplace_back(
          [&, k] { results.at(k) = calibrate(planted.problem, {.threads = k + 1}); });
    }
    for (std::thread& thread : threads) thread.join();
    return difference(results[0].matrix, alone) == 0.0 && planted.is_solved_by(results[1]) &&
           planted.is_solved_by(results[2]);
  }));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
