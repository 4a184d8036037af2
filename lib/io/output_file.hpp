#pragma once

#include <fmt/format.h>

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/staged_file.hpp"

struct gzFile_s;

namespace svip::detail {

/// Replaces a file on `commit`; until then, and if anything fails, it is untouched. A stream, such
/// as "-" for standard output, is written directly. A ".gz" name is compressed.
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
  /// Where the contents of a file, not a stream, wait until then.
  std::filesystem::path staged_path() { return std::filesystem::absolute(staged_->path()); }
  void commit();

 private:
  static constexpr std::size_t flush_bytes = std::size_t{1} << 18U;

  void flush();

  std::string name_;
  std::unique_ptr<StagedFile> staged_;  // none for a stream
  gzFile_s* stream_ = nullptr;
  fmt::memory_buffer buffer_;
};

/// Makes several outputs one. While it lives, each OutputFile that this thread commits waits for
/// the batch's own `commit`, which replaces all their files or none.
class OutputBatch {
 public:
  OutputBatch();
  OutputBatch(const OutputBatch&) = delete;
  OutputBatch& operator=(const OutputBatch&) = delete;
  ~OutputBatch();

  void commit();

 private:
  friend class OutputFile;

  OutputBatch* outer_;
  std::vector<std::unique_ptr<StagedFile>> files_;
};

}  // namespace svip::detail
