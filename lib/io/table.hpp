#pragma once

#include <armadillo>
#include <optional>
#include <string>
#include <vector>

#include "io/cell_grid.hpp"

namespace svip::detail {

/// A dense matrix from a file, with the labels it had.
struct Table {
  arma::mat values;
  /// Each is empty, or has a label for every row or column.
  std::vector<std::string> row_labels{};
  std::vector<std::string> column_labels{};
  std::string corner{};
  /// In place of a header, a comment with a word for each column, as NumPy writes one; the first
  /// has the comment's mark. They are labels only if they match another table's.
  std::vector<std::string> comment_labels{};
  /// The line that each row came from, where the format has such a thing.
  std::vector<std::size_t> lines{};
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
};

}  // namespace svip::detail
