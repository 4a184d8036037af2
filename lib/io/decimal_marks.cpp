#include "io/decimal_marks.hpp"

#include "io/number.hpp"

namespace svip::detail {

void DecimalMarks::note(std::size_t line, bool point, bool comma, bool sure_comma) {
  if (point && point_line_ == 0) point_line_ = line;
  if (comma && comma_line_ == 0) comma_line_ = line;
  has_sure_comma_ = has_sure_comma_ || sure_comma;
}

void DecimalMarks::note_row(const CellRow& row, bool with_first) {
  const auto has = [=](const CellRow::Seen& seen) {
    return seen.later || (with_first && seen.first);
  };
  note(row.line, has(row.point), has(row.comma), has(row.sure_comma));
}

void DecimalMarks::note_cell(const CellRow& row, std::size_t column, char decimal) {
  if (column >= row.texts.size()) return note_row(row, false);
  const std::optional<CellNumber> cell = parse_cell(row.texts[column], decimal);
  if (cell)
    note(row.line, cell->mark == '.', cell->mark == ',',
         cell->mark == ',' && !cell->may_be_grouped);
}

void DecimalMarks::check(const std::string& file) const {
  if (comma_line_ == 0) return;
  const InputError::Details where{.file = file, .line = comma_line_, .option = "decimal"};
  if (point_line_ > 0)
    reject(where, "a number has a comma, but one on line {} has a point", point_line_);
  if (!has_sure_comma_)
    reject(where, "the comma in a number like 1,234 may mark decimals or thousands");
}

}  // namespace svip::detail
