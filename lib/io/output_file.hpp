#pragma once

#include <fmt/format.h>

#include <filesystem>
#include <string>
#include <string_view>

struct gzFile_s;

namespace svip::detail {

/// Writes to a temporary file beside the target, and renames it on `commit`. Until then, and if
/// anything fails, the target is untouched. "-" is standard output; a ".gz" name is compressed.
class OutputFile {
 public:
  /// Throws InputError if the path cannot be written.
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  /// The same check, leaving nothing behind.
  static void check(const std::filesystem::path& path);

  void write(std::string_view bytes);
  template <class... Arguments>
  void print(fmt::format_string<Arguments...> text, Arguments&&... arguments) {
    fmt::format_to(fmt::appender(buffer_), text, std::forward<Arguments>(arguments)...);
    if (buffer_.size() >= flush_bytes) flush();
  }
  /// The shortest text that reads back as the same double.
  void write_number(double value);
  void commit();

 private:
  static constexpr std::size_t flush_bytes = std::size_t{1} << 18U;

  void open_temporary();
  void flush();
  [[noreturn]] void fail() const;

  std::string name_;
  std::filesystem::path target_;
  std::filesystem::path temporary_;  // empty for a device or a pipe, which is written directly
  int descriptor_ = -1;
  gzFile_s* stream_ = nullptr;
  fmt::memory_buffer buffer_;
};

}  // namespace svip::detail
