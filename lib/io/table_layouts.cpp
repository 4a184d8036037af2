#include "io/table_layouts.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <set>
#include <unordered_map>

#include "io/number.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

using RowIterator = std::deque<CellRow>::iterator;

/// Where a row's type and name stand; the variables follow the later of them.
struct TypedColumns {
  std::size_t type;
  std::size_t name;
};

std::optional<TypedColumns> typed_columns(const CellRow& header) {
  if (!header.text.later || header.has_number()) return std::nullopt;
  const auto column = [&](std::string_view sas, std::string_view spss) -> std::size_t {
    return std::ranges::find_if(header.texts,
                                [=](const std::string& text) {
                                  return lower_case(text) == sas || lower_case(text) == spss;
                                }) -
           header.texts.begin();
  };
  const TypedColumns columns{column("_type_", "rowtype_"), column("_name_", "varname_")};
  if (std::max(columns.type, columns.name) + 1 >= header.filled) return std::nullopt;
  return columns;
}

/// The types of row that make up a matrix, correlations first. A U stands for "uncorrected for
/// the mean".
constexpr std::array matrix_types{"corr", "pearson", "spearman", "kendall", "ucorr", "cov", "ucov"};

bool is_covariance_type(std::string_view type) {
  return type.ends_with("cov");
}

/// The header of a panel; that of the last may be a single name.
bool opens_panel(const CellRow& row) {
  return !row.has_number() && (row.text.later || (row.text.first && row.values.size() == 1));
}

struct PrintedPanel {
  RowIterator header;
  RowIterator end;
  std::vector<std::string> names;
};

std::vector<PrintedPanel> panels_of(std::deque<CellRow>& rows) {
  std::vector<PrintedPanel> panels;
  for (auto at = std::ranges::find_if(rows, opens_panel); at != rows.end();) {
    PrintedPanel panel{at, std::find_if(at + 1, rows.end(), opens_panel), at->texts};
    // pandas ends a header that goes on with a backslash.
    std::erase_if(panel.names,
                  [](const std::string& text) { return text.empty() || text == "\\"; });
    at = panel.end;
    if (panel.end - panel.header > 1) panels.push_back(std::move(panel));
  }
  return panels;
}

void merge_marks(CellRow& row, const CellRow& part) {
  for (const auto kind : {&CellRow::number, &CellRow::point, &CellRow::comma, &CellRow::sure_comma})
    (row.*kind).later = (row.*kind).later || (part.*kind).later;
}

}  // namespace

bool select_typed_rows(CellGrid& grid, const TableOptions& options, const std::string& name,
                       std::vector<std::string>& warnings) {
  const auto header = std::ranges::find_if(
      grid.rows, [](const CellRow& row) { return typed_columns(row).has_value(); });
  const auto columns = header == grid.rows.end() ? std::nullopt : typed_columns(*header);
  if (!columns) return false;
  const auto type_of = [&](const CellRow& row) { return lower_case(row.text_at(columns->type)); };

  std::vector<std::string> types(matrix_types.begin(), matrix_types.end());
  std::erase_if(types, [&](const std::string& type) {
    return std::ranges::find(header + 1, grid.rows.end(), type, type_of) == grid.rows.end();
  });
  if (types.empty()) {
    reject(in_file(name),
           "it seems to be a data set of SAS or SPSS, but no row has the type CORR or COV");
  }
  if (options.prefers_covariance)
    std::stable_partition(types.begin(), types.end(), is_covariance_type);

  std::deque<CellRow> rows;
  std::set<std::string> names;
  for (auto row = header + 1; row != grid.rows.end(); ++row) {
    if (type_of(*row) != types[0]) continue;
    if (!names.insert(row->text_at(columns->name)).second) {
      reject(in_file(name, row->line),
             "{} has a second row, so the data set holds several matrices; keep one group",
             excerpt(row->text_at(columns->name)));
    }
    rows.push_back(std::move(*row));
  }
  if (types.size() > 1) {
    const bool offers_covariances = options.follows_calibration && !is_covariance_type(types[0]) &&
                                    is_covariance_type(types.back());
    warnings.push_back(
        fmt::format("{}: it holds more than one matrix; the {} rows were read{}", name,
                    rows[0].text_at(columns->type),
                    offers_covariances ? " (`covariance` reads the covariances)" : ""));
  }

  // Sums of squares bring a column for the intercept, which has no row of this type.
  const std::size_t first = std::max(columns->type, columns->name) + 1;
  const bool skips_intercept =
      lower_case(header->texts[first]) == "intercept" && !names.contains(header->texts[first]);
  grid.label_columns = first + (skips_intercept ? 1 : 0);
  for (CellRow& row : rows) row.merge_label(grid.label_columns, row.text_at(columns->name));
  header->merge_label(grid.label_columns, "");
  rows.push_front(std::move(*header));
  grid.rows = std::move(rows);
  return true;
}

bool join_panels(CellGrid& grid) {
  const std::vector<PrintedPanel> panels = panels_of(grid.rows);
  if (panels.size() < 2) return false;
  std::unordered_map<std::string, std::size_t> place;
  for (auto row = panels[0].header + 1; row != panels[0].end; ++row) {
    if (!place.emplace(row->texts[0], place.size()).second) return false;
  }
  const std::size_t n = place.size();
  CellRow header{.line = panels[0].header->line, .texts = {""}};
  for (const PrintedPanel& panel : panels) {
    const auto fits = [&](const CellRow& row) {
      return place.contains(row.texts[0]) && !row.text.later &&
             row.filled <= panel.names.size() + 1;
    };
    if (!std::all_of(panel.header + 1, panel.end, fits)) return false;
    header.texts.insert(header.texts.end(), panel.names.begin(), panel.names.end());
  }
  if (header.texts.size() != n + 1) return false;

  require_memory(sizeof(double) * static_cast<double>(n * n), "the table");
  header.filled = n + 1;
  header.values.assign(n + 1, std::nan(""));
  std::deque<CellRow> rows;
  for (auto row = panels[0].header + 1; row != panels[0].end; ++row)
    rows.push_back({row->line, header.values, {row->texts[0]}, n + 1});
  auto column = std::ptrdiff_t{1};
  for (const PrintedPanel& panel : panels) {
    for (auto part = panel.header + 1; part != panel.end; ++part) {
      CellRow& row = rows[place[part->texts[0]]];
      std::copy_n(part->values.begin() + 1, part->filled - 1, row.values.begin() + column);
      merge_marks(row, *part);
    }
    column += std::ssize(panel.names);
  }
  rows.push_front(std::move(header));
  grid.rows = std::move(rows);
  return true;
}

}  // namespace svip::detail
