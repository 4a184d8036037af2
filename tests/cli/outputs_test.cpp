#include <sys/stat.h>
#include <unistd.h>

#include "io/output_file.hpp"
#include "io/result_json.hpp"
#include "tests/machines/restricted.hpp"
#include "tests/support/command.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(outputs_suite)

/// With a valid matrix, which comes back as it is.
struct OutputShell : Shell {
  OutputShell() { folder.write("c.csv", matrix); }

  /// Starts `command`, sends it SIGTERM once the shell line `until` has returned, and gives its
  /// exit code.
  int terminate(const std::string& command, const std::string& until) {
    return run("timeout -s KILL 300 " + command + " &\n" + until + "\nkill -TERM $!; wait $!");
  }

  const std::string matrix = "1,0.5\n0.5,1\n";
};

struct stat status_of(const Path& path) {
  struct stat status {};
  stat(path.c_str(), &status);
  return status;
}

BOOST_FIXTURE_TEST_CASE(an_open_descriptor_is_appended_to, OutputShell) {
  std::filesystem::create_symlink("/dev/stderr", folder / "link");
  for (const std::string output :
       {"/dev/stderr 2>>log", "/dev/stdout >>log", "/dev/fd/5 5>>log", "/proc/self/fd/2 2>>log",
        "link 2>>log", "/dev/../dev/stderr 2>>log"}) {
    folder.write("log", "earlier\n");
    BOOST_TEST(run("svip calibrate c.csv --quiet -o " + output) == 0);
    BOOST_TEST(contents(folder / "log") == "earlier\n" + matrix);
  }
  BOOST_TEST(run("echo earlier >&2; svip calibrate c.csv -o /dev/stderr --report /dev/null") == 0);
  BOOST_TEST(err.starts_with("earlier\n" + matrix + "solved"));
  BOOST_TEST(run("svip calibrate c.csv -o /dev/stdin <log") == 2);
  BOOST_TEST(run("svip calibrate c.csv -o /dev/fd/9 9>&-") == 2);
  BOOST_TEST(contents(folder / "log") == "earlier\n" + matrix);
}

BOOST_FIXTURE_TEST_CASE(no_output_replaces_a_side_input_of_calibrate, OutputShell) {
  const std::string side = "1,1\n1,1\n";
  folder.write("side.csv", side);
  BOOST_TEST(run("ln -s side.csv soft.csv; ln side.csv hard.csv") == 0);
  for (const std::string input : {"--lower", "--upper", "--fixed", "--weights", "--H"}) {
    for (const std::string output :
         {"-o ./side.csv", "--report soft.csv", "--checkpoint hard.csv"}) {
      BOOST_TEST(run("svip calibrate c.csv " + input + " side.csv " + output) == 2);
      BOOST_TEST(mentions(err, {"would overwrite the " + input + " file"}));
    }
  }
  BOOST_TEST(run("svip calibrate c.csv --weights - -o side.csv <side.csv") == 2);
  BOOST_TEST(run("svip calibrate c.csv --warm-start side.csv --report side.csv") == 2);
  BOOST_TEST(run("svip calibrate c.csv --warm-start side.csv --checkpoint side.csv") == 2);
  BOOST_TEST(run("svip calibrate c.csv -o new.csv --report ./new.csv") == 2);
  BOOST_TEST(contents(folder / "side.csv") == side);

  BOOST_TEST(run("svip calibrate c.csv -o c.csv --checkpoint state") == 0);
  BOOST_TEST(run("svip calibrate c.csv --warm-start state --checkpoint state") == 0);
  BOOST_TEST(run("svip calibrate c.csv --warm-start state -o state") == 2);
}

BOOST_FIXTURE_TEST_CASE(no_output_replaces_a_file_that_the_problem_names, Shell) {
  BOOST_TEST(run("mkdir sub; svip generate planted 8 -o sub/p.json") == 0);
  const std::string matrix = contents(folder / "sub/p.M.mtx");
  for (const std::string line :
       {"svip solve sub/p.json -o sub/p.M.mtx", "svip solve sub/p.json --checkpoint sub/p.b.mtx",
        "cd sub; cat p.json | svip solve - --report p.M.mtx",
        "svip solve - -o sub/p.json <sub/p.json",
        "svip solve data/inequalities/lasso.json --R sub/p.M.mtx -o sub/p.M.mtx"}) {
    BOOST_TEST(run(line) == 2);
    BOOST_TEST(mentions(err, {"would overwrite"}));
  }
  BOOST_TEST(contents(folder / "sub/p.M.mtx") == matrix);
  folder.write("sub/box", "a word of the problem, but not one of its files");
  BOOST_TEST(run("svip solve sub/p.json -o sub/box") == 0);
}

BOOST_FIXTURE_TEST_CASE(a_failure_on_one_output_leaves_all_the_old_ones, OutputShell) {
  const std::vector<std::string> names{"out", "report", "state"};
  for (const std::string& name : names) folder.write(name, "old");
  for (const std::string job : {"svip calibrate c.csv", "svip solve data/programs/portfolio.qps"}) {
    // The limit is above the sizes of the result and the state, and below the report's.
    for (const std::string& line :
         {job + " -o out --report /dev/full --checkpoint state",
          job + " -o /dev/full --report report --checkpoint state",
          job + " -o out --report report --checkpoint /dev/full",
          job + " -o out --report report --checkpoint state --json >/dev/full",
          "ulimit -f 1; " + job + " -o out --report report --checkpoint state"}) {
      BOOST_TEST(run(line) == 2, line);
      BOOST_TEST(mentions(err, {"cannot write"}));
      for (const std::string& name : names) BOOST_TEST(contents(folder / name) == "old");
    }
  }
  BOOST_TEST(run("mkdir p.b.mtx; svip generate planted 8 -o p.json") == 2);
  BOOST_TEST(folder.file_count() == 6U);
  BOOST_TEST(run("svip calibrate c.csv -o out 2>/dev/full") == 0);
  BOOST_TEST(contents(folder / "out") == matrix);
}

BOOST_AUTO_TEST_CASE(a_failed_replacement_undoes_the_earlier_ones) {
  const Scratch folder;
  folder.write("old", "precious");
  {
    detail::OutputBatch batch;
    for (const char* name : {"old", "new", "last"}) detail::write_json(folder / name, {{"a", 1}});
    std::filesystem::create_directory(folder / "last");
    BOOST_TEST(rejects([&] { batch.commit(); }, {"last: cannot write"}));
  }
  BOOST_TEST(contents(folder / "old") == "precious");
  BOOST_TEST(folder.file_count() == 2U);
}

BOOST_FIXTURE_TEST_CASE(links_stay_links, OutputShell) {
  BOOST_TEST(run("mkdir sub; ln -s sub/second first; ln -s target sub/second; ln -s loop loop") ==
             0);
  // The target is absent the first time.
  for (int time = 0; time < 2; ++time) {
    BOOST_TEST(run("svip calibrate c.csv -o first && test -L first -a -L sub/second") == 0);
    BOOST_TEST(contents(folder / "sub/target") == matrix);
    folder.write("sub/target", "old");
  }
  BOOST_TEST(run("svip calibrate c.csv -o loop") == 2);
  BOOST_TEST(std::filesystem::is_symlink(folder / "loop"));
}

BOOST_AUTO_TEST_CASE(a_replaced_file_keeps_its_owner_and_mode) {
  const Scratch folder;
  const Path path = folder.write("out.csv", "a longer text than what replaces it");
  const uid_t owner = geteuid() == 0 ? 1234 : geteuid();
  const gid_t group = geteuid() == 0 ? 5678 : getegid();
  BOOST_TEST_REQUIRE(chown(path.c_str(), owner, group) == 0);
  chmod((folder / "").c_str(), 0777);
  chmod(path.c_str(), 0646);
  for (const int value : {1, 2}) {
    BOOST_TEST(holds_in_child([&] {
      if (value == 1) give_up_root();
      write_matrix(path, arma::mat{static_cast<double>(value)});
      return true;
    }));
    BOOST_TEST(contents(path) == std::to_string(value) + "\n");
    BOOST_TEST(status_of(path).st_uid == owner);
    BOOST_TEST(status_of(path).st_gid == group);
    BOOST_TEST((status_of(path).st_mode & 0777U) == 0646U);
    BOOST_TEST(folder.file_count() == 1U);
  }
}

BOOST_FIXTURE_TEST_CASE(sigterm_ends_a_wait_on_a_pipe, OutputShell) {
  folder.write("report", "old");
  BOOST_TEST(run("mkfifo pipe other; svip generate signed 100 -o large.npy") == 0);
  // Opening a pipe returns when the command has opened its end.
  BOOST_TEST(terminate("svip calibrate pipe", "exec 3>pipe") == 130);
  BOOST_TEST(terminate("svip calibrate c.csv --weights pipe", "exec 3>pipe") == 130);
  BOOST_TEST(terminate("svip solve pipe", "exec 3>pipe") == 130);
  // A reader that reads nothing, and one that never comes.
  BOOST_TEST(terminate("svip calibrate large.npy --report report -o pipe", "exec 3<pipe") == 130);
  BOOST_TEST(terminate("svip calibrate c.csv --checkpoint other --report report -o pipe",
                       "cat other >/dev/null") == 130);
  BOOST_TEST(contents(folder / "report") == "old");
  BOOST_TEST(folder.file_count() == 6U);
}

BOOST_FIXTURE_TEST_CASE(a_reader_that_leaves_ends_the_run_silently, OutputShell) {
  folder.write("report", "old");
  BOOST_TEST(run("svip generate signed 100 -o large.npy\n"
                 "env --default-signal=PIPE svip calibrate large.npy --report report | head -c 1\n"
                 "exit ${PIPESTATUS[0]}") == 141);
  BOOST_TEST(err.empty());
  BOOST_TEST(contents(folder / "report") == "old");
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
