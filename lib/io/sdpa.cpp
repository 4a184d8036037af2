#include "io/sdpa.hpp"

#include <algorithm>
#include <tuple>

#include "io/number.hpp"

namespace svip::detail {
namespace {

class SdpaReader {
 public:
  explicit SdpaReader(InputFile& file) : reader_(file) {}

  SemidefiniteProgram read() {
    const std::size_t variables = read_count("the number of variables");
    const std::size_t blocks = read_count("the number of blocks");
    for (const double size : read_list(blocks, "block sizes")) {
      if (size == 0.0 || size != std::floor(size) || std::abs(size) > INT32_MAX) {
        reader_.fail("a block size is {}; it must be a whole number, not 0, and at most {} in size",
                     size, INT32_MAX);
      }
      program_.blocks.push_back({static_cast<arma::uword>(std::abs(size)), size < 0.0});
    }
    program_.c = read_list(variables, "costs");
    while (next_words()) read_entry();
    reject_repeats();
    return std::move(program_);
  }

 private:
  bool next_words() {
    while (const std::optional<std::string_view> line = reader_.next_line()) {
      if (trimmed(*line).starts_with("*INTEGER"))
        reader_.fail("integer variables are not supported");
      split_words(*line, words_, ",(){}=");
      if (!words_.empty() && !words_[0].starts_with('"') && !words_[0].starts_with('*'))
        return true;
    }
    return false;
  }

  /// The rest of the line is a remark.
  std::size_t read_count(std::string_view what) {
    if (!next_words()) reader_.fail("the file ends before {}", what);
    const std::size_t count = require_count(reader_, words_[0], what);
    if (count == 0) reader_.fail("{} is 0; it must be at least 1", what);
    if (2.0 * static_cast<double>(count) > reader_.file().size_limit()) {
      reader_.fail("{} is {}, more than the file can hold", what, count);
    }
    return count;
  }

  /// It may run over several lines, and be followed by a remark.
  std::vector<double> read_list(std::size_t count, std::string_view what) {
    std::vector<double> values;
    while (values.size() < count) {
      if (!next_words())
        reader_.fail("the file ends after {} of its {} {}", values.size(), count, what);
      for (const std::string_view word : words_) {
        if (values.size() == count && !parse_number(word)) break;
        if (values.size() == count)
          reader_.fail("the list of {} should have {} numbers, but has more", what, count);
        values.push_back(require_finite(reader_, word));
      }
    }
    return values;
  }

  void read_entry() {
    if (words_.size() < 5 || (words_.size() > 5 && parse_number(words_[5]))) {
      reader_.fail("an entry needs 5 fields (matrix, block, row, column, value), not {}",
                   words_.size());
    }
    const auto index = [&](std::size_t field, std::string_view what, std::size_t first,
                           std::size_t last) {
      const std::size_t value = require_count(reader_, words_[field], what);
      if (value < first || value > last)
        reader_.fail("{} is {}; it must be from {} to {}", what, value, first, last);
      return value - first;
    };
    const std::size_t matrix = index(0, "the matrix", 0, program_.c.n_elem);
    const std::size_t block = index(1, "the block", 1, program_.blocks.size());
    const SemidefiniteProgram::BlockShape& shape = program_.blocks[block];
    const std::size_t row = index(2, "the row", 1, shape.order);
    const std::size_t column = index(3, "the column", 1, shape.order);
    const double value = require_finite(reader_, words_[4]);
    if (value == 0.0) return;
    if (shape.diagonal && row != column)
      reader_.fail("block {} is diagonal, but the entry is off its diagonal", block + 1);
    program_.entries.push_back(
        {matrix, block, std::min(row, column), std::max(row, column), value});
  }

  /// A file that lists both triangles would otherwise count each entry twice.
  void reject_repeats() {
    const auto place = [](const SemidefiniteProgram::Entry& e) {
      return std::tie(e.matrix, e.block, e.row, e.column);
    };
    std::ranges::sort(program_.entries, {}, place);
    const auto repeat = std::ranges::adjacent_find(program_.entries, {}, place);
    if (repeat == program_.entries.end()) return;
    reject(in_file(reader_.file().name()),
           "entry ({}, {}) of block {} of matrix {} is given twice; list one triangle only",
           repeat->row + 1, repeat->column + 1, repeat->block + 1, repeat->matrix);
  }

  TextReader reader_;
  std::vector<std::string_view> words_;
  SemidefiniteProgram program_;
};

}  // namespace

SemidefiniteProgram read_sdpa_file(InputFile& file) {
  return SdpaReader(file).read();
}

}  // namespace svip::detail
