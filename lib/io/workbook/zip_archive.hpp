#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/input_file.hpp"

/// Zip archives in memory, through minizip.
namespace svip::detail {

/// What minizip takes for a file.
struct ZipBytes {
  std::string bytes{};
  std::size_t position = 0;
};

/// Throws the InputError for a workbook that breaks the rules of its format.
[[noreturn]] void reject_damaged_workbook(const std::string& name, std::string_view fault);

class ZipReader {
 public:
  /// Takes in the whole file. Throws InputError if it is damaged, or would unpack past our limits.
  explicit ZipReader(InputFile& file);
  ZipReader(const ZipReader&) = delete;
  ZipReader& operator=(const ZipReader&) = delete;

  [[nodiscard]] const std::string& name() const { return name_; }
  /// The names of the members, in the archive's order.
  [[nodiscard]] const std::vector<std::string>& members() const { return members_; }
  /// Letter case and the direction of slashes do not matter in a name.
  [[nodiscard]] bool has(std::string_view member) const;

  void open(std::string_view member);
  /// Appends up to `count` bytes of the open member. False once it has ended, and its checksum has
  /// been checked. A member never yields more than the size that it declared.
  bool read(std::string& text, std::size_t count);

 private:
  struct Place {
    std::uint64_t offset;
    std::uint64_t number;
  };

  void list_members();

  std::string name_;
  ZipBytes source_;
  std::unique_ptr<void, int (*)(void*)> archive_;
  std::vector<std::string> members_;
  std::map<std::string, Place> places_;
  std::string open_member_;
};

/// Failures are std::bad_alloc, as nothing else can go wrong in memory.
class ZipWriter {
 public:
  ZipWriter();
  ZipWriter(const ZipWriter&) = delete;
  ZipWriter& operator=(const ZipWriter&) = delete;

  /// Ends the member before it. One that may reach 4 GB must say so.
  void open(const std::string& member, bool is_huge = false);
  void write(std::string_view bytes);
  std::string finish();

 private:
  ZipBytes target_;
  std::unique_ptr<void, int (*)(void*)> archive_;
};

}  // namespace svip::detail
