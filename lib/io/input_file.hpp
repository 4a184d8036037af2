#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

struct gzFile_s;

namespace svip::detail {

inline constexpr std::string_view zip_signature = "PK\x03\x04";

/// The extension that decides a file's format: in lower case, without a final ".gz".
std::string format_extension(const std::filesystem::path& path);
std::string lower_case(std::string_view text);

/// The file that an input's path stands for. That is the path itself, unless nothing has that name
/// and it names a sheet of a file that exists, as book.xlsx#Bounds does.
std::filesystem::path file_behind(const std::filesystem::path& path);

/// Where in a workbook its reader found the table, for messages.
struct SheetInUse {
  /// In quotes; empty for any other file.
  std::string name{};
  std::size_t first_column = 1;
  /// The other sheets that might have been meant, as a list.
  std::string rivals{};
  /// Empty rows or columns part the cells that were read, so some may be no part of the table.
  bool has_several_blocks = false;
};

/// The bytes of a file, or of standard input for "-". Gzip is recognised by content and unpacked.
class InputFile {
 public:
  explicit InputFile(const std::filesystem::path& path);
  /// Bytes that are already in memory, and outlive this object.
  InputFile(std::string name, std::string_view bytes);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  [[nodiscard]] const std::string& name() const { return name_; }
  /// The first bytes, whatever has been read since: up to 4096, or enough to see past a long
  /// opening comment.
  [[nodiscard]] std::string_view head() const { return head_; }
  /// The most bytes that the file can hold, to check what its header claims; infinite for a pipe.
  [[nodiscard]] double size_limit() const { return size_limit_; }

  /// Whether a text reader met bytes that are not UTF-8, and took them as Windows-1252.
  [[nodiscard]] bool has_guessed_encoding() const { return guessed_encoding_; }
  void note_guessed_encoding() { guessed_encoding_ = true; }

  /// What follows the # in a path that names a sheet; otherwise empty.
  [[nodiscard]] const std::string& named_sheet() const { return named_sheet_; }
  [[nodiscard]] const SheetInUse& sheet() const { return sheet_; }
  SheetInUse& sheet() { return sheet_; }

  /// Fills `buffer`, unless the file ends first; returns the count.
  std::size_t read(char* buffer, std::size_t count);

 private:
  void read_head();
  std::size_t read_source(char* buffer, std::size_t count);

  std::string name_;
  std::string named_sheet_;
  SheetInUse sheet_;
  gzFile_s* file_ = nullptr;
  std::string head_;
  std::string_view pending_;
  double size_limit_;
  bool guessed_encoding_ = false;
  double unpacked_ = 0.0;
};

}  // namespace svip::detail
