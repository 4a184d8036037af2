#include <fmt/core.h>
#include <unistd.h>

#include <fstream>
#include <thread>

#include "linalg/thread_scope.hpp"
#include "support/control_group.hpp"
#include "tests/machines/restricted.hpp"
#include "tests/support/command.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(memory_suite)

/// A folder that stands for the root of a machine with control groups.
struct MockMachine {
  void put(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories((root / name).parent_path());
    root.write(name, text);
  }
  [[nodiscard]] double limit() const { return detail::control_group_memory_bytes(root / ""); }

  Scratch root;
};

double mapped_bytes() {
  double pages = 0.0;
  std::ifstream("/proc/self/statm") >> pages;
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

BOOST_FIXTURE_TEST_CASE(a_version_2_limit_counts_on_any_ancestor, MockMachine) {
  BOOST_TEST(limit() == inf);
  put("proc/self/mountinfo",
      "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
      "30 22 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n");
  put("proc/self/cgroup", "0::/batch/job:7/step\n");
  put("sys/fs/cgroup/batch/job:7/step/memory.max", "max\n");
  put("sys/fs/cgroup/batch/other/memory.max", "1000\n");
  BOOST_TEST(limit() == inf);
  put("sys/fs/cgroup/batch/job:7/memory.max", "5000\n");
  BOOST_TEST(limit() == 5000.0);
  put("sys/fs/cgroup/batch/memory.max", "4000\n");
  BOOST_TEST(limit() == 4000.0);
  put("sys/fs/cgroup/batch/job:7/step/memory.max", "3000\n");
  BOOST_TEST(limit() == 3000.0);
  put("sys/fs/cgroup/memory.max", "2000\n");
  BOOST_TEST(limit() == 2000.0);
}

BOOST_FIXTURE_TEST_CASE(a_version_1_limit_counts_even_above_a_container, MockMachine) {
  put("proc/self/mountinfo",
      "33 32 0:30 /box /groups/cpu rw - cgroup cgroup rw,cpu\n"
      "36 32 0:33 /box /groups/main\\040memory rw - cgroup cgroup rw,blkio,memory\n");
  put("proc/self/cgroup", "5:cpu:/box/other\n4:blkio,memory:/box/job/step\n0::/\n");
  put("groups/cpu/memory.limit_in_bytes", "1000\n");
  put("groups/main memory/other/memory.limit_in_bytes", "1000\n");
  put("groups/main memory/job/step/memory.limit_in_bytes", "9223372036854771712\n");
  put("groups/main memory/job/memory.limit_in_bytes", "5000\n");
  BOOST_TEST(limit() == 5000.0);
  put("groups/main memory/memory.stat", "cache 12\nhierarchical_memory_limit 4000\n");
  BOOST_TEST(limit() == 4000.0);
}

BOOST_FIXTURE_TEST_CASE(the_command_answers_or_names_memory_under_any_ulimit, Shell) {
  if (!can_limit_mappings) return;
  const PlantedCorrelation planted(300);
  write_matrix(folder / "c.npy", planted.problem.matrix);
  const std::vector<std::pair<std::string, double>> jobs{
      {"calibrate c.npy",
       0.5 * std::pow(arma::norm(planted.answer - planted.problem.matrix, "fro"), 2)},
      {"solve data/programs/portfolio.qps", 0.85},
      {"solve data/programs/pentagon.dat-s", std::sqrt(5.0)}};
  for (const char* kind : {"-v", "-d"}) {
    for (const int megabytes : {100, 140, 200, 300, 400, 600, 2000}) {
      for (const auto& [job, objective] : jobs) {
        const std::string line =
            fmt::format("ulimit {} {}000; timeout -s KILL 300 svip {} --threads 8 --json", kind,
                        megabytes, job);
        BOOST_TEST_CONTEXT(line) {
          const int code = run(line);
          if (code == 2 && megabytes < 300) {
            BOOST_TEST(mentions(err, {"memory"}));
            continue;
          }
          BOOST_TEST_REQUIRE(code == 0);
          BOOST_TEST(std::abs(json()["objective"].get<double>() / objective - 1.0) < 1e-4);
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_library_needs_no_room_for_another_buffer) {
  if (!can_limit_mappings) return;
  const PlantedCorrelation planted;
  BOOST_TEST(holds_in_child([&] {
    set_limit(RLIMIT_AS, mapped_bytes() + 40e6);
    return planted.is_solved_by(calibrate(planted.problem, {.threads = 16}));
  }));
}

BOOST_AUTO_TEST_CASE(a_solve_beside_too_many_others_is_refused_for_memory) {
  if (!can_limit_mappings) return;
  // Each level holds a scope on a thread of its own. No pool has this many buffers to spare.
  const std::function<bool(int)> is_refused = [&](int levels) {
    try {
      const detail::ThreadScope scope(1, 0);
      bool refused = false;
      if (levels > 0) std::thread([&] { refused = is_refused(levels - 1); }).join();
      return refused;
    } catch (const std::bad_alloc& error) {
      return static_cast<bool>(mentions(error.what(), {"memory", "OpenBLAS"}));
    }
  };
  BOOST_TEST(holds_in_child([&] {
    pthread_attr_t small_stack;
    pthread_attr_init(&small_stack);
    pthread_attr_setstacksize(&small_stack, 1U << 18U);
    pthread_setattr_default_np(&small_stack);
    set_limit(RLIMIT_AS, mapped_bytes() + 60e6);
    return is_refused(100);
  }));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
