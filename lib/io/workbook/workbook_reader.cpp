#include "io/workbook/workbook_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/text_reader.hpp"
#include "io/workbook/sheet_grid.hpp"
#include "io/workbook/table_bounds.hpp"
#include "io/workbook/workbook.hpp"

namespace svip::detail {
namespace {

/// What a sheet holds, from the least like a table to the most. A cover sheet may have a few
/// numbers beside their names, and so look like a list.
enum class SheetContent { nothing, words, few_numbers, list, table };

struct SheetCandidate {
  const SheetEntry* entry;
  SheetContent content;
};

/// Reads no further than it must.
SheetContent content_of(Workbook& book, const SheetEntry& entry) {
  SheetContent content = SheetContent::nothing;
  std::size_t rows_with_numbers = 0;
  bool is_wide = false;
  book.scan(entry, [&](const SheetRow& row) {
    const std::size_t numbers = row.number_count();
    rows_with_numbers += numbers > 0 ? 1 : 0;
    is_wide = is_wide || numbers > 1 || (numbers == 1 && row.cells.size() > 2);
    content = rows_with_numbers > 1 && is_wide ? SheetContent::table
              : rows_with_numbers > 2          ? SheetContent::list
              : rows_with_numbers > 0          ? SheetContent::few_numbers
                                               : SheetContent::words;
    return content != SheetContent::table;
  });
  return content;
}

std::vector<SheetCandidate> candidate_sheets(Workbook& book) {
  std::vector<SheetCandidate> candidates;
  std::set<std::string> parts;
  for (const SheetEntry& entry : book.sheets()) {
    const bool is_annex =
        book.is_own() && (entry.name == changes_sheet || entry.name == summary_sheet);
    if (entry.is_hidden || entry.part.empty() || is_annex) continue;
    if (parts.insert(lower_case(entry.part)).second)
      candidates.push_back({&entry, content_of(book, entry)});
  }
  return candidates;
}

std::string sheet_list(std::vector<std::string> names) {
  constexpr std::size_t most_listed = 20;
  if (names.size() > most_listed) {
    names[most_listed - 1] = fmt::format("and {} more", names.size() - most_listed + 1);
    names.resize(most_listed);
  }
  return names.empty() ? "none" : fmt::format("{}", fmt::join(names, ", "));
}

[[noreturn]] void reject_sheet(const Workbook& book, const InputFile& file,
                               std::string_view fault) {
  std::vector<std::string> names;
  for (const SheetEntry& entry : book.sheets()) {
    names.push_back(excerpt(entry.name) + (entry.part.empty() ? " (no cells)"
                                           : entry.is_hidden  ? " (hidden)"
                                                              : ""));
  }
  reject({.file = file.name(), .option = file.named_sheet().empty() ? "sheet" : ""},
         "{}; its sheets are {}", fault, sheet_list(names));
}

/// Spreadsheets ignore letter case in these names, and people overlook blanks at their ends.
const SheetEntry* sheet_called(const Workbook& book, const std::string& name) {
  const std::vector<SheetEntry>& sheets = book.sheets();
  auto found = std::ranges::find(sheets, name, &SheetEntry::name);
  if (found == sheets.end()) {
    found = std::ranges::find(sheets, lower_case(trimmed(name)), [](const SheetEntry& entry) {
      return lower_case(trimmed(entry.name));
    });
  }
  return found == sheets.end() ? nullptr : &*found;
}

struct SheetRequest {
  std::string name;
  std::optional<CellRange> range{};
};

/// A name, or a reference as a formula has it: 'My sheet'!$B$4:$G$9. No sheet's name has a colon.
SheetRequest parse_sheet_request(const std::string& text, const InputFile& file) {
  if (text.find(':') == std::string::npos) return {text};
  const std::size_t mark = text.rfind('!');
  std::string cells = text.substr(mark + 1);
  std::erase(cells, '$');
  SheetRequest request{text.substr(0, mark), parse_cell_range(cells)};
  if (mark == 0 || mark == std::string::npos || !request.range) {
    reject(in_file(file.name()), "{} is neither a sheet's name nor a range such as Sheet1!B4:G9",
           excerpt(text));
  }
  std::string& name = request.name;
  if (name.size() > 2 && name.starts_with('\'') && name.ends_with('\'')) {
    name = name.substr(1, name.size() - 2);
    replace_all(name, "''", '\'');
  }
  return request;
}

const SheetEntry& choose_sheet(Workbook& book, const std::string& name, bool may_lack_it,
                               InputFile& file) {
  const std::string absence = fmt::format("it has no sheet {}", excerpt(name));
  if (const SheetEntry* entry = name.empty() ? nullptr : sheet_called(book, name)) {
    if (!entry->part.empty()) return *entry;
    reject_sheet(book, file, fmt::format("sheet {} has no cells", excerpt(name)));
  }
  if (!name.empty() && !may_lack_it) reject_sheet(book, file, absence);

  const std::vector<SheetCandidate> candidates = candidate_sheets(book);
  const auto best = std::ranges::max_element(candidates, {}, &SheetCandidate::content);
  if (best == candidates.end() || best->content <= SheetContent::words)
    reject_sheet(book, file, "no visible sheet holds numbers");
  std::vector<std::string> rivals;
  for (const auto& [entry, content] : candidates) {
    if (entry != best->entry && content >= std::min(best->content, SheetContent::list))
      rivals.push_back(excerpt(entry->name));
  }
  if (!rivals.empty() && !name.empty()) reject_sheet(book, file, absence);
  if (!rivals.empty()) file.sheet().rivals = sheet_list(rivals);
  return *best->entry;
}

}  // namespace

CellGrid read_workbook_cells(InputFile& file, const Dialect& dialect) {
  Workbook book(file);
  const bool is_in_path = !file.named_sheet().empty();
  const auto [name, range] =
      parse_sheet_request(is_in_path ? file.named_sheet() : dialect.sheet, file);
  const SheetEntry& entry = choose_sheet(book, name, dialect.may_lack_sheet && !is_in_path, file);
  Sheet sheet = book.read(entry);
  if (range && &entry == sheet_called(book, name)) crop(sheet.rows, *range);
  file.sheet().name = excerpt(entry.name);
  return grid_of_sheet(std::move(sheet), book.texts(), dialect.decimal, file);
}

InputError error_in_sheet(const InputFile& file, const InputError& error) {
  const SheetInUse& sheet = file.sheet();
  InputError::Details details = error.details();
  if (sheet.name.empty() || details.file != file.name()) return error;
  std::string place = "sheet " + sheet.name;
  if (details.column > 0) {
    details.column += sheet.first_column - 1;
    place += fmt::format(", cell {}{}", column_letters(details.column), details.line);
  } else if (details.line > 0) {
    place += fmt::format(", row {}", details.line);
  }
  if (details.option == "delimiter") details.option = "labels";
  if (sheet.has_several_blocks) {
    details.reason +=
        "; if the sheet holds more than the table, end the path with its range, like #Sheet1!B4:G9";
  }
  if (!sheet.rivals.empty()) {
    details.reason += fmt::format("; there are also numbers in {}", sheet.rivals);
    details.option = "sheet";
  }
  const std::string field = details.field.empty() ? "" : details.field + ": ";
  return {fmt::format("{}: {}: {}{}", details.file, place, field, details.reason), details};
}

void warn_of_other_sheets(const InputFile& file, std::vector<std::string>& warnings) {
  const SheetInUse& sheet = file.sheet();
  if (sheet.rivals.empty()) return;
  warnings.push_back(fmt::format(
      "{}: sheet {} was read, but there are also numbers in {}; to choose, use `sheet`, or end the "
      "path with # and the sheet's name",
      file.name(), sheet.name, sheet.rivals));
}

}  // namespace svip::detail
