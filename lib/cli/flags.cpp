#include "cli/flags.hpp"

#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <iostream>
#include <sstream>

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
      ->check(CLI::IsMember(words).description(""))
      ->type_name(fmt::format("{}", fmt::join(words, "|")));
}

void add_method_flags(CLI::App& command, FileJob& job) {
  const std::string group = "Method";
  Options& options = job.options;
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
  command.add_option("--H,--penalty", job.H, "Penalty: a number, or a matrix file for solve")
      ->group(group);
  command.add_option("--R", job.R, "Proximal term of x, likewise")->group(group);
  command.add_option("--S", job.S, "Proximal term of y, likewise")->group(group);
  command.add_option("--tau", options.parameters.tau, "Multiplier step, in (0.7071, 1)")
      ->group(group);
  command.add_option("--beta1", options.parameters.beta1, "Weight of the direction D")
      ->group(group);
  command.add_option("--beta2", options.parameters.beta2, "Weight of the direction G delta")
      ->group(group);
  command.add_option("--gamma", options.parameters.gamma, "Relaxation, in (0, 2)")->group(group);
}

void add_run_flags(CLI::App& command, FileJob& job, Flags& flags) {
  const std::string group = "Run";
  Options& options = job.options;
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
      .add_option("--warm-start", job.warm_start, "Start from an earlier result or a saved state")
      ->type_name("FILE")
      ->group(group);
  CLI::Option* checkpoint = command
                                .add_option("--checkpoint", job.checkpoint,
                                            "Save the state here at intervals and at the end")
                                ->type_name("FILE")
                                ->group(group);
  command.add_option("--checkpoint-every", job.checkpoint_seconds, "The interval (60)")
      ->type_name("SECONDS")
      ->check(CLI::NonNegativeNumber)
      ->needs(checkpoint)
      ->group(group);
  command.add_option("--report", job.report, "Write a self-contained HTML report")
      ->type_name("OUT.html")
      ->group(group);
  command
      .add_flag_callback(
          "--json", [&] { job.json = "-"; }, "Print one JSON object on standard output")
      ->group(group);
  command
      .add_flag("-q,--quiet", flags.quiet, "No progress and no summary; warnings and errors stay")
      ->group(group);
  add_method_flags(command, job);
}

void add_table_flags(CLI::App& command, TableFormat& format) {
  const std::string group = "Reading tables (detected unless given)";
  using Sides = std::pair<bool, bool>;
  add_choice<Sides>(command, "--labels", "What has labels",
                    {{"none", {false, false}},
                     {"rows", {true, false}},
                     {"columns", {false, true}},
                     {"both", {true, true}}},
                    [&](Sides sides) { std::tie(format.row_labels, format.column_labels) = sides; })
      ->group(group);
  add_choice<char>(command, "--delimiter", "What separates cells",
                   {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'}, {"space", ' '}},
                   [&](char delimiter) { format.delimiter = delimiter; })
      ->group(group);
  add_choice<char>(command, "--decimal", "The decimal mark", {{"point", '.'}, {"comma", ','}},
                   [&](char mark) { format.decimal = mark; })
      ->group(group);
  command.add_option("--sheet", format.sheet, "The sheet of a workbook")
      ->type_name("NAME")
      ->group(group);
}

constexpr const char* files_group = "Input and output";

void add_matrix_flags(CLI::App& command, MatrixJob& job) {
  command
      .add_option("MATRIX", job.inputs,
                  "A matrix or a long table: CSV, TSV, .xlsx, .mtx or .npy; - is standard input")
      ->required()
      ->type_name("");
  command
      .add_option("-o,--output", job.output,
                  "Format by extension; CSV on standard output without it")
      ->type_name("FILE")
      ->group(files_group);
  command
      .add_option("--output-dir", job.output_dir, "For several inputs; each result keeps its name")
      ->type_name("FOLDER")
      ->group(files_group);
  command
      .add_flag("--observations", job.observations,
                "The input has a row for each observation, such as a day's returns")
      ->group(files_group);
}

void add_constraint_flags(CLI::App& command, CalibrationJob& job) {
  const std::string group = "Constraints and weights";
  Calibration& problem = job.problem;
  const auto add = [&](const char* name, std::string& text, const char* type, const char* help) {
    command.add_option(name, text, help)->type_name(type)->group(group);
  };
  add("--lower", job.lower, "NUMBER|FILE", "Lower bound on the off-diagonal entries");
  add("--upper", job.upper, "NUMBER|FILE", "Upper bound on the off-diagonal entries");
  add("--fixed", job.fixed, "FILE", "0/1 matrix: entries that keep their value");
  add("--constraints", job.constraints, "FILE",
      "A row for each pair: a, b and any of value, lower, upper, weight");
  add("--weights", job.weights, "FILE", "Matrix W, or a vector w for W_ij = sqrt(w_i w_j)");
  command
      .add_flag("--weigh-by-overlap", job.weigh_by_overlap,
                "Trust each pair by its count of shared observations")
      ->group(group);
  command
      .add_flag("--keep-zeros", problem.keep_zeros,
                "Zero entries stay zero; a coordinate .mtx stays sparse")
      ->group(group);
  add_choice<Diagonal>(command, "--diagonal", "one is the default",
                       {{"one", Diagonal::one}, {"keep", Diagonal::keep}, {"free", Diagonal::free}},
                       [&](Diagonal diagonal) { problem.diagonal = diagonal; })
      ->group(group);
  command
      .add_option("--min-eigenvalue", problem.min_eigenvalue,
                  "A hard floor (1e-8 where the constraints allow)")
      ->group(group);
  command
      .add_flag("--relax", problem.relax,
                "Widen constraints that contradict each other, by the least")
      ->group(group);
}

void add_form_flags(CLI::App& command, CalibrationJob& job) {
  const std::string group = "Form of the result";
  Calibration& problem = job.problem;
  const CLI::Validator is_count = CLI::Range(1, INT32_MAX).description("");
  command.add_option("--decimals", problem.decimals, "Valid as written with D decimals")
      ->type_name("D")
      ->group(group);
  command
      .add_option("--shrink-to", job.shrink_to, "The first valid matrix on the line to this target")
      ->type_name("identity|FILE")
      ->group(group);
  command.add_option("--rank", problem.rank, "Rank at most R")
      ->type_name("R")
      ->check(is_count)
      ->group(group);
  command.add_option("--factors", problem.factors, "F F' off the diagonal, with K columns in F")
      ->type_name("K")
      ->check(is_count)
      ->group(group);
  command.add_option("--loadings", job.loadings, "Write F, for --rank or --factors")
      ->type_name("FILE")
      ->group(group);
}

void add_calibrate(CLI::App& app, Flags& flags) {
  CLI::App& command =
      *app.add_subcommand("calibrate", "Find the nearest valid correlation or covariance matrix");
  CalibrationJob& job = flags.calibrate;
  add_matrix_flags(command, job);
  command
      .add_flag("--covariance", job.problem.covariance,
                "Keep the variances, and calibrate the correlations")
      ->group(files_group);
  add_choice<bool Calibration::*>(command, "--missing",
                                  "Empty cells: any value (free), or the largest determinant",
                                  {{"error", nullptr},
                                   {"free", &Calibration::missing_is_free},
                                   {"complete", &Calibration::complete_missing}},
                                  [&](bool Calibration::*setting) {
                                    if (setting != nullptr) job.problem.*setting = true;
                                  })
      ->group(files_group);
  add_constraint_flags(command, job);
  add_form_flags(command, job);
  add_table_flags(command, job.format);
  add_run_flags(command, job, flags);
  command.footer(R"(Examples:
  svip calibrate stressed.csv -o valid.csv --report report.html
  svip calibrate returns.xlsx --observations --weigh-by-overlap --decimals 4 -o valid.xlsx
  svip calibrate c.csv --constraints views.csv --relax -o valid.csv
  svip calibrate desks/*.csv --missing complete --output-dir valid --json)");
}

void add_precision(CLI::App& app, Flags& flags) {
  CLI::App& command = *app.add_subcommand(
      "precision", "Find a sparse inverse of a covariance matrix, by the graphical lasso");
  PrecisionJob& job = flags.precision;
  command
      .add_option("--l1", job.l1, "The penalty on each off-diagonal entry, in the input's units")
      ->required()
      ->type_name("NUMBER|FILE");
  add_matrix_flags(command, job);
  command
      .add_flag("--covariance", job.covariance,
                "Observations give covariances, in place of correlations")
      ->group(files_group);
  add_table_flags(command, job.format);
  add_run_flags(command, job, flags);
  command.footer(R"(Examples:
  svip precision covariance.csv --l1 2e-5 -o precision.csv
  svip precision returns.csv --observations --l1 0.1 -o precision.csv --report links.html)");
}

void add_solve(CLI::App& app, Flags& flags) {
  CLI::App& command = *app.add_subcommand(
      "solve", "Solve a variational inequality, LP, QP, cone program or SDP from a file");
  command
      .add_option_function<std::string>(
          "PROBLEM", [&](const std::string& path) { flags.solve.inputs = {path}; },
          ".json, .qps, .mps, .cbf or .dat-s, also gzipped; - is standard input")
      ->required()
      ->type_name("");
  command
      .add_option("-o,--output", flags.solve.output,
                  "The result with its vectors; on standard output without it")
      ->type_name("OUT.json");
  add_run_flags(command, flags.solve, flags);
  command.footer(R"(Examples:
  svip solve game.json -o equilibrium.json
  svip solve game.json --method descent --tolerance 1e-9 --warm-start equilibrium.json
  svip solve portfolio.qps.gz --time-limit 10 --json)");
}

void add_generate(CLI::App& app, Flags::Generate& flags) {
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

std::optional<int> parse_flags(int argc, char** argv, bool tells, Flags& flags) {
  CLI::App app(
      "Nearest correlation matrices, monotone variational inequalities and convex programs",
      "svip");
  app.set_version_flag("--version", [] { return "svip " + version() + "\n" + blas_description(); });
  app.require_subcommand(0, 1);
  add_calibrate(app, flags);
  add_precision(app, flags);
  add_solve(app, flags);
  add_generate(app, flags.generate);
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
    const int code = tells ? app.exit(error) : app.exit(error, unseen, unseen);
    return code == 0 ? 0 : exit_bad_input;
  }
  if (app.get_subcommands().empty()) {
    if (tells) std::cerr << app.help();
    return exit_bad_input;
  }
  flags.command = app.get_subcommands().front()->get_name();
  return std::nullopt;
}

}  // namespace svip::cli
