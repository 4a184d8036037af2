#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/input_file.hpp"
#include "support/errors.hpp"

namespace svip::detail {

/// The lines of a text file, as UTF-8. It reads UTF-8 with or without a byte-order mark, UTF-16 and
/// Windows-1252, with any line ending.
class TextReader {
 public:
  static constexpr std::size_t max_line_bytes = std::size_t{256} << 20U;

  explicit TextReader(InputFile& file);

  /// The next line, without its ending. It is valid until the next call.
  std::optional<std::string_view> next_line();
  [[nodiscard]] std::size_t line_number() const { return line_number_; }
  [[nodiscard]] const InputFile& file() const { return file_; }

  /// Throws InputError for the current line.
  template <class... Arguments>
  [[noreturn]] void fail(fmt::format_string<Arguments...> text, Arguments&&... arguments) const {
    reject(in_file(file_.name(), line_number_ > 0 ? line_number_ : 1), text,
           std::forward<Arguments>(arguments)...);
  }

 private:
  /// Appends to the buffer; false at the end of the file.
  bool refill();
  std::string_view decoded(std::string_view line);

  InputFile& file_;
  const char* wide_encoding_ = nullptr;  // iconv's name, for UTF-16
  std::string undecoded_;
  std::string buffer_;
  std::size_t position_ = 0;
  std::size_t line_number_ = 0;
  bool after_carriage_return_ = false;
  std::string converted_;
};

/// The head of a text file from its first visible character, for telling its format: in lower case,
/// with one byte for each ASCII character and \n for each line ending.
std::string plain_head(const InputFile& file);

/// Without blanks, including no-break spaces, at either end.
std::string_view trimmed(std::string_view text);

/// Splits at runs of blanks and of any of `separators`.
void split_words(std::string_view line, std::vector<std::string_view>& words,
                 std::string_view separators = {});

void replace_all(std::string& text, std::string_view from, char to);

/// The text in quotes for a message, shortened and without control characters.
std::string excerpt(std::string_view text);

}  // namespace svip::detail
