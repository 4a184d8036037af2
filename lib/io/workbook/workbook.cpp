#include "io/workbook/workbook.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

#include "io/number.hpp"
#include "io/workbook/xml_part.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

/// What one part says of another.
struct PartLink {
  std::string type;  ///< the last word of its address, which is the same in the strict format
  std::string part;
};
using PartLinks = std::map<std::string, PartLink, std::less<>>;

/// By their ids. Those of "" are the archive's own.
PartLinks links_of(ZipReader& archive, const std::filesystem::path& source) {
  const std::filesystem::path folder = source.parent_path();
  const std::string list = folder / "_rels" / (source.filename().string() + ".rels");
  PartLinks links;
  if (!archive.has(list)) return links;
  const pugi::xml_document tree = read_xml_part(archive, list);
  for_elements(tree.document_element(), "Relationship", [&](pugi::xml_node link) {
    const std::string_view type = attribute_text(link, "Type");
    std::string target(attribute_text(link, "Target"));
    std::ranges::replace(target, '\\', '/');
    links[std::string(attribute_text(link, "Id"))] = {
        std::string(type.substr(type.rfind('/') + 1)),
        (folder / target).lexically_normal().relative_path()};
  });
  return links;
}

/// Empty if the archive has no such part.
std::string linked_part(const ZipReader& archive, const PartLinks& links, std::string_view type) {
  for (const auto& [id, link] : links) {
    if (link.type == type && archive.has(link.part)) return link.part;
  }
  return "";
}

[[noreturn]] void reject_other_archive(const ZipReader& archive, const std::string& main_part) {
  if (main_part.ends_with(".bin") || archive.has("content.xml")) {
    reject(in_file(archive.name()),
           "it seems to be {}, which cannot be read; save it as .xlsx, or save the sheet as CSV",
           main_part.empty() ? "an OpenDocument (.ods) file" : "a binary (.xlsb) workbook");
  }
  reject(
      in_file(archive.name()),
      "it is a zip archive, but no .xlsx workbook; unpack the archive, or save the sheet as CSV");
}

bool is_xml_true(std::string_view text) {
  return text == "1" || text == "true";
}

std::string_view without_xml_blanks(std::string_view text) {
  const auto is_space = [](unsigned char c) { return c <= ' '; };
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

/// All the text in an element, which a comment or a CDATA section may have split.
std::string element_text(pugi::xml_node node) {
  std::string text = node.value();
  for (const pugi::xml_node child : node.children()) text += child.value();
  return text;
}

/// Plain text, or runs of it in several fonts. Phonetic runs are a guide to reading, not the text.
std::string string_item_text(pugi::xml_node item) {
  std::string text = element_text(child_element(item, "t"));
  for_elements(item, "r",
               [&](pugi::xml_node run) { text += element_text(child_element(run, "t")); });
  return text;
}

/// As a cell of delimited text is read, so that labels match across files.
std::string on_one_line(std::string text) {
  for (const std::string_view ending : {"\r\n", "\r", "\n"}) replace_all(text, ending, ' ');
  return std::string(trimmed(text));
}

/// Programs that write formulas without calculating them store 0 for each.
void void_placeholders(Sheet& sheet) {
  const auto has_result = [](const SheetCell& cell) {
    return cell.is_formula && (cell.has_text() || cell.value != 0.0);
  };
  for (const SheetRow& row : sheet.rows) {
    if (std::ranges::any_of(row.cells, has_result)) return;
  }
  for (SheetRow& row : sheet.rows) {
    for (SheetCell& cell : row.cells) {
      if (cell.is_formula) cell.kind = SheetCell::Kind::uncalculated;
    }
  }
}

}  // namespace

Workbook::Workbook(InputFile& file) : archive_(file) {
  const PartLinks top = links_of(archive_, "");
  std::string main_part = linked_part(archive_, top, "officeDocument");
  if (main_part.empty() && archive_.has("xl/workbook.xml")) main_part = "xl/workbook.xml";
  if (main_part.empty() || main_part.ends_with(".bin")) reject_other_archive(archive_, main_part);
  const pugi::xml_document tree = read_xml_part(archive_, main_part);
  const pugi::xml_node root = tree.document_element();
  if (!is_element(root, "workbook")) reject_other_archive(archive_, main_part);
  counts_from_1904_ = is_xml_true(attribute_text(child_element(root, "workbookPr"), "date1904"));
  awaits_calculation_ =
      is_xml_true(attribute_text(child_element(root, "calcPr"), "fullCalcOnLoad"));

  const PartLinks links = links_of(archive_, main_part);
  for_elements(child_element(root, "sheets"), "sheet", [&](pugi::xml_node sheet) {
    const std::string name = unescaped_cell_text(attribute_text(sheet, "name"));
    const auto link = links.find(attribute_text(sheet, "id"));
    const std::string_view state = attribute_text(sheet, "state");
    const bool is_hidden = state == "hidden" || state == "veryHidden";
    if (!is_utf8(name)) reject_damaged_workbook(archive_.name(), "a sheet's name is not UTF-8");
    // Excel lists an old module of macros as a hidden sheet with no part.
    if (link == links.end() && !is_hidden)
      reject_damaged_workbook(archive_.name(), fmt::format("sheet {} has no part", excerpt(name)));
    const bool has_cells = link != links.end() && link->second.type == "worksheet";
    sheets_.push_back({name, has_cells ? link->second.part : "", is_hidden});
  });

  if (const std::string part = linked_part(archive_, top, "core-properties"); !part.empty()) {
    const pugi::xml_document properties = read_xml_part(archive_, part);
    is_own_ = element_text(child_element(properties.document_element(), "creator")) == own_author;
  }
  if (const std::string part = linked_part(archive_, links, "styles"); !part.empty())
    read_date_styles(part);
  if (const std::string part = linked_part(archive_, links, "sharedStrings"); !part.empty()) {
    const auto add = [&](pugi::xml_node item) {
      shared_count_ = add_text(string_item_text(item)) + 1;
      return true;
    };
    read_xml_part(archive_, part, {.item = "si", .visit = add});
  }
}

void Workbook::read_date_styles(const std::string& part) {
  const pugi::xml_document tree = read_xml_part(archive_, part);
  const auto format_id = [](pugi::xml_node node) {
    return parse_index(attribute_text(node, "numFmtId")).value_or(0);
  };
  std::map<std::size_t, bool> is_date;
  for_elements(child_element(tree.document_element(), "numFmts"), "numFmt", [&](auto format) {
    const std::size_t id = format_id(format);
    is_date[id] = is_date_format(id, attribute_text(format, "formatCode"));
  });
  for_elements(child_element(tree.document_element(), "cellXfs"), "xf", [&](auto style) {
    const std::size_t id = format_id(style);
    is_date_style_.push_back(is_date.contains(id) ? is_date[id] : is_date_format(id, ""));
  });
}

Sheet Workbook::read(const SheetEntry& entry) {
  Sheet sheet;
  double bytes = 0.0;
  double checked_bytes = 0.0;
  sheet.merges = scan(entry, [&](SheetRow row) {
    bytes += static_cast<double>(sizeof(SheetRow) + sizeof(SheetCell) * row.cells.size());
    if (bytes > 2.0 * checked_bytes) require_memory(2.0 * (checked_bytes = bytes), archive_.name());
    row.cells.shrink_to_fit();
    sheet.rows.push_back(std::move(row));
    return true;
  });
  if (awaits_calculation_) void_placeholders(sheet);
  return sheet;
}

std::vector<CellRange> Workbook::scan(const SheetEntry& entry,
                                      const std::function<bool(SheetRow)>& visit) {
  std::size_t previous = 0;
  const auto take = [&](pugi::xml_node node) {
    SheetRow row = read_row(node, previous, entry);
    previous = row.number;
    return row.cells.empty() || visit(std::move(row));
  };
  const pugi::xml_document rest = read_xml_part(archive_, entry.part, {"sheetData", "row", take});
  std::vector<CellRange> merges;
  for_elements(child_element(rest.document_element(), "mergeCells"), "mergeCell", [&](auto merge) {
    if (const auto range = parse_cell_range(attribute_text(merge, "ref"))) merges.push_back(*range);
  });
  return merges;
}

/// A row or a cell that does not give its place follows the one before it.
SheetRow Workbook::read_row(pugi::xml_node node, std::size_t previous, const SheetEntry& entry) {
  const auto fail = [&](std::string_view what, std::string_view fault) {
    reject_damaged_workbook(archive_.name(),
                            fmt::format("in sheet {}, {} {}", excerpt(entry.name), what, fault));
  };
  constexpr std::string_view misplaced = "is out of order, or beyond the limits of a sheet";
  const std::string_view number = attribute_text(node, "r");
  SheetRow row{previous + 1};
  if (!number.empty()) {
    row.number = parse_index(number).value_or(0);
  } else if (const auto place = parse_cell_place(attribute_text(child_element(node, "c"), "r"))) {
    row.number = place->row;
  }
  if (row.number <= previous || row.number > max_sheet_rows)
    fail(fmt::format("the row after row {}", previous), misplaced);

  std::size_t column = 0;
  for_elements(node, "c", [&](pugi::xml_node child) {
    const std::string_view name = attribute_text(child, "r");
    const CellPlace place = name.empty() ? CellPlace{row.number, column + 1}
                                         : parse_cell_place(name).value_or(CellPlace{});
    if (place.row != row.number || place.column <= column || place.column > max_sheet_columns)
      fail(fmt::format("a cell of row {}", row.number), misplaced);
    column = place.column;
    SheetCell cell{.column = static_cast<std::uint16_t>(column)};
    const Content content = read_cell(child, cell);
    if (content == Content::damaged)
      fail(fmt::format("cell {}{}", column_letters(column), row.number), "does not fit its type");
    if (content == Content::filled) row.cells.push_back(cell);
  });
  return row;
}

Workbook::Content Workbook::read_cell(pugi::xml_node node, SheetCell& cell) {
  const std::string_view type = attribute_text(node, "t");
  const pugi::xml_node stored = child_element(node, "v");
  const std::string_view value = without_xml_blanks(stored.child_value());
  cell.is_formula = !child_element(node, "f").empty();
  if (const pugi::xml_node item =
          type == "inlineStr" ? child_element(node, "is") : pugi::xml_node())
    return set_text(add_text(string_item_text(item)), cell);
  // A formula's result may be the empty text.
  if ((type == "str" || type == "inlineStr") && !stored.empty())
    return set_text(add_text(element_text(stored)), cell);
  if (value.empty()) {
    cell.kind = SheetCell::Kind::uncalculated;
    return cell.is_formula ? Content::filled : Content::empty;
  }
  if (type.empty() || type == "n") return read_number(value, attribute_text(node, "s"), cell);
  if (type == "s") {
    const std::size_t index = parse_index(value).value_or(shared_count_);
    return index < shared_count_ ? set_text(index, cell) : Content::damaged;
  }
  if (type == "b") return set_text(texts_.add(is_xml_true(value) ? "TRUE" : "FALSE"), cell);
  if (type == "e") return set_text(add_text(value), cell);
  if (type != "d") return Content::damaged;
  std::string date(value.substr(0, value.find('Z')));
  std::ranges::replace(date, 'T', ' ');
  if (date.ends_with(".000")) date.erase(date.rfind('.'));
  if (date.ends_with(" 00:00:00")) date.erase(date.rfind(' '));
  return set_text(add_text(date), cell);
}

Workbook::Content Workbook::read_number(std::string_view text, std::string_view style,
                                        SheetCell& cell) {
  const std::optional<double> value = parse_number(text);
  if (!value) return Content::damaged;
  if (std::isnan(*value)) return set_text(texts_.add("NaN"), cell);
  const std::size_t index = parse_index(style).value_or(0);
  if (index < is_date_style_.size() && is_date_style_[index]) {
    if (const auto date = iso_date(*value, counts_from_1904_))
      return set_text(texts_.add(*date), cell);
  }
  cell.value = *value;
  return Content::filled;
}

Workbook::Content Workbook::set_text(std::size_t text, SheetCell& cell) const {
  const std::optional<CellNumber> number = parse_cell(texts_[text], 0);
  cell.text = static_cast<std::uint32_t>(text);
  cell.kind =
      number && !std::isnan(number->value) ? SheetCell::Kind::numeral : SheetCell::Kind::word;
  return texts_[text].empty() ? Content::empty : Content::filled;
}

std::size_t Workbook::add_text(std::string_view escaped) {
  if (!is_utf8(escaped)) reject_damaged_workbook(archive_.name(), "some of its text is not UTF-8");
  const std::string text = unescaped_cell_text(escaped);
  return texts_.add(is_own_ ? text : on_one_line(text));
}

}  // namespace svip::detail
