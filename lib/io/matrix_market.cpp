#include "io/matrix_market.hpp"

#include <fmt/format.h>

#include "io/number.hpp"
#include "linalg/sparse_assembly.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

class MarketReader {
 public:
  explicit MarketReader(InputFile& file) : reader_(file) {}

  Matrix read(const ShapeCheck& check) {
    read_banner();
    if (!next_words() || words_.size() != (coordinate_ ? 3U : 2U)) {
      reader_.fail("expected the size line: rows, columns{}", coordinate_ ? " and entries" : "");
    }
    rows_ = require_count(reader_, words_[0], "the number of rows");
    columns_ = require_count(reader_, words_[1], "the number of columns");
    if (std::max(rows_, columns_) > SparseRows::max_dimension) {
      reader_.fail("the matrix is too large: {} x {}, where the limit for each side is {}", rows_,
                   columns_, SparseRows::max_dimension);
    }
    if (mirror_ != 0.0 && rows_ != columns_) {
      reader_.fail("a symmetric matrix must be square, not {} x {}", rows_, columns_);
    }
    check(rows_, columns_);
    Matrix matrix = coordinate_ ? read_coordinates() : read_array();
    if (next_words()) reader_.fail("there are more entries than the size line says");
    return matrix;
  }

  [[nodiscard]] bool omits_entries() const {
    const std::size_t diagonal = rows_ == columns_ ? rows_ : 0;
    return coordinate_ && listed_ < rows_ * columns_ - diagonal;
  }

 private:
  void read_banner() {
    std::string banner;
    while (banner.empty()) {
      const std::optional<std::string_view> line = reader_.next_line();
      if (!line) reject(in_file(reader_.file().name()), "the file is empty");
      banner = lower_case(trimmed(*line));
    }
    split_words(banner, words_);
    if (words_.size() != 5 || !words_[0].ends_with("%matrixmarket") || words_[1] != "matrix") {
      reader_.fail("expected a banner like \"%%MatrixMarket matrix coordinate real general\"");
    }
    const auto one_of = [&](std::string_view word, std::initializer_list<std::string_view> known) {
      if (std::ranges::find(known, word) == known.end()) {
        reader_.fail("{} matrices are not supported; use {}", excerpt(word),
                     fmt::join(known, ", "));
      }
      return word;
    };
    coordinate_ = one_of(words_[2], {"coordinate", "array"}) == "coordinate";
    pattern_ = one_of(words_[3], {"real", "double", "integer", "unsigned-integer", "pattern"}) ==
               "pattern";
    const std::string_view symmetry =
        one_of(words_[4], {"general", "symmetric", "skew-symmetric", "hermitian"});
    mirror_ = symmetry == "general" ? 0.0 : symmetry == "skew-symmetric" ? -1.0 : 1.0;
    if (pattern_ && !coordinate_) reader_.fail("an array cannot be a pattern");
  }

  bool next_words() {
    while (const std::optional<std::string_view> line = reader_.next_line()) {
      split_words(*line, words_);
      if (!words_.empty() && !words_[0].starts_with('%')) return true;
    }
    return false;
  }

  void check_claim(double entries, double bytes_in_file, double bytes_in_memory) const {
    if (entries * bytes_in_file > reader_.file().size_limit()) {
      reader_.fail("the size line claims {} entries, more than the file can hold", entries);
    }
    require_memory(entries * bytes_in_memory + 16.0 * static_cast<double>(rows_ + columns_),
                   reader_.file().name());
  }

  void next_entry(std::size_t done, std::size_t count, std::size_t word_count) {
    if (!next_words()) reader_.fail("the file ends after {} of its {} entries", done, count);
    if (words_.size() != word_count) {
      reader_.fail("an entry has {} fields here, but {} are needed", words_.size(), word_count);
    }
  }

  [[nodiscard]] double value(std::string_view word) const {
    const std::optional<double> number = parse_number(word);
    if (!number) reader_.fail("{} is not a number", excerpt(word));
    return *number;
  }

  Matrix read_array() {
    const std::size_t skipped = mirror_ < 0.0 ? 1 : 0;
    const std::size_t count =
        mirror_ == 0.0 ? rows_ * columns_ : rows_ * (rows_ + 1) / 2 - skipped * rows_;
    check_claim(static_cast<double>(count), 2.0, 16.0);
    arma::mat values(rows_, columns_, arma::fill::none);
    std::size_t done = 0;
    for (std::size_t j = 0; j < columns_ && rows_ > 0; ++j) {
      if (mirror_ < 0.0) values.at(j, j) = 0.0;
      for (std::size_t i = mirror_ == 0.0 ? 0 : j + skipped; i < rows_; ++i) {
        next_entry(done++, count, 1);
        values.at(i, j) = value(words_[0]);
        if (mirror_ != 0.0 && i != j) values.at(j, i) = mirror_ * values.at(i, j);
      }
    }
    return Matrix(std::move(values));
  }

  Matrix read_coordinates() {
    const std::size_t count = require_count(reader_, words_[2], "the number of entries");
    check_claim(static_cast<double>(count), 4.0, mirror_ == 0.0 ? 28.0 : 56.0);
    SparseAssembly entries;
    entries.reserve(count * (mirror_ == 0.0 ? 1 : 2));
    std::optional<bool> lower_triangle;
    for (std::size_t done = 0; done < count; ++done) {
      next_entry(done, count, pattern_ ? 2 : 3);
      const std::size_t i = require_count(reader_, words_[0], "the row");
      const std::size_t j = require_count(reader_, words_[1], "the column");
      if (i < 1 || i > rows_ || j < 1 || j > columns_) {
        reader_.fail("entry ({}, {}) is outside the {} x {} matrix", i, j, rows_, columns_);
      }
      const double entry = pattern_ ? 1.0 : value(words_[2]);
      entries.add(i - 1, j - 1, entry);
      if (i != j || rows_ != columns_) listed_ += mirror_ == 0.0 ? 1 : 2;
      if (mirror_ < 0.0 && i == j && entry != 0.0) {
        reader_.fail("a skew-symmetric matrix cannot have the diagonal entry {}", entry);
      }
      if (mirror_ == 0.0 || i == j) continue;
      if (lower_triangle.value_or(i > j) != (i > j)) {
        reader_.fail("a symmetric file lists one triangle, but this one has entries in both");
      }
      lower_triangle = i > j;
      entries.add(j - 1, i - 1, mirror_ * entry);
    }
    return entries.to_matrix(rows_, columns_);
  }

  TextReader reader_;
  std::vector<std::string_view> words_;
  bool coordinate_ = false;
  bool pattern_ = false;
  double mirror_ = 0.0;  // entry (j, i) over entry (i, j), if the file implies it
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::size_t listed_ = 0;  // with mirror images, but without the diagonal of a square
};

}  // namespace

Matrix read_matrix_market(InputFile& file, const ShapeCheck& check, bool* omits_entries) {
  MarketReader reader(file);
  Matrix matrix = reader.read(check);
  if (omits_entries != nullptr) *omits_entries = reader.omits_entries();
  return matrix;
}

void write_matrix_market(OutputFile& file, const arma::mat& values) {
  file.print("%%MatrixMarket matrix array real general\n{} {}\n", values.n_rows, values.n_cols);
  for (const double value : values) {
    file.write_number(value);
    file.write("\n");
  }
}

void write_matrix_market(OutputFile& file, const SparseRows& matrix) {
  file.print("%%MatrixMarket matrix coordinate real general\n{} {} {}\n", matrix.rows(),
             matrix.columns(), matrix.nonzeros());
  matrix.for_each([&](std::size_t i, std::size_t j, double value) {
    file.print("{} {} {}\n", i + 1, j + 1, value);
  });
}

}  // namespace svip::detail
