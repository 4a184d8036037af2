#include <numeric>

#include "cli/calibration_inputs.hpp"
#include "cli/job.hpp"
#include "cli/wording.hpp"
#include "io/matrix_file.hpp"
#include "io/output_target.hpp"
#include "io/result_json.hpp"
#include "io/spread_files.hpp"
#include "io/state_file.hpp"
#include "models/calibration/comparison.hpp"
#include "support/agreement.hpp"

namespace svip::cli {
namespace {

using detail::Json;
using detail::calibration::Comparison;
using detail::calibration::Statement;
using detail::report::Rows;

/// Tells about a calibration's result: in the terminal, as JSON and as a page.
class Account {
 public:
  Account(const Statement& statement, const CalibrationResult& result)
      : problem_(statement.problem),
        multiplier_(statement.cells(result.multiplier)),
        result_(result),
        comparison_(statement, result.matrix) {
    if (!result.valid) return;
    moves_ = comparison_.largest_moves(20);
    smallest_eigenvalue_ = comparison_.smallest_eigenvalue(result.eigenvalue_floor);
  }

  [[nodiscard]] Rows facts() const {
    const std::size_t n = problem_.matrix.n_rows;
    Rows facts{{"input",
                fmt::format("{0} x {0}, {1}{2}", n,
                            result_.unchanged ? "valid: returned unchanged" : "not valid",
                            problem_.covariance ? "; figures are on the correlation scale" : "")}};
    if (!result_.valid) {
      facts.push_back({"result", "no valid matrix, so none is written"});
      return facts;
    }
    if (!result_.unchanged) {
      facts.push_back({"distance", fmt::format("{:.8g} (no valid matrix is nearer than {:.8g})",
                                               result_.distance, result_.lower_bound)});
    }
    if (!moves_.empty()) {
      const Comparison::Move& move = moves_.front();
      facts.push_back(
          {"largest change", fmt::format("({}, {}) from {:.6g} to {:.6g}", name(move.row),
                                         name(move.column), move.before, move.after)});
    }
    facts.push_back({"smallest eigenvalue", fmt::format("{:.3g}", smallest_eigenvalue_)});
    return facts;
  }

  [[nodiscard]] Json json() const {
    Json object = detail::to_json(result_);
    object["size"] = problem_.matrix.n_rows;
    object["valid"] = result_.valid;
    object["unchanged"] = result_.unchanged;
    object["distance"] = result_.distance;
    object["lower_bound"] = result_.lower_bound;
    object["eigenvalue_floor"] = result_.eigenvalue_floor;
    if (result_.valid) object["smallest_eigenvalue"] = smallest_eigenvalue_;
    if (!moves_.empty()) {
      const Comparison::Move& move = moves_.front();
      object["largest_change"] = {{"row", move.row + 1},
                                  {"column", move.column + 1},
                                  {"before", move.before},
                                  {"after", move.after}};
    }
    if (result_.status == Status::infeasible) {
      for (const arma::uword i : result_.conflict) object["conflict"].push_back(i + 1);
      object["certificate"] = detail::rows_to_json(
          detail::gather_block(multiplier_.layout, result_.conflict,
                               [&](std::size_t i, std::size_t j) { return multiplier_.at(i, j); }));
    }
    return object;
  }

  void add_figures(detail::report::Page& page) const {
    if (!result_.valid) return;
    const auto curve = [](const char* title, const arma::vec& spectrum) {
      detail::report::Curve result{
          title, std::vector<double>(spectrum.n_elem), {spectrum.begin(), spectrum.end()}};
      std::iota(result.x.begin(), result.x.end(), 1.0);
      return result;
    };
    page.add_figure("Spectrum",
                    "Eigenvalues in ascending order. The axis is linear near zero and logarithmic "
                    "away from it.",
                    line_chart({curve("before", comparison_.spectrum_before()),
                                curve("after", comparison_.spectrum_after())},
                               "eigenvalue number", detail::report::Axis::signed_log));
    page.add_figure(
        "Changes",
        fmt::format("Result minus input. Rows run down, and columns across, from {} to {}.",
                    name(0), name(problem_.matrix.n_rows - 1)),
        detail::report::heat_map(comparison_.changes(detail::report::heat_map_side)));
    Rows rows;
    for (const Comparison::Move& move : moves_) {
      rows.push_back({name(move.row), name(move.column), fmt::format("{:.6g}", move.before),
                      fmt::format("{:.6g}", move.after),
                      fmt::format("{:+.3g}", move.after - move.before)});
    }
    if (!rows.empty())
      page.add_table("Entries that moved most", {"row", "column", "before", "after", "change"},
                     rows);
  }

 private:
  [[nodiscard]] std::string name(std::size_t index) const {
    return problem_.labels.empty() ? std::to_string(index + 1) : problem_.labels[index];
  }

  const Calibration& problem_;
  detail::Cells multiplier_;
  const CalibrationResult& result_;
  Comparison comparison_;
  std::vector<Comparison::Move> moves_;
  double smallest_eigenvalue_ = 0.0;
};

/// The result may replace the matrix, and an output may replace a start of its own kind.
void protect_inputs(const CalibrateFlags& flags, FileRoles& files) {
  files.protect(flags.input, "the input", {"-o"});
  files.protect_unless_number(flags.lower, "--lower");
  files.protect_unless_number(flags.upper, "--upper");
  files.protect(flags.fixed, "the --fixed file");
  files.protect(flags.weights, "the --weights file");
  std::error_code ignored;
  const bool starts_from_state = std::filesystem::is_regular_file(flags.warm_start, ignored) &&
                                 !detail::OutputTarget(flags.warm_start).is_stream &&
                                 detail::is_state_file(detail::InputFile(flags.warm_start));
  files.protect(flags.warm_start, "the --warm-start file",
                {starts_from_state ? "--checkpoint" : "-o"});
}

}  // namespace

int run_calibrate(const CalibrateFlags& flags, const detail::Backend& backend) {
  const auto save_state = [&](const std::string& path, const std::any& any) {
    const auto& point = std::any_cast<const CalibrationPoint&>(any);
    detail::write_spread_state({point.matrix.n_rows, backend}, path, point);
  };
  std::optional<Job> job;
  all_or_none(backend.team(), [&] {
    job.emplace(flags, save_state, backend.team());
    if (!flags.output.empty()) detail::check_matrix_output(flags.output);
    protect_inputs(flags, job->files());
  });
  const CalibrationInputs inputs(flags, backend);
  const Statement statement(inputs.problem, backend);
  const detail::ThreadScope threads(job->threads(), statement.order() * statement.order());

  CalibrationResult result;
  try {
    result = calibrate_together(statement, job->begin(), inputs.start);
  } catch (const InputError& error) {
    throw in_terms_of_flags(flags, error);
  }
  result.warnings.insert(result.warnings.begin(), inputs.warnings.begin(), inputs.warnings.end());
  for (std::string& warning : result.warnings) warning = with_flags(std::move(warning));

  const Account account(statement, result);
  Job::Outputs outputs{
      .point =
          [&] {
            return CalibrationPoint{result.matrix, result.multiplier};
          },
      .write_result = {},
      .facts = account.facts(),
      .json = [&] { return account.json(); },
      .add_figures = [&](detail::report::Page& page) { account.add_figures(page); }};
  if (result.valid) {
    outputs.write_result = [&](const std::string& path) {
      detail::write_spread_table(statement.layout, path, result.matrix, inputs.table);
    };
  }
  return job->finish(result, outputs);
}

}  // namespace svip::cli
