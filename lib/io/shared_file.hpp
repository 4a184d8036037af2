#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "support/team.hpp"

/// Files in which each process of a team reads or writes its own parts. All must see one file
/// system.
namespace svip::detail {

/// An open regular file. Its calls throw InputError.
class SharedFile {
 public:
  enum class Access { read, write };

  /// `name` is for messages.
  SharedFile(const std::filesystem::path& path, std::string name, Access access);
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;
  ~SharedFile();

  void read(std::size_t offset, std::span<std::byte> bytes) const;
  void write(std::size_t offset, std::span<const double> values) const;
  void sync() const;

 private:
  std::string name_;
  int descriptor_;
};

/// Whether the first process finds an uncompressed regular file that starts with these bytes.
bool is_plain_file(const Team& team, const std::filesystem::path& path, std::string_view start);

/// False for a stream or a compressed file, which only one process can write.
bool can_write_together(const std::filesystem::path& path);

/// Replaces a file as OutputFile does: by the header, and what each process writes after it. False,
/// with nothing done, unless it can be written together.
bool write_together(const Team& team, const std::filesystem::path& path, std::string_view header,
                    const std::function<void(const SharedFile&)>& write_own);

}  // namespace svip::detail
