#include <set>

#include "tests/support/verifiers.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(shared_programs_suite)

/// Checks the folder's problems whose names pass `wanted`.
template <class Read>
void check_folder(const std::string& name, const Read& read,
                  const std::function<bool(const std::string&)>& wanted) {
  const Path folder = shared("data/" + name);
  for (const auto& row : csv_rows(folder / "answers.csv")) {
    if (!wanted(row[0].substr(0, row[0].find('.')))) continue;
    BOOST_TEST_CONTEXT(row[0]) {
      const auto program = read(folder / row[0]);
      const auto result = solve(program, {.max_iterations = 2000});
      verify(program, result,
             row[1] == "solved"       ? Status::solved
             : row[1] == "infeasible" ? Status::infeasible
                                      : Status::unbounded);
      if (row[1] == "solved")
        BOOST_TEST(std::abs(result.objective.value_or(inf) - std::stod(row[2])) <=
                   std::stod(row[3]));
    }
  }
}

BOOST_AUTO_TEST_CASE(linear_and_quadratic_programs_get_their_verdicts) {
  if (!has_shared_folder()) return;
  const auto read = [](const Path& path) { return read_mps(path); };
  check_folder("lp", read, [](const std::string&) { return true; });
  check_folder("qp", read,
               [](const std::string& name) { return !name.ends_with("_L"); });  // those are slow
}

BOOST_AUTO_TEST_CASE(one_semidefinite_program_of_each_family_gets_its_verdict) {
  if (!has_shared_folder()) return;
  const std::set<std::string> chosen{"arch0",    "control3", "gpp100", "infd2", "infp1",
                                     "mcp124-1", "qap5",     "theta2", "truss6"};
  check_folder("sdp", read_sdpa, [&](const std::string& name) { return chosen.contains(name); });
}

BOOST_AUTO_TEST_CASE(one_cone_program_of_each_family_gets_its_verdict) {
  if (!has_shared_folder()) return;
  const std::set<std::string> chosen{
      "chainsing_1000_1", "chainsing_1000_2", "nb_L2_bessel",      "nql30",
      "sambal",           "sched_50_50_orig", "sched_100_100_orig"};
  check_folder(
      "socp", [](const Path& path) { return read_cone_program(path); },
      [&](const std::string& name) { return chosen.contains(name); });
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
