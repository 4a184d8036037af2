#pragma once

#include <filesystem>
#include <string>

namespace svip::detail {

/// Throws the InputError for a failed write, with the cause that errno gives.
[[noreturn]] void reject_write(const std::string& name);

/// New contents for a file. They wait in its folder, with its owner and permissions, and are
/// dropped unless they are installed.
class StagedFile {
 public:
  /// `target` is no symbolic link, and `name` is for messages. Throws if it cannot be written.
  StagedFile(std::filesystem::path target, std::string name);
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  /// Where the contents are written.
  [[nodiscard]] int descriptor() const { return descriptor_; }

  /// A path to them, for other processes. A kill now leaves that file behind.
  const std::filesystem::path& path();

  /// Puts the contents in the target's place, and syncs the folder.
  void install();
  /// Brings back what was there, after an `install` that succeeded or threw.
  void undo() noexcept;

 private:
  enum class Change { none, created, renamed, overwritten };

  void open_temporary(unsigned mode);
  bool replace_by_name();
  void overwrite();

  std::filesystem::path target_;
  std::string name_;
  int descriptor_ = -1;
  std::filesystem::path temporary_;  // empty while the contents have no name
  std::filesystem::path backup_;
  /// Only root can give a file away. Anyone else keeps its owner by writing into it.
  bool has_other_owner_ = false;
  Change change_ = Change::none;
};

}  // namespace svip::detail
