#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "io/workbook/spelling.hpp"

/// The cells of a sheet that hold something, before anything is known of its table.
namespace svip::detail {

/// Texts by number, without an allocation for each.
class TextPool {
 public:
  std::size_t add(std::string_view text) {
    ends_.push_back(bytes_.append(text).size());
    return ends_.size() - 2;
  }
  [[nodiscard]] std::string_view operator[](std::size_t k) const {
    return std::string_view(bytes_).substr(ends_[k], ends_[k + 1] - ends_[k]);
  }

 private:
  std::string bytes_;
  std::vector<std::size_t> ends_{0};
};

struct SheetCell {
  enum class Kind : std::uint8_t {
    number,
    numeral,       ///< text that reads as a number, and TRUE or FALSE
    word,          ///< any other text, a date or an error
    uncalculated,  ///< a formula without a stored value
  };

  double value = 0.0;
  std::uint32_t text = 0;    ///< in the workbook's pool
  std::uint16_t column = 0;  ///< from 1
  Kind kind = Kind::number;
  bool is_formula = false;

  [[nodiscard]] bool is_word() const { return kind == Kind::word; }
  [[nodiscard]] bool has_text() const { return kind == Kind::numeral || is_word(); }
};

struct SheetRow {
  std::size_t number = 0;  ///< from 1
  /// From left to right; never empty.
  std::vector<SheetCell> cells{};

  [[nodiscard]] std::vector<SheetCell>::const_iterator first_from(std::size_t column) const {
    return std::ranges::lower_bound(cells, column, {}, &SheetCell::column);
  }
  /// Null for an empty cell.
  [[nodiscard]] const SheetCell* at(std::size_t column) const {
    const auto cell = first_from(column);
    return cell != cells.end() && cell->column == column ? &*cell : nullptr;
  }
  /// Of the cells that are numbers, or may be.
  [[nodiscard]] std::size_t number_count() const {
    std::size_t count = 0;
    for (const SheetCell& cell : cells) count += cell.is_word() ? 0 : 1;
    return count;
  }
};

using SheetRows = std::deque<SheetRow>;

struct Sheet {
  SheetRows rows{};
  std::vector<CellRange> merges{};
};

}  // namespace svip::detail
