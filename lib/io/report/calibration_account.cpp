#include <memory>
#include <numeric>

#include "io/report/account.hpp"
#include "io/result_json.hpp"
#include "models/calibration/sparse/sparse_comparer.hpp"

namespace svip::detail {
namespace {

using calibration::Comparer;

constexpr std::size_t entries_listed = 20;
/// Beyond it, errors of the size of the default tolerance can be all that there is in an inverse.
constexpr double largest_safe_condition = 1e6;

/// A calibration, dense or sparse, without its square matrices.
struct CalibrationStory {
  template <class Problem, class Result>
  CalibrationStory(const Problem& given, const Result& found)
      : problem{.covariance = given.covariance, .labels = given.labels, .decimals = given.decimals},
        result{static_cast<const Summary&>(found),
               {},
               found.valid,
               found.unchanged,
               found.distance,
               found.lower_bound,
               found.eigenvalue_floor,
               found.conflict},
        order(given.matrix.n_rows) {}

  Calibration problem;
  CalibrationResult result;
  std::size_t order;
  /// Of a valid result.
  std::unique_ptr<const Comparer> comparer;
  Comparison comparison;
  std::size_t filled_pairs = 0;

  [[nodiscard]] std::string name(std::size_t variable) const {
    return name_in_report(problem.labels, variable);
  }
};

void add_variant_facts(const CalibrationStory& story, Report::Facts& facts) {
  const Calibration& problem = story.problem;
  const CalibrationResult& result = story.result;
  if (problem.rank || problem.factors) {
    facts.emplace_back(
        problem.rank ? "rank" : "factors",
        fmt::format("{}; this is not convex, so solved means a stationary point, which may not be "
                    "the nearest",
                    problem.rank ? *problem.rank : problem.factors.value_or(0)));
  }
  if (story.filled_pairs > 0) {
    facts.emplace_back("filled", fmt::format("{} missing pair{}{}", story.filled_pairs,
                                             story.filled_pairs == 1 ? "" : "s",
                                             problem.complete_missing ? ", by completion" : ""));
  }
  if (result.relaxation) {
    facts.emplace_back("relaxation", *result.relaxation > 0.0
                                         ? fmt::format("{:.6g}", *result.relaxation)
                                         : "none was needed");
  }
  if (result.shrinkage) {
    facts.emplace_back("shrinkage",
                       fmt::format("{:.6g} of the way to the target", *result.shrinkage));
  }
  if (problem.decimals)
    facts.emplace_back("decimals", fmt::format("{}; valid as written", *problem.decimals));
}

Report::Facts calibration_facts(const CalibrationStory& story) {
  const CalibrationResult& result = story.result;
  const bool asks_for_form = story.problem.rank || story.problem.factors || story.problem.decimals;
  Report::Facts facts{
      {"input",
       fmt::format("{0} x {0}{1}{2}", story.order,
                   result.unchanged         ? ", valid: returned unchanged"
                   : story.filled_pairs > 0 ? ", with gaps"
                   : asks_for_form          ? ""
                                            : ", not valid",
                   story.problem.covariance ? "; figures are on the correlation scale" : "")}};
  if (!result.valid) {
    facts.emplace_back("result", "no valid matrix, so none is written");
    return facts;
  }
  add_variant_facts(story, facts);
  if (!result.unchanged) {
    facts.emplace_back("distance",
                       fmt::format("{:.8g}{}", result.distance,
                                   result.lower_bound > 0.0
                                       ? fmt::format(" (no valid matrix is nearer than {:.8g})",
                                                     result.lower_bound)
                                       : ""));
  }
  const Comparison& comparison = story.comparison;
  if (!comparison.largest_changes.empty()) {
    const Comparison::Change& change = comparison.largest_changes.front();
    facts.emplace_back("largest change",
                       fmt::format("({}, {}) from {:.6g} to {:.6g}", story.name(change.row),
                                   story.name(change.column), change.before, change.after));
  }
  facts.emplace_back("smallest eigenvalue", fmt::format("{:.3g}", comparison.smallest_eigenvalue));
  facts.emplace_back("condition number", comparison.condition_number < infinity
                                             ? fmt::format("{:.3g}", comparison.condition_number)
                                             : "infinite: the matrix is singular");
  return facts;
}

void add_calibration_keys(const CalibrationStory& story, Json& object) {
  const CalibrationResult& result = story.result;
  object["size"] = story.order;
  object["valid"] = result.valid;
  object["unchanged"] = result.unchanged;
  object["distance"] = result.distance;
  object["lower_bound"] = result.lower_bound;
  object["eigenvalue_floor"] = result.eigenvalue_floor;
  if (result.relaxation) object["relaxation"] = *result.relaxation;
  if (result.shrinkage) object["shrinkage"] = *result.shrinkage;
  if (result.valid) {
    object["smallest_eigenvalue"] = story.comparison.smallest_eigenvalue;
    object["condition_number"] = story.comparison.condition_number;
  }
  if (!story.comparison.largest_changes.empty()) {
    const Comparison::Change& change = story.comparison.largest_changes.front();
    object["largest_change"] = {{"row", change.row + 1},
                                {"column", change.column + 1},
                                {"before", change.before},
                                {"after", change.after}};
  }
  for (const arma::uword i : result.conflict) object["conflict"].push_back(i + 1);
}

void add_spectra(const Comparer& comparer, report::Page& page) {
  const auto curve = [](const char* title, const arma::vec& spectrum) {
    report::Curve result{
        title, std::vector<double>(spectrum.n_elem), {spectrum.begin(), spectrum.end()}};
    std::iota(result.x.begin(), result.x.end(), 1.0);
    return result;
  };
  const arma::vec before = comparer.spectrum_before();
  if (before.empty()) return;
  page.add_figure("Spectrum",
                  "Eigenvalues in ascending order. The axis is linear near zero and logarithmic "
                  "away from it.",
                  line_chart({curve("before", before), curve("after", comparer.spectrum_after())},
                             "eigenvalue number", report::Axis::signed_log));
}

void add_loadings(const CalibrationStory& story, report::Page& page) {
  constexpr std::size_t columns_that_fit = 6;
  const arma::mat& F = story.result.loadings;
  if (F.empty()) return;
  const std::size_t shown = std::min<std::size_t>(F.n_cols, columns_that_fit);
  std::vector<std::string> header{"variable"};
  for (std::size_t k = 0; k < shown; ++k) header.push_back(fmt::format("F{}", k + 1));
  report::Rows rows(std::min<std::size_t>(F.n_rows, entries_listed));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    rows[i].push_back(story.name(i));
    for (std::size_t k = 0; k < shown; ++k) rows[i].push_back(fmt::format("{:.4g}", F.at(i, k)));
  }
  const bool is_whole = rows.size() == F.n_rows && shown == F.n_cols;
  page.add_table(
      is_whole ? "Loadings" : fmt::format("First of {} x {} loadings", F.n_rows, F.n_cols), header,
      rows);
}

void add_calibration_figures(const CalibrationStory& story, report::Page& page) {
  if (!story.result.valid) return;
  add_spectra(*story.comparer, page);
  const auto add_map = [&](const char* heading, const char* meaning, Comparer::Entries entries) {
    page.add_figure(heading,
                    fmt::format("{} Rows run down, and columns across, from {} to {}.", meaning,
                                story.name(0), story.name(story.order - 1)),
                    report::heat_map(story.comparer->picture(entries, report::heat_map_side)));
  };
  const auto add_list = [&](const char* heading, const std::vector<Comparison::Change>& changes) {
    report::Rows rows;
    for (const Comparison::Change& change : changes) {
      const bool was_missing = std::isnan(change.before);
      rows.push_back({story.name(change.row), story.name(change.column),
                      was_missing ? "missing" : fmt::format("{:.6g}", change.before),
                      fmt::format("{:.6g}", change.after),
                      was_missing ? "" : fmt::format("{:+.3g}", change.after - change.before)});
    }
    if (!rows.empty())
      page.add_table(heading, {"row", "column", "before", "after", "change"}, rows);
  };
  add_map("Changes", "Result minus input.", Comparer::Entries::known);
  add_list("Entries that moved most", story.comparison.largest_changes);
  if (story.filled_pairs > 0) {
    add_map("Gaps", "The values of the entries that were missing.", Comparer::Entries::missing);
    add_list("Largest filled entries",
             story.comparer->largest(Comparer::Entries::missing, entries_listed));
  }
  add_loadings(story, page);
}

template <class AddCertificate>
Account tell_story(const Summary& summary, const std::shared_ptr<CalibrationStory>& story,
                   AddCertificate add_certificate) {
  Account account(summary);
  if (story->result.valid) {
    story->comparison = story->comparer->summarise(entries_listed, story->result.eigenvalue_floor);
    story->filled_pairs = story->comparer->missing_pairs();
    account.comparison = story->comparison;
    // Whoever asks for a rank expects a singular matrix.
    if (story->comparison.condition_number > largest_safe_condition && !story->problem.rank) {
      account.caution =
          "valid, but unsafe to invert; for that, raise the floor with `min_eigenvalue`";
    }
  }
  account.facts = calibration_facts(*story);
  account.add_keys = [story, add_certificate](Json& object) {
    add_calibration_keys(*story, object);
    if (story->result.status == Status::infeasible) add_certificate(object);
  };
  account.add_figures = [story](report::Page& page) { add_calibration_figures(*story, page); };
  return account;
}

}  // namespace

Account account_of(const calibration::Statement& statement, const CalibrationResult& result) {
  const auto story = std::make_shared<CalibrationStory>(statement.problem, result);
  story->problem.complete_missing = statement.problem.complete_missing;
  story->problem.rank = statement.problem.rank;
  story->problem.factors = statement.problem.factors;
  story->result.relaxation = result.relaxation;
  story->result.shrinkage = result.shrinkage;
  story->result.loadings = result.loadings;
  if (result.valid)
    story->comparer = std::make_unique<calibration::DenseComparer>(statement, result.matrix);
  return tell_story(result, story, [statement, &result](Json& object) {
    if (result.multiplier.n_rows != statement.order()) return;
    const Cells Z = statement.cells(result.multiplier);
    object["certificate"] = rows_to_json(gather_block(
        Z.layout, result.conflict, [&](std::size_t i, std::size_t j) { return Z.at(i, j); }));
  });
}

Account account_of(const SparseCalibration& problem, const SparseCalibrationResult& result) {
  const auto story = std::make_shared<CalibrationStory>(problem, result);
  if (result.valid)
    story->comparer = std::make_unique<calibration::SparseComparer>(problem, result.matrix);
  return tell_story(result, story, [&result](Json& object) {
    constexpr std::size_t largest_dense = 1000;  // some 20 MB of text
    const arma::mat V = result.multiplier_factor.rows(arma::uvec(result.conflict));
    if (V.n_rows <= largest_dense) object["certificate"] = rows_to_json(V * V.t());
    object["certificate_factor"] = rows_to_json(V);
  });
}

}  // namespace svip::detail
