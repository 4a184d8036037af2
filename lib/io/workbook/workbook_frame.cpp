#include "io/workbook/workbook_frame.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>
#include <xlsxwriter.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <mutex>
#include <sstream>

#include "io/number.hpp"
#include "io/workbook/spelling.hpp"
#include "support/errors.hpp"

namespace svip::detail {
namespace {

/// In characters. A longer text is wrapped or cut off, so that it leaves the entries on the screen.
constexpr std::size_t widest_label_column = 40;
constexpr std::size_t widest_entry_column = 16;
constexpr std::size_t widest_summary_column = 90;
/// With more columns than this, a table that is fitted to the printed page cannot be read.
constexpr std::size_t most_columns_on_page = 20;

/// libxlsxwriter works through files, and prints its own complaint if one fails. So it gets a
/// private folder, in which there has just been room for all that it writes.
class FrameFolder {
 public:
  FrameFolder(const std::filesystem::path& output, std::size_t bytes) {
    std::error_code ignored;
    int error = 0;
    for (const std::filesystem::path& parent :
         {std::filesystem::temp_directory_path(ignored), output.parent_path() / "."}) {
      if (parent.empty()) continue;
      error = make_in(parent, bytes);
      if (error == 0) return;
    }
    reject(in_file(output.string()), "cannot write its temporary files: {}",
           std::generic_category().message(error));
  }
  FrameFolder(const FrameFolder&) = delete;
  FrameFolder& operator=(const FrameFolder&) = delete;
  ~FrameFolder() { remove(); }

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string file() const { return path_ + "/frame.xlsx"; }

 private:
  /// Returns an errno, or 0.
  int make_in(const std::filesystem::path& parent, std::size_t bytes) {
    path_ = parent / ".svip-XXXXXX";
    if (mkdtemp(path_.data()) == nullptr) return errno;
    const int trial = open(file().c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    const int error = trial < 0 ? errno : posix_fallocate(trial, 0, static_cast<off_t>(bytes));
    if (trial >= 0) close(trial);
    if (error != 0) remove();
    return error;
  }

  void remove() const {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::string path_;
};

/// libxlsxwriter prints widths and thresholds with printf, so this thread takes the C locale.
class PlainLocaleScope {
 public:
  PlainLocaleScope() : plain_(newlocale(LC_ALL_MASK, "C", nullptr)), outer_(uselocale(plain_)) {}
  PlainLocaleScope(const PlainLocaleScope&) = delete;
  PlainLocaleScope& operator=(const PlainLocaleScope&) = delete;
  ~PlainLocaleScope() {
    uselocale(outer_);
    if (plain_ != nullptr) freelocale(plain_);
  }

 private:
  locale_t plain_;
  locale_t outer_;
};

struct EntryFormat {
  std::string code;
  std::size_t width;
};

double largest_finite(const arma::mat& values) {
  double largest = 0.0;
  for (const double value : values) {
    if (std::isfinite(value)) largest = std::max(largest, std::abs(value));
  }
  return largest;
}

/// Unless the decimals are given, four suit correlations, and nothing fixed suits covariances.
EntryFormat entry_format(const SheetPlan& plan, double largest) {
  constexpr int most_decimals = 30;  // that Excel shows
  const bool is_like_correlation =
      largest == 0.0 || (largest <= 2.0 && largest >= (plan.shows_changes ? 1e-3 : 0.5));
  if (!plan.decimals && !is_like_correlation)
    return plan.shows_changes ? EntryFormat{"0.00E+00", 10} : EntryFormat{"General", 12};
  const int decimals = std::clamp(plan.decimals.value_or(4), 0, most_decimals);
  return {decimals == 0 ? "0" : "0." + std::string(decimals, '0'),
          fmt::formatted_size("{:.{}f}", -largest, decimals)};
}

std::size_t longest_of(const std::vector<std::string>& texts) {
  std::size_t longest = 0;
  for (const std::string& text : texts) longest = std::max(longest, text.size());
  return longest;
}

/// An upper bound on the frame's largest part and its archive together.
std::size_t frame_size(const arma::mat& values, const Table& labels,
                       const Presentation& presentation) {
  constexpr std::size_t fixed_parts = 32'000;
  constexpr std::size_t per_cell = 128;
  constexpr std::size_t per_character = 16;
  std::size_t characters = labels.corner.size();
  for (const auto* texts : {&labels.row_labels, &labels.column_labels, &labels.levels.names}) {
    for (const std::string& text : *texts) characters += text.size();
  }
  for (const auto& [name, value] : presentation.summary) characters += name.size() + value.size();
  const std::size_t lines = values.n_rows + values.n_cols + presentation.summary.size();
  return fixed_parts + per_cell * lines * (labels.levels.depth() + 1) + per_character * characters;
}

class FrameBuilder {
 public:
  FrameBuilder(const FrameFolder& folder, std::string name, const Table& labels)
      : name_(std::move(name)), labels_(labels), book_(nullptr, lxw_workbook_free) {
    std::string scratch = folder.path();
    lxw_workbook_options options{};
    options.tmpdir = scratch.data();
    book_.reset(allocated(workbook_new_opt(folder.file().c_str(), &options)));
    std::string author(own_author);
    lxw_doc_properties properties{};
    properties.author = author.data();
    check(workbook_set_properties(book_.get(), &properties));
    row_label_ = label_format();
    column_label_ = label_format();
    format_set_align(column_label_, LXW_ALIGN_RIGHT);
    format_set_text_wrap(column_label_);
  }

  void add_table(const SheetPlan& plan) {
    sheet_ = add_sheet(plan.name);
    if (plan.values.is_empty()) return;
    const LabelBands bands(labels_, plan.values.n_cols);
    const std::size_t last_row = bands.top + plan.values.n_rows - 1;
    const std::size_t last_column = bands.left + plan.values.n_cols - 1;
    const double largest = largest_finite(plan.values);
    const EntryFormat shown = entry_format(plan, largest);
    lxw_format* entry = allocated(workbook_add_format(book_.get()));
    format_set_num_format(entry, shown.code.c_str());
    for (std::size_t i = bands.top; i <= last_row; ++i) {
      for (const std::size_t j : {bands.left, last_column})
        check(worksheet_write_blank(sheet_, i, j, entry));
    }

    const std::size_t header_width = write_header(bands);
    write_row_labels(bands);
    set_width(bands.left, last_column,
              std::max(shown.width, std::min(header_width, widest_entry_column)));
    if (bands.top + bands.left > 0) worksheet_freeze_panes(sheet_, bands.top, bands.left);
    if (last_column < most_columns_on_page) worksheet_fit_to_pages(sheet_, 1, 0);
    if (!plan.shows_changes) return;
    lxw_conditional_format scale = diverging_scale(largest > 0.0 ? largest : 1.0);
    check(worksheet_conditional_format_range(sheet_, bands.top, bands.left, last_row, last_column,
                                             &scale));
  }

  void add_summary(const std::vector<std::pair<std::string, std::string>>& summary) {
    sheet_ = add_sheet(summary_sheet);
    lxw_format* plain = allocated(workbook_add_format(book_.get()));
    format_set_align(plain, LXW_ALIGN_LEFT);
    format_set_text_wrap(plain);
    std::size_t row = 0;
    std::size_t name_width = 0;
    std::size_t value_width = widest_entry_column;
    for (const auto& [name, value] : summary) {
      write_text(row, 0, name, row_label_);
      if (const auto number = parse_number(value); number && std::isfinite(*number)) {
        check(worksheet_write_number(sheet_, row, 1, *number, plain));
      } else {
        write_text(row, 1, value, plain);
      }
      name_width = std::max(name_width, name.size());
      value_width = std::max(value_width, value.size());
      ++row;
    }
    set_width(0, 0, std::min(name_width, widest_label_column));
    set_width(1, 1, std::min(value_width, widest_summary_column));
    worksheet_fit_to_pages(sheet_, 1, 0);
  }

  void close() { check(workbook_close(book_.release())); }

 private:
  template <class Object>
  static Object* allocated(Object* object) {
    if (object == nullptr) throw std::bad_alloc();
    return object;
  }

  /// Blue for a fall and red for a rise, both light enough for black digits.
  static lxw_conditional_format diverging_scale(double largest) {
    lxw_conditional_format scale{};
    scale.type = LXW_CONDITIONAL_3_COLOR_SCALE;
    scale.min_rule_type = scale.mid_rule_type = scale.max_rule_type =
        LXW_CONDITIONAL_RULE_TYPE_NUMBER;
    scale.min_value = -largest;
    scale.max_value = largest;
    scale.min_color = 0x67A9CF;
    scale.mid_color = LXW_COLOR_WHITE;
    scale.max_color = 0xEF8A62;
    return scale;
  }

  void check(lxw_error code) const {
    if (code == LXW_ERROR_MEMORY_MALLOC_FAILED) throw std::bad_alloc();
    if (code != LXW_NO_ERROR) reject(in_file(name_), "cannot write it: {}", lxw_strerror(code));
  }

  lxw_worksheet* add_sheet(std::string_view name) {
    return allocated(workbook_add_worksheet(book_.get(), std::string(name).c_str()));
  }

  /// As text, so that a label stays one when it is edited.
  lxw_format* label_format() {
    constexpr int text_format = 49;
    lxw_format* format = allocated(workbook_add_format(book_.get()));
    format_set_bold(format);
    format_set_num_format_index(format, text_format);
    return format;
  }

  void write_text(std::size_t row, std::size_t column, const std::string& text,
                  lxw_format* format) {
    if (!is_utf8(text)) {
      reject(in_file(name_), "the text for cell {}{} is not UTF-8", column_letters(column + 1),
             row + 1);
    }
    check(worksheet_write_string(sheet_, row, column, escaped_cell_text(text).c_str(), format));
  }

  void set_width(std::size_t first, std::size_t last, std::size_t characters) {
    constexpr double margin = 2.0;  // for bold and wide letters
    check(worksheet_set_column(sheet_, first, last, static_cast<double>(characters) + margin,
                               nullptr));
  }

  /// Levels are laid out as pandas does it. Returns the length of the longest label.
  std::size_t write_header(const LabelBands& bands) {
    const LabelLevels& levels = labels_.levels;
    if (bands.top == 0) return 0;
    for (std::size_t k = 0; k < levels.names.size() && bands.left > 1; ++k) {
      if (bands.has_column_levels) write_text(k, 0, levels.names[k], row_label_);
      write_text(bands.top - 1, k, levels.names[k], row_label_);
    }
    if (!bands.has_column_levels) {
      if (bands.left == 1) write_text(0, 0, labels_.corner, row_label_);
      for (std::size_t j = 0; j < labels_.column_labels.size(); ++j)
        write_text(0, bands.left + j, labels_.column_labels[j], column_label_);
      return longest_of(labels_.column_labels);
    }
    std::size_t longest = 0;
    for (std::size_t j = 0; j < levels.parts.size(); ++j) {
      for (std::size_t k = 0; k < levels.depth(); ++k)
        write_text(k, bands.left + j, levels.parts[j][k], column_label_);
      longest = std::max(longest, longest_of(levels.parts[j]));
    }
    return longest;
  }

  void write_row_labels(const LabelBands& bands) {
    const LabelLevels& levels = labels_.levels;
    const bool has_levels = bands.left > 1;
    const std::size_t count = has_levels ? levels.parts.size() : labels_.row_labels.size();
    for (std::size_t k = 0; k < bands.left; ++k) {
      std::size_t width = std::max(labels_.corner.size(), longest_of(levels.names));
      for (std::size_t i = 0; i < count; ++i) {
        const std::string& label = has_levels ? levels.parts[i][k] : labels_.row_labels[i];
        write_text(bands.top + i, k, label, row_label_);
        width = std::max(width, label.size());
      }
      set_width(k, k, std::min(width, widest_label_column));
    }
  }

  std::string name_;
  const Table& labels_;
  std::unique_ptr<lxw_workbook, void (*)(lxw_workbook*)> book_;
  lxw_worksheet* sheet_ = nullptr;
  lxw_format* row_label_ = nullptr;
  lxw_format* column_label_ = nullptr;
};

}  // namespace

LabelBands::LabelBands(const Table& labels, std::size_t columns) {
  const LabelLevels& levels = labels.levels;
  const bool has_levels = levels.depth() > 1;
  has_column_levels = has_levels && levels.parts.size() == columns &&
                      (labels.column_labels.empty() || labels.column_labels == labels.row_labels);
  left = has_levels ? levels.depth() : labels.row_labels.empty() ? 0 : 1;
  top = labels.column_labels.empty() ? 0 : 1;
  if (has_column_levels) top = levels.depth() + (levels.names.empty() ? 0 : 1);
}

std::string workbook_frame(const std::filesystem::path& path, std::span<const SheetPlan> plans,
                           const Table& labels, const Presentation& presentation) {
  // libxlsxwriter names its files and reads the date through static variables.
  static std::mutex one_at_a_time;
  const std::scoped_lock lock(one_at_a_time);
  const PlainLocaleScope locale;
  const FrameFolder folder(path, frame_size(plans[0].values, labels, presentation));
  FrameBuilder builder(folder, path.string(), labels);
  for (const SheetPlan& plan : plans) builder.add_table(plan);
  if (!presentation.summary.empty()) builder.add_summary(presentation.summary);
  builder.close();
  std::ostringstream bytes;
  bytes << std::ifstream(folder.file(), std::ios::binary).rdbuf();
  return bytes.str();
}

}  // namespace svip::detail
