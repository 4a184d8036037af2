#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/workbook/sheet.hpp"
#include "io/workbook/zip_archive.hpp"

namespace pugi {
class xml_node;
}

namespace svip::detail {

struct SheetEntry {
  std::string name;
  /// Empty for a chart, or any other sheet that has no cells.
  std::string part;
  bool is_hidden = false;
};

/// An .xlsx or .xlsm file: its sheets, and the strings and styles that they share.
class Workbook {
 public:
  /// Throws InputError if the archive is no such workbook.
  explicit Workbook(InputFile& file);

  [[nodiscard]] const std::vector<SheetEntry>& sheets() const { return sheets_; }
  [[nodiscard]] const TextPool& texts() const { return texts_; }
  /// Whether svip wrote it.
  [[nodiscard]] bool is_own() const { return is_own_; }

  Sheet read(const SheetEntry& entry);
  /// Visits the rows that hold something, for as long as the visitor returns true. If that is to
  /// the end, it returns the merged cells.
  std::vector<CellRange> scan(const SheetEntry& entry, const std::function<bool(SheetRow)>& visit);

 private:
  enum class Content { empty, filled, damaged };

  void read_date_styles(const std::string& part);
  SheetRow read_row(pugi::xml_node node, std::size_t previous, const SheetEntry& entry);
  Content read_cell(pugi::xml_node node, SheetCell& cell);
  Content read_number(std::string_view text, std::string_view style, SheetCell& cell);
  Content set_text(std::size_t text, SheetCell& cell) const;
  std::size_t add_text(std::string_view escaped);

  ZipReader archive_;
  std::vector<SheetEntry> sheets_;
  /// The shared strings come first.
  TextPool texts_;
  std::size_t shared_count_ = 0;
  std::vector<bool> is_date_style_;
  bool counts_from_1904_ = false;
  bool awaits_calculation_ = false;
  bool is_own_ = false;
};

}  // namespace svip::detail
