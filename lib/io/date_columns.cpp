#include "io/date_columns.hpp"

#include <algorithm>
#include <unordered_map>

#include "io/cell_words.hpp"
#include "io/text_reader.hpp"
#include "support/errors.hpp"

namespace svip::detail {
namespace {

using DateColumns = std::vector<std::size_t>;

/// Adjacent columns, such as a date and a time, are one stamp. A series between them parts two.
std::vector<DateColumns> stamps_of(const DateColumns& dates,
                                   const std::vector<std::size_t>& series) {
  std::vector<DateColumns> stamps;
  for (const std::size_t j : dates) {
    if (stamps.empty() ||
        std::ranges::lower_bound(series, stamps.back()[0]) != std::ranges::lower_bound(series, j))
      stamps.emplace_back();
    stamps.back().push_back(j);
  }
  // One after the last series, such as the time of the export, dates none of them.
  if (stamps.size() > 1 && stamps.back()[0] > series.back()) stamps.pop_back();
  return stamps;
}

/// Empty if the row has none.
std::string stamp_in(const CellRow& row, const DateColumns& stamp) {
  std::string text;
  for (const std::size_t j : stamp) {
    if (has_word_at(row, j) || has_number_at(row, j))
      text += (text.empty() ? "" : " ") + name_at(row, j);
  }
  return text;
}

}  // namespace

void check_date_columns(const CellGrid& grid, const std::vector<std::size_t>& dates,
                        const std::vector<std::size_t>& series, const std::string& file,
                        std::vector<std::string>& warnings) {
  if (series.empty()) return;
  const std::vector<DateColumns> stamps = stamps_of(dates, series);
  std::unordered_map<std::string, std::size_t> lines;
  bool has_repeat = false;
  for (const CellRow& row : grid.rows) {
    std::string date;
    for (const DateColumns& stamp : stamps) {
      const std::string own = stamp_in(row, stamp);
      if (date.empty()) date = own;
      if (own.empty() || own == date) continue;
      reject(in_file(file, row.line, grid.margin + stamp[0] + 1),
             "the series have dates of their own, and {} stands beside {}; align them on one "
             "column of dates",
             excerpt(own), excerpt(date));
    }
    const auto [first, is_new] = lines.try_emplace(date, row.line);
    if (is_new || date.empty() || std::exchange(has_repeat, true)) continue;
    warnings.push_back(fmt::format(
        "{}: the date {} is on lines {} and {}, and each row was taken as an observation; if the "
        "series are stacked, pivot the table so that each has a column",
        file, excerpt(date), first->second, row.line));
  }
}

}  // namespace svip::detail
