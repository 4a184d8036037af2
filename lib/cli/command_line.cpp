#include "cli/command_line.hpp"

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <typeinfo>

#include "cli/console.hpp"
#include "cli/flags.hpp"
#include "cli/signals.hpp"
#include "cli/wording.hpp"

namespace svip::cli {
namespace {

int exit_code(const JobResult& result) {
  if (result.error) return exit_bad_input;
  if (result.status == Status::solved) return 0;
  if (result.status == Status::interrupted) return exit_interrupted;
  return result.status == Status::infeasible || result.status == Status::unbounded ? 3 : 1;
}

template <class RunJob>
int run_on_console(FileJob& job, bool has_folder, Console console, const RunJob& run_job) {
  if (job.output.empty() && job.json.empty() && !has_folder) job.output = "-";
  console.follow(job, has_folder);
  const std::vector<JobResult> results = run_job();
  if (results.size() < job.inputs.size()) return exit_interrupted;
  for (const int code : {exit_interrupted, exit_bad_input, 3, 1}) {
    if (std::ranges::count(results, code, exit_code) > 0) return code;
  }
  return 0;
}

}  // namespace

int run(int argc, char** argv, const Membership& member) {
  Flags flags;
  if (const std::optional<int> code = parse_flags(argc, argv, member.tells, flags)) return *code;
  const Console console(member.tells, flags.quiet);
  if (flags.command == "calibrate") {
    CalibrationJob& job = flags.calibrate;
    return run_on_console(job, !job.output_dir.empty(), console, [&] {
      return member.calibrate_together ? member.calibrate_together(job) : calibrate_files(job);
    });
  }
  if (member.calibrate_together) throw InputError("only calibrate runs on several processes");
  if (flags.command == "precision") {
    PrecisionJob& job = flags.precision;
    return run_on_console(job, !job.output_dir.empty(), console,
                          [&] { return precision_files(job); });
  }
  if (flags.command == "solve") {
    return run_on_console(flags.solve, false, console,
                          [&] { return std::vector{solve_file(flags.solve)}; });
  }
  const Flags::Generate& wanted = flags.generate;
  generate_files(wanted.kind, wanted.size, wanted.seed, wanted.output,
                 [](JobStage) { defer_stop_signals(); });
  return 0;
}

int report_failure(bool tells) {
  deliver_broken_pipe();
  const auto fail = [=](const char* message, int code) {
    if (tells) static_cast<void>(std::fprintf(stderr, "svip: error: %s\n", message));
    return stop_requested() ? exit_interrupted : code;
  };
  try {
    throw;
  } catch (const InputError& error) {
    return fail(with_advice(error).c_str(), exit_bad_input);
  } catch (const std::bad_alloc& error) {
    // The library's own kind says what ran out.
    const bool is_bare = typeid(error) == typeid(std::bad_alloc) ||
                         typeid(error) == typeid(std::bad_array_new_length);
    return fail(is_bare ? "the problem is too large for the memory available" : error.what(),
                exit_bad_input);
  } catch (const std::exception& error) {
    return fail(error.what(), 1);
  }
}

void report_late_failures() {
  std::set_terminate([] {
    if (!std::current_exception()) std::abort();
    std::_Exit(report_failure());
  });
}

}  // namespace svip::cli
