#include "cli/calibration_inputs.hpp"

#include "io/number.hpp"
#include "io/spread_files.hpp"
#include "io/symmetric_table.hpp"

namespace svip::cli {
namespace {

using detail::InputFile;
using detail::SideRole;
using detail::Table;

/// The library refuses these cells too, but cannot name their line.
void check_cells_by_line(const Table& table, const InputFile& file, bool missing_is_free) {
  if (table.lines.empty() || table.values.is_finite()) return;
  const std::vector<std::string>& labels = detail::variable_labels(table);
  for (std::size_t i = 0; i < table.values.n_rows; ++i) {
    for (std::size_t j = 0; j < table.values.n_cols; ++j) {
      const double value = table.values.at(i, j);
      if (std::isfinite(value) || (std::isnan(value) && missing_is_free)) continue;
      detail::reject({.file = file.name(),
                      .line = table.lines[i],
                      .column = table.label_columns + j + 1,
                      .option = std::isnan(value) ? "missing_is_free" : ""},
                     "the entry{} is {}",
                     labels.empty() ? "" : fmt::format(" ({}, {})", labels[i], labels[j]),
                     std::isnan(value) ? "missing" : "infinite; it must be finite");
    }
  }
}

}  // namespace

std::optional<double> bound_number(const std::string& text) {
  const std::optional<detail::CellNumber> cell = detail::parse_cell(text, 0);
  return cell && !cell->may_be_grouped ? std::optional(cell->value) : std::nullopt;
}

CalibrationInputs::CalibrationInputs(const CalibrateFlags& flags, const detail::Backend& backend,
                                     InputFile* opened)
    : problem(flags.problem) {
  detail::TableOptions options = flags.table;
  options.missing_is_free = problem.missing_is_free;
  options.prefers_covariance = problem.covariance;
  options.follows_calibration = true;
  table = detail::read_spread_table(backend, flags.input, opened, options, warnings,
                                    [&](const Table& whole, const InputFile& file) {
                                      check_cells_by_line(whole, file, problem.missing_is_free);
                                    });
  const detail::Layout layout(table.values.n_rows, backend);
  problem.matrix = std::exchange(table.values, arma::mat(layout.order(), 0));
  problem.labels = detail::variable_labels(table);

  const auto read = [&](const std::string& path, SideRole role) {
    return detail::read_spread_side_table(layout, path, role, table, options, warnings);
  };
  read_side_tables(flags, read, problem);
  if (!flags.warm_start.empty())
    start = detail::read_spread_start(layout, flags.warm_start, table, options, warnings);
}

}  // namespace svip::cli
