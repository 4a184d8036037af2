#pragma once

#include <armadillo>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/cell_grid.hpp"

namespace svip {
struct TableFormat;
}

namespace svip::detail {

/// Labels of several levels, such as a currency and a tenor.
struct LabelLevels {
  /// Empty, or for each row its label at each level.
  std::vector<std::vector<std::string>> parts{};
  /// Empty, or the name of each level.
  std::vector<std::string> names{};

  [[nodiscard]] std::size_t depth() const { return parts.empty() ? 1 : parts[0].size(); }
};

/// A dense matrix from a file, with the labels it had.
struct Table {
  arma::mat values;
  /// Each is empty, or has a label for every row or column.
  std::vector<std::string> row_labels{};
  std::vector<std::string> column_labels{};
  std::string corner{};
  LabelLevels levels{};
  /// In place of a header, a comment with a word for each column, as NumPy writes one. The words
  /// are labels only if they match another table's.
  Comment comment{};
  /// The line that each row came from, where the format has such a thing.
  std::vector<std::size_t> lines{};
  /// Only of a long table: the line that first names each variable.
  std::vector<std::size_t> pair_lines{};
  /// The count of the file's columns before the first that holds entries.
  std::size_t label_columns = 0;
  /// The file is sparse, and some zeros off the diagonal are entries that it does not list.
  bool omits_entries = false;
  /// The file had its columns in another order than its rows.
  bool was_reordered = false;
  /// What the reader had to assume.
  std::vector<std::string> warnings{};
};

enum class Shape { square, square_or_vector, any };

struct LabelLayout {
  bool rows = false;
  bool columns = false;
};

struct TableOptions {
  Shape shape = Shape::square;
  Dialect dialect{};
  /// Absent to detect them.
  std::optional<LabelLayout> labels{};
  /// Whether a blank row and column may be a variable with nothing known, not just spacing.
  bool missing_is_free = false;
  /// The number of variables, if another table has settled it; otherwise 0.
  std::size_t order = 0;
  /// The number of levels in that table's labels.
  std::size_t label_depth = 1;
  /// Which to take of a file that holds both correlations and covariances.
  bool prefers_covariance = false;
  /// missing_is_free and prefers_covariance are a Calibration's, so warnings may suggest them.
  bool follows_calibration = false;
  /// With Shape::any: the rows are observations, perhaps with dates.
  bool holds_observations = false;
};

TableOptions options_for(const TableFormat& format);

/// What a written table shows beyond its values and labels, where its format has room for it.
struct Presentation {
  /// Each number is written with just this many.
  std::optional<int> decimals{};
  /// Result minus input, which is NaN where the input was missing. It may be unset.
  std::function<arma::mat()> changes{};
  /// Pairs of a name and a value.
  std::vector<std::pair<std::string, std::string>> summary{};
};

}  // namespace svip::detail
