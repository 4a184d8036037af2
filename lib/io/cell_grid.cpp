#include "io/cell_grid.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include "io/foreign_formats.hpp"
#include "io/number.hpp"
#include "io/stata_table.hpp"
#include "io/text_reader.hpp"
#include "io/workbook/workbook_reader.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

constexpr std::size_t max_columns = 2'000'000;
constexpr std::size_t none = std::string_view::npos;

/// Calls visit(text) for each cell. Quoted cells may hold the delimiter, and "" for a quote.
template <class Visit>
void for_cells(std::string_view line, char delimiter, const Visit& visit) {
  const auto is_blank = [=](char c) { return c == ' ' || (c == '\t' && delimiter != '\t'); };
  const auto ends_cell = [=](char c) { return c == delimiter || (c == '\t' && delimiter == ' '); };
  std::string unquoted;
  for (std::size_t at = 0; at <= line.size(); ++at) {
    while (at < line.size() && is_blank(line[at])) ++at;
    if (at == line.size() && delimiter == ' ') return;
    const bool is_quoted = at < line.size() && line[at] == '"';
    if (is_quoted) {
      unquoted.clear();
      while (++at < line.size() && (line[at] != '"' || (++at < line.size() && line[at] == '"'))) {
        unquoted += line[at];
      }
    }
    const std::size_t start = at;
    while (at < line.size() && !ends_cell(line[at])) ++at;
    const std::string_view rest = line.substr(start, at - start);
    if (!visit(trimmed(is_quoted ? unquoted.append(rest) : rest))) return;
  }
}

/// The mark that opens a comment, with the blanks after it; empty if the text is no comment.
std::string_view comment_mark(std::string_view text) {
  const bool is_marked = (text.starts_with('#') && !starts_with_error_value(text)) ||
                         text.starts_with('%') || text.starts_with("//");
  if (!is_marked) return {};
  return text.substr(0, text.find_first_not_of(" \t", text.find_first_not_of(text[0])));
}

/// Whether the line is a row of a long table: perhaps an index, then two names and a number.
bool lists_pair(std::string_view line, char delimiter, char decimal) {
  std::string kinds;
  for_cells(line, delimiter, [&](std::string_view cell) {
    if (!cell.empty()) kinds += parse_cell(cell, decimal) ? '0' : 'a';
    return kinds.size() < 5;
  });
  return kinds == "aa0" || kinds == "0aa0";
}

/// The delimiter under which most cells, after each row's first, read as numbers.
char detect_delimiter(const std::vector<TextLine>& head, char decimal) {
  constexpr int cells_sampled = 200;
  char best = ',';
  int best_score = 0;
  for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
    if (delimiter == decimal && delimiter == best) best = ';';
    int score = 0;
    for (const TextLine& record : head) {
      int count = 0;
      int row_score = 0;
      for_cells(record.text, delimiter, [&](std::string_view cell) {
        if (count > 0 && !is_missing_cell(cell)) row_score += parse_cell(cell, decimal) ? 1 : -1;
        return ++count < cells_sampled;
      });
      score += std::max(row_score, 0);
    }
    // There the second name cancels the number. A lone line with blanks is rather a note.
    const auto pairs = static_cast<int>(std::ranges::count_if(
        head, [&](const TextLine& record) { return lists_pair(record.text, delimiter, decimal); }));
    if (pairs > 1 || delimiter != ' ') score += pairs;
    // Words in the title of a single column must not make it a table.
    const bool splits_last =
        head.back().text.find(delimiter) != none ||
        (head.size() > 2 && head[head.size() - 2].text.find(delimiter) != none);
    const bool better = score > best_score || (best_score == 0 && splits_last && delimiter < ' ');
    if (better && splits_last && (delimiter != decimal || head.back().text.find('"') != none)) {
      best = delimiter;
      best_score = score;
    }
  }
  return best;
}

class CellReader {
 public:
  CellReader(InputFile& file, Dialect dialect) : reader_(file), dialect_(std::move(dialect)) {}

  CellGrid read() {
    std::vector<TextLine> head = read_head();
    if (head.empty()) return {};
    if (dialect_.delimiter == 0) dialect_.delimiter = detect_delimiter(head, dialect_.decimal);
    margin_ = common_margin(head);
    for (const TextLine& record : head) add_row(record.text, record.number, true);
    head.clear();
    while (const auto record = next_record()) add_row(*record, reader_.line_number(), false);
    CellGrid grid{std::move(rows_), std::move(blank_lines_), margin_, split_comment()};
    grid.is_blank_delimited = dialect_.delimiter == ' ';
    return grid;
  }

 private:
  /// The first lines; of a table that Stata printed, all of them, made tab-delimited.
  std::vector<TextLine> read_head() {
    std::vector<TextLine> head;
    while (head.size() < head_rows || has_crossed_rule_) {
      const std::optional<std::string_view> record = next_record();
      if (!record) break;
      head.push_back({reader_.line_number(), std::string(*record)});
      count_bytes(static_cast<double>(sizeof(TextLine) + record->size()));
    }
    std::vector<TextLine> printed = has_crossed_rule_ ? stata_rows(head) : std::vector<TextLine>();
    if (printed.empty()) return head;
    dialect_.delimiter = '\t';
    return printed;
  }

  /// The next line that holds something, joined with those that continue a quoted cell.
  std::optional<std::string_view> next_record() {
    while (const std::optional<std::string_view> line = reader_.next_line()) {
      const std::string_view text = trimmed(*line);
      if (text.size() == 5 && lower_case(text).starts_with("sep=")) {
        if (dialect_.delimiter == 0) dialect_.delimiter = text[4];
        continue;
      }
      if (is_rule(text)) {
        has_crossed_rule_ = has_crossed_rule_ || is_crossed_rule(text);
        continue;
      }
      const bool comment = is_comment(text);
      if (comment && is_above_table_) comment_ = text;
      const bool is_blank = text.find_first_not_of(",;\t \"") == none;
      if (is_blank && line->find_first_of(",;\t") != none && blank_lines_.size() < max_columns)
        blank_lines_.push_back(reader_.line_number());
      if (comment || is_blank) continue;
      if (std::exchange(is_above_table_, false)) note_marked_labels(text);
      return opens_quote(*line) ? join_lines(*line) : *line;
    }
    return std::nullopt;
  }

  /// A row whose label, such as "% change", is in the header is no comment.
  [[nodiscard]] bool is_comment(std::string_view text) const {
    return !comment_mark(text).empty() &&
           !marked_labels_.contains(text.substr(0, text.find_first_of(",;\t")));
  }

  void note_marked_labels(std::string_view header) {
    for (const char delimiter : {',', ';', '\t'}) {
      for_cells(header, delimiter, [&](std::string_view cell) {
        if (!comment_mark(cell).empty()) marked_labels_.emplace(cell);
        return marked_labels_.size() < max_columns;
      });
    }
  }

  [[nodiscard]] Comment split_comment() const {
    Comment comment{std::string(comment_mark(comment_))};
    if (comment.mark == comment_) return {};
    for_cells(std::string_view(comment_).substr(comment.mark.size()), dialect_.delimiter,
              [&](std::string_view cell) {
                comment.cells.emplace_back(cell);
                return comment.cells.size() <= max_columns;
              });
    return comment;
  }

  static bool opens_quote(std::string_view line) {
    if (line.find('"') == none) return false;
    const std::size_t last = line.rfind('"');
    return std::count(line.begin(), line.end(), '"') % 2 == 1 &&
           (last == 0 || std::string_view(",;\t").find(line[last - 1]) != none);
  }

  std::string_view join_lines(std::string_view first) {
    joined_ = first;
    for (bool open = true; open;) {
      const std::optional<std::string_view> line = reader_.next_line();
      if (!line || joined_.size() > TextReader::max_line_bytes)
        reader_.fail("a quote is never closed");
      joined_.append(" ").append(*line);
      open = std::count(line->begin(), line->end(), '"') % 2 == 0;
    }
    return joined_;
  }

  /// Empty columns on the left, as when a table starts in a sheet's second column.
  [[nodiscard]] std::size_t common_margin(const std::vector<TextLine>& head) const {
    std::size_t margin = none;
    for (const TextLine& record : head) {
      std::size_t empty = 0;
      for_cells(record.text, dialect_.delimiter,
                [&](std::string_view cell) { return cell.empty() && ++empty > 0; });
      margin = std::min(margin, empty);
    }
    return margin;
  }

  void add_row(std::string_view text, std::size_t line, bool in_head) {
    CellRow& row = rows_.emplace_back();
    row.line = line;
    row.values.reserve(last_width_);
    if (in_head || !add_plain_cells(text, row)) add_cells(text, in_head, row);
    last_width_ = row.values.size();
    count_bytes(
        static_cast<double>(sizeof(CellRow) + 16 * row.values.capacity() + 32 * row.texts.size()));
    if (row.filled == 0) rows_.pop_back();
  }

  void count_bytes(double bytes) {
    bytes_ += bytes;
    if (bytes_ > 2.0 * checked_bytes_) {
      checked_bytes_ = bytes_;
      require_memory(2.0 * bytes_, reader_.file().name());
    }
  }

  /// The usual row of a large file: any first cell, then bare numbers. False, with the row still
  /// empty, for anything else.
  bool add_plain_cells(std::string_view text, CellRow& row) const {
    const std::size_t first_end = text.find(dialect_.delimiter);
    // A number could run over any other delimiter, such as one that "sep=" names.
    const bool ends_numbers = std::string_view(",;|\t ").find(dialect_.delimiter) != none;
    if (!ends_numbers || margin_ > 0 || dialect_.decimal == ',' || first_end == none ||
        trimmed(text.substr(0, first_end)).empty() || text.find('"') != none)
      return false;
    row.values.push_back(0.0);
    const char* end = text.data() + text.size();
    for (const char* at = text.data() + first_end; at != end;) {
      double value = 0.0;
      const auto [next, error] = read_double(at + 1, end, value);
      if (*at != dialect_.delimiter || error != std::errc() || std::isnan(value) ||
          row.values.size() == max_columns) {
        row.values.clear();
        return false;
      }
      row.values.push_back(value);
      at = next;
    }
    CellRow whole{.line = row.line};
    for_cells(text, dialect_.delimiter, [&](std::string_view cell) {
      whole.texts.emplace_back(cell);
      return whole.texts.size() < max_label_columns;
    });
    // Other blanks may part the first cell further.
    if (whole.texts[0] != trimmed(text.substr(0, first_end))) {
      row.values.clear();
      return false;
    }
    whole.add_cell(whole.texts[0], dialect_.decimal);
    row.values[0] = whole.values[0];
    whole.values = std::move(row.values);
    whole.filled = whole.values.size();
    whole.number.later = true;
    whole.point.later = text.find('.', first_end) != none;
    row = std::move(whole);
    return true;
  }

  void add_cells(std::string_view text, bool in_head, CellRow& row) const {
    std::size_t skipped = 0;
    for_cells(text, dialect_.delimiter, [&](std::string_view cell) {
      if (skipped < margin_ && cell.empty()) return ++skipped > 0;
      skipped = margin_;
      if (row.values.size() == max_columns) {
        reject(in_file(reader_.file().name(), row.line), "it has more than {} cells", max_columns);
      }
      if (in_head || row.values.size() < max_label_columns) row.texts.emplace_back(cell);
      row.add_cell(cell, dialect_.decimal);
      return true;
    });
    if (row.text.later && !in_head) {
      row.texts.clear();
      for_cells(text, dialect_.delimiter, [&](std::string_view cell) {
        row.texts.emplace_back(cell);
        return true;
      });
      row.texts.erase(row.texts.begin(),
                      row.texts.end() - static_cast<std::ptrdiff_t>(row.values.size()));
    }
  }

  TextReader reader_;
  Dialect dialect_;
  std::size_t margin_ = 0;
  std::string joined_;
  bool is_above_table_ = true;
  bool has_crossed_rule_ = false;
  std::set<std::string, std::less<>> marked_labels_;
  std::string comment_;
  std::deque<CellRow> rows_;
  std::vector<std::size_t> blank_lines_;
  std::size_t last_width_ = 0;
  double bytes_ = 0.0;
  double checked_bytes_ = 0.0;
};

}  // namespace

bool CellRow::has_text_at(std::size_t column) const {
  return column < texts.size() && std::isnan(values[column]) && !is_missing_cell(texts[column]) &&
         !parse_number(texts[column]);
}

void CellRow::add_cell(std::string_view cell, char decimal) {
  const auto note = [&](Seen& seen) { (values.empty() ? seen.first : seen.later) = true; };
  const std::optional<CellNumber> read = parse_cell(cell, decimal);
  if (read && !std::isnan(read->value)) {
    if (read->mark == '.') note(point);
    if (read->mark == ',') note(comma);
    if (read->mark == ',' && !read->may_be_grouped) note(sure_comma);
    return add_number(read->value);
  }
  if (!read && !is_missing_cell(cell)) note(text);
  values.push_back(std::numeric_limits<double>::quiet_NaN());
  if (!cell.empty()) filled = values.size();
}

void CellRow::add_number(double value) {
  (values.empty() ? number.first : number.later) = true;
  values.push_back(value);
  filled = values.size();
}

void CellRow::merge_label(std::size_t count, std::string label) {
  const auto erase_after_first = [=](auto& cells) {
    cells.erase(cells.begin() + 1,
                cells.begin() + static_cast<std::ptrdiff_t>(std::min(count, cells.size())));
  };
  erase_after_first(values);
  erase_after_first(texts);
  texts[0] = std::move(label);
  filled = std::max(filled, count) - count + 1;
  text.later = false;
  for (std::size_t j = 1; j < texts.size(); ++j) text.later = text.later || has_text_at(j);
}

bool CellGrid::is_bare(std::size_t height, std::size_t width) const {
  return rows.size() == height && std::ranges::all_of(rows, [&](const CellRow& row) {
           return row.values.size() == width && !row.text.first && !row.text.later;
         });
}

std::size_t CellGrid::order_with_blanks(bool has_header) const {
  if (blank_lines.empty() || rows.empty()) return 0;
  const std::size_t order = rows.size() + blank_lines.size() - (has_header ? 1 : 0);
  const auto fits = [&](const CellRow& row) {
    const bool is_header = has_header && &row == &rows.front();
    return row.values.size() + margin == order &&
           (is_header ? row.filled == order : !row.text.first && !row.text.later);
  };
  const bool starts_with_header = !has_header || rows.front().line < blank_lines.front();
  return starts_with_header && std::ranges::all_of(rows, fits) ? order : 0;
}

void CellGrid::restore_blanks() {
  const std::size_t order = rows.front().values.size() + margin;
  for (CellRow& row : rows) {
    row.values.insert(row.values.begin(), margin, std::nan(""));
    row.texts.insert(row.texts.begin(), margin, "");
    row.filled += margin;
  }
  require_memory(sizeof(double) * static_cast<double>(order * order), "the table");
  for (const std::size_t line : blank_lines)
    rows.push_back({line, std::vector<double>(order, std::nan("")), {""}});
  std::ranges::sort(rows, {}, &CellRow::line);
  has_restored_blanks = true;
}

CellGrid read_cells(InputFile& file, Dialect dialect) {
  if (is_workbook(file)) return read_workbook_cells(file, dialect);
  return CellReader(file, std::move(dialect)).read();
}

}  // namespace svip::detail
