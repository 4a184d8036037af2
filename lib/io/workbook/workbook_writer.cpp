// libxlsxwriter prints 16 digits, one too few to read a double back, and holds each cell in 100
// bytes of memory. So it makes only the workbook's frame, and the entries are put in as that is
// repacked.
#include "io/workbook/workbook_writer.hpp"

#include <fmt/compile.h>

#include <cmath>
#include <iterator>
#include <pugixml.hpp>

#include "io/workbook/spelling.hpp"
#include "io/workbook/workbook_frame.hpp"
#include "io/workbook/zip_archive.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

/// Of a cell with 17 digits, at most.
constexpr double cell_xml_bytes = 64.0;
constexpr double packed_cell_bytes = 16.0;

/// libxlsxwriter does not notice if a disk fills up while it writes.
[[noreturn]] void reject_broken_frame(const std::string& name) {
  reject(in_file(name), "cannot write it: a temporary file was cut short; the disk may be full");
}

/// What follows a cell's place and style.
void append_entry(std::string& xml, double value, const SheetPlan& plan) {
  const auto out = std::back_inserter(xml);
  if (std::isnan(value)) {
    xml += plan.shows_changes ? "/>" : R"( t="e"><v>#N/A</v></c>)";
  } else if (std::isinf(value)) {
    fmt::format_to(out, R"( t="inlineStr"><is><t>{}</t></is></c>)", value);
  } else if (plan.decimals && !plan.shows_changes) {
    fmt::format_to(out, "><v>{:.{}f}</v></c>", value + 0.0, *plan.decimals);  // -0 + 0 is 0
  } else {
    fmt::format_to(out, FMT_COMPILE("><v>{}</v></c>"), value);
  }
}

/// Copies a sheet's frame, with each row of entries in the place of its blank cells.
void write_filled_sheet(ZipWriter& archive, std::string_view frame, const SheetPlan& plan,
                        const LabelBands& bands, const std::string& name) {
  const arma::mat& values = plan.values;
  std::vector<std::string> openings;
  for (std::size_t j = 1; j <= values.n_cols; ++j)
    openings.push_back("<c r=\"" + column_letters(bands.left + j));
  std::string xml;
  for (std::size_t i = 0; i < values.n_rows && !openings.empty(); ++i) {
    const std::string row = fmt::format("{}\"", bands.top + i + 1);
    const std::size_t start = frame.find(openings.front() + row);
    const std::size_t last = frame.find(openings.back() + row, start);
    const std::size_t end = frame.find("/>", last);
    if (end == std::string_view::npos) reject_broken_frame(name);
    const std::size_t after_letters = last + openings.back().size();
    const std::string_view row_and_style = frame.substr(after_letters, end - after_letters);
    xml = frame.substr(0, start);
    for (std::size_t j = 0; j < values.n_cols; ++j)
      append_entry(xml.append(openings[j]).append(row_and_style), values.at(i, j), plan);
    archive.write(xml);
    frame.remove_prefix(end + 2);
  }
  archive.write(frame);
}

std::string filled_workbook(ZipReader& frame, std::span<const SheetPlan> plans,
                            const LabelBands& bands) {
  ZipWriter archive;
  for (const std::string& part : frame.members()) {
    std::string xml;
    frame.open(part);
    while (frame.read(xml, std::size_t{1} << 16U)) {
    }
    if (!pugi::xml_document().load_buffer(xml.data(), xml.size()))
      reject_broken_frame(frame.name());
    const SheetPlan* plan = nullptr;
    for (std::size_t k = 0; k < plans.size(); ++k) {
      if (part == fmt::format("xl/worksheets/sheet{}.xml", k + 1)) plan = &plans[k];
    }
    if (plan != nullptr) {
      const double cell_bytes = cell_xml_bytes + plan->decimals.value_or(0);
      archive.open(part, cell_bytes * static_cast<double>(plan->values.n_elem) >= 0x1p32);
      write_filled_sheet(archive, xml, *plan, bands, frame.name());
    } else {
      archive.open(part);
      archive.write(xml);
    }
  }
  return archive.finish();
}

}  // namespace

void check_sheet_size(const std::filesystem::path& path, std::size_t rows, std::size_t columns,
                      const Table& labels) {
  const LabelBands bands(labels, columns);
  if (bands.top + rows <= max_sheet_rows && bands.left + columns <= max_sheet_columns) return;
  reject(in_file(path.string()),
         "the table needs {} rows and {} columns, but a sheet has only {} and {}; use .csv or .npy",
         bands.top + rows, bands.left + columns, max_sheet_rows, max_sheet_columns);
}

std::string workbook_bytes(const std::filesystem::path& path, const arma::mat& values,
                           const Table& labels, const Presentation& presentation) {
  check_sheet_size(path, values.n_rows, values.n_cols, labels);
  // The archive grows by doubling.
  require_memory(
      (presentation.changes ? 4.0 : 2.0) * packed_cell_bytes * static_cast<double>(values.n_elem),
      path.string());
  const arma::mat changes = presentation.changes ? presentation.changes() : arma::mat();
  std::vector<SheetPlan> plans{{matrix_sheet, values, presentation.decimals}};
  if (!changes.is_empty()) plans.push_back({changes_sheet, changes, presentation.decimals, true});
  const std::string bytes = workbook_frame(path, plans, labels, presentation);
  InputFile file(path.string(), bytes);
  ZipReader frame(file);
  return filled_workbook(frame, plans, LabelBands(labels, values.n_cols));
}

}  // namespace svip::detail
