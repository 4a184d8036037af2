#include "cli/command_line.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <cstdlib>
#include <exception>
#include <map>
#include <sstream>

#include "cli/commands.hpp"
#include "cli/signals.hpp"
#include "cli/wording.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"
#include "svip/error.hpp"
#include "svip/version.hpp"

namespace svip::cli {
namespace {

/// An option whose value is one of a few words; `set` gets what the word stands for.
template <class Value, class Set>
CLI::Option* add_choice(CLI::App& command, const std::string& name, const std::string& help,
                        std::vector<std::pair<std::string, Value>> choices, Set set) {
  std::vector<std::string> words;
  words.reserve(choices.size());
  for (const auto& choice : choices) words.push_back(choice.first);
  const auto choose = [choices = std::move(choices), set](const std::string& word) {
    for (const auto& [choice, value] : choices) {
      if (choice == word) set(value);
    }
  };
  return command.add_option_function<std::string>(name, choose, help)
      ->check(CLI::IsMember(words))
      ->type_name("");
}

void add_method_flags(CLI::App& command, SolveFlags& flags) {
  const std::string group = "Method";
  Options& options = flags.options;
  std::vector<std::pair<std::string, Method>> methods;
  for (const Method method : {Method::automatic, Method::descent, Method::he, Method::jiang_yuan,
                              Method::wang_xu_han, Method::admm}) {
    methods.emplace_back(to_string(method), method);
  }
  add_choice(command, "--method", "auto (the default) picks the fastest route", methods,
             [&](Method method) { options.method = method; })
      ->group(group);
  command
      .add_flag("--published", options.published,
                "The paper's parameters, start and stop rule, with no extras")
      ->group(group);
  command.add_option("--H,--penalty", flags.H, "Penalty: a number, or a matrix file for solve")
      ->group(group);
  command.add_option("--R", flags.R, "Proximal term of x, likewise")->group(group);
  command.add_option("--S", flags.S, "Proximal term of y, likewise")->group(group);
  command.add_option("--tau", options.parameters.tau, "Multiplier step, in (0.7071, 1)")
      ->group(group);
  command.add_option("--beta1", options.parameters.beta1, "Weight of the direction D")
      ->group(group);
  command.add_option("--beta2", options.parameters.beta2, "Weight of the direction G delta")
      ->group(group);
  command.add_option("--gamma", options.parameters.gamma, "Relaxation, in (0, 2)")->group(group);
}

void add_run_flags(CLI::App& command, SolveFlags& flags) {
  const std::string group = "Run";
  Options& options = flags.options;
  command.add_option("--tolerance", options.tolerance, "Bound on the relative residuals (1e-6)")
      ->group(group);
  command.add_option("--max-iterations", options.max_iterations, "Iteration limit (100000)")
      ->group(group);
  command
      .add_option_function<double>(
          "--time-limit",
          [&](double seconds) { options.time_limit = std::chrono::duration<double>(seconds); },
          "Time limit")
      ->type_name("SECONDS")
      ->group(group);
  command.add_option("--threads", options.threads, "Thread count (OpenMP's default)")->group(group);
  command
      .add_option("--warm-start", flags.warm_start, "Start from an earlier result or a saved state")
      ->type_name("FILE")
      ->group(group);
  CLI::Option* checkpoint = command
                                .add_option("--checkpoint", flags.checkpoint,
                                            "Save the state here at intervals and at the end")
                                ->type_name("FILE")
                                ->group(group);
  command.add_option("--checkpoint-every", flags.checkpoint_seconds, "The interval (60)")
      ->type_name("SECONDS")
      ->check(CLI::NonNegativeNumber)
      ->needs(checkpoint)
      ->group(group);
  command.add_option("--report", flags.report, "Write a self-contained HTML report")
      ->type_name("OUT.html")
      ->group(group);
  command.add_flag("--json", flags.json, "Print one JSON object on standard output")->group(group);
  command
      .add_flag("-q,--quiet", flags.quiet, "No progress and no summary; warnings and errors stay")
      ->group(group);
  add_method_flags(command, flags);
}

void add_table_flags(CLI::App& command, detail::TableOptions& table) {
  const std::string group = "Reading tables (detected unless given)";
  add_choice<detail::LabelLayout>(command, "--labels", "What has labels",
                                  {{"none", {false, false}},
                                   {"rows", {true, false}},
                                   {"columns", {false, true}},
                                   {"both", {true, true}}},
                                  [&](detail::LabelLayout layout) { table.labels = layout; })
      ->group(group);
  add_choice<char>(command, "--delimiter", "What separates cells",
                   {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'}, {"space", ' '}},
                   [&](char delimiter) { table.dialect.delimiter = delimiter; })
      ->group(group);
  add_choice<char>(command, "--decimal", "The decimal mark", {{"point", '.'}, {"comma", ','}},
                   [&](char mark) { table.dialect.decimal = mark; })
      ->group(group);
}

CLI::App* add_calibrate(CLI::App& app, CalibrateFlags& flags) {
  CLI::App& command =
      *app.add_subcommand("calibrate", "Find the nearest valid correlation or covariance matrix");
  Calibration& problem = flags.problem;
  command
      .add_option("MATRIX", flags.input,
                  "CSV, TSV, .mtx or .npy, also gzipped; - is standard input")
      ->required()
      ->type_name("");
  command
      .add_option("-o,--output", flags.output,
                  "Format by extension; CSV on standard output without it")
      ->type_name("FILE");
  command.add_option("--lower", flags.lower, "Lower bound on the off-diagonal entries")
      ->type_name("NUMBER|FILE");
  command.add_option("--upper", flags.upper, "Upper bound on the off-diagonal entries")
      ->type_name("NUMBER|FILE");
  command.add_option("--fixed", flags.fixed, "0/1 matrix: entries that keep their value")
      ->type_name("FILE");
  command
      .add_option("--weights", flags.weights, "Matrix W, or a vector w for W_ij = sqrt(w_i w_j)")
      ->type_name("FILE");
  add_choice<bool>(command, "--missing", "free gives empty, NA and NaN cells weight zero",
                   {{"error", false}, {"free", true}},
                   [&](bool is_free) { problem.missing_is_free = is_free; });
  add_choice<Diagonal>(command, "--diagonal", "one is the default",
                       {{"one", Diagonal::one}, {"keep", Diagonal::keep}, {"free", Diagonal::free}},
                       [&](Diagonal diagonal) { problem.diagonal = diagonal; });
  command.add_flag("--covariance", problem.covariance,
                   "Keep the variances, and calibrate the correlations");
  command.add_flag("--keep-zeros", problem.keep_zeros,
                   "Zero entries stay zero; a coordinate .mtx stays sparse");
  command.add_option("--min-eigenvalue", problem.min_eigenvalue,
                     "A hard floor (1e-8 where the constraints allow)");
  add_table_flags(command, flags.table);
  add_run_flags(command, flags);
  command.footer(R"(Examples:
  svip calibrate stressed.csv -o valid.csv --report report.html
  svip calibrate c.csv --lower -0.3 --upper 0.9 --fixed keep.csv -o valid.csv
  svip calibrate cov.npy --covariance --missing free -o valid.npy --json)");
  return &command;
}

CLI::App* add_solve(CLI::App& app, SolveFlags& flags) {
  CLI::App& command = *app.add_subcommand(
      "solve", "Solve a variational inequality, LP, QP, cone program or SDP from a file");
  command
      .add_option("PROBLEM", flags.input,
                  ".json, .qps, .mps, .cbf or .dat-s, also gzipped; - is standard input")
      ->required()
      ->type_name("");
  command
      .add_option("-o,--output", flags.output,
                  "The result with its vectors; on standard output without it")
      ->type_name("OUT.json");
  add_run_flags(command, flags);
  command.footer(R"(Examples:
  svip solve game.json -o equilibrium.json
  svip solve game.json --method descent --tolerance 1e-9 --warm-start equilibrium.json
  svip solve portfolio.qps.gz --time-limit 10 --json)");
  return &command;
}

void add_generate(CLI::App& app, GenerateFlags& flags) {
  CLI::App& command = *app.add_subcommand("generate", "Write a seeded test problem");
  command.add_option("KIND", flags.kind, "A matrix (the first three) or a problem file")
      ->required()
      ->type_name("")
      ->check(CLI::IsMember({"uniform", "signed", "factor", "planted", "dependent", "denoising"}));
  command
      .add_option("N", flags.size, "The order, the number of variables, or the side of the image")
      ->required()
      ->type_name("")
      ->check(CLI::Range(1, INT32_MAX));
  command.add_option("--seed", flags.seed, "Seed (1)");
  command.add_option("-o,--output", flags.output, "Format by extension")
      ->required()
      ->type_name("FILE");
  command.footer(R"(Examples:
  svip generate signed 1000 -o signed.npy
  svip generate planted 100000 --seed 7 -o planted.json)");
}

}  // namespace

int run(int argc, char** argv, const detail::Backend& backend) {
  const detail::Team& team = backend.team();
  CLI::App app(
      "Nearest correlation matrices, monotone variational inequalities and convex programs",
      "svip");
  app.set_version_flag("--version",
                       [] { return fmt::format("svip {}\n{}", version(), blas_description()); });
  app.require_subcommand(0, 1);
  CalibrateFlags calibrate;
  SolveFlags solve;
  GenerateFlags generate;
  const CLI::App* calibrate_command = add_calibrate(app, calibrate);
  const CLI::App* solve_command = add_solve(app, solve);
  add_generate(app, generate);
  app.footer(R"(Examples:
  svip calibrate stressed.csv -o valid.csv
  svip solve problem.qps -o result.json
  svip calibrate --help

Exit codes: 0 solved, 1 limit or numerical failure, 2 bad input, 3 infeasible or unbounded,
130 interrupted.)");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    std::ostringstream unseen;
    const int code = team.is_first() ? app.exit(error) : app.exit(error, unseen, unseen);
    return code == 0 ? 0 : exit_bad_input;
  }
  if (app.get_subcommands().empty()) {
    if (team.is_first()) fmt::print(stderr, "{}", app.help());
    return exit_bad_input;
  }
  if (calibrate_command->parsed()) return run_calibrate(calibrate, backend);
  if (!team.is_solo()) detail::reject("only calibrate runs on several processes");
  return solve_command->parsed() ? run_solve(solve) : run_generate(generate);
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
  } catch (const detail::OutOfMemory& error) {
    return fail(error.what(), exit_bad_input);
  } catch (const std::bad_alloc&) {
    return fail("the problem is too large for the memory available", exit_bad_input);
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
