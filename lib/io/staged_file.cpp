#include "io/staged_file.hpp"

#include <fcntl.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "support/errors.hpp"

namespace svip::detail {
namespace {

/// Calls create(path) on hidden names beside `target` until one is free. Empty if it fails.
template <class Create>
std::filesystem::path create_beside(const std::filesystem::path& target, const Create& create) {
  for (int attempt = 0;; ++attempt) {
    std::filesystem::path path =
        target.parent_path() / fmt::format(".svip-{}-{}.tmp", getpid(), attempt);
    if (create(path.c_str())) return path;
    if (errno != EEXIST) return {};
  }
}

/// Calls use(descriptor) on the opened file; false, with errno set, if either fails.
template <class Use>
bool with_open(const std::filesystem::path& path, int flags, const Use& use) {
  const int descriptor = open(path.c_str(), flags | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (descriptor < 0) return false;
  const bool done = use(descriptor);
  return close(descriptor) == 0 && done;
}

bool copy_contents(int from, const std::filesystem::path& to) {
  return with_open(to, O_WRONLY, [&](int descriptor) {
    constexpr std::size_t chunk_bytes = std::size_t{1} << 30U;  // below the limit of one call
    off_t copied = 0;
    ssize_t count = 1;
    while (count > 0) count = sendfile(descriptor, from, &copied, chunk_bytes);
    return count == 0 && ftruncate(descriptor, copied) == 0 && fsync(descriptor) == 0;
  });
}

bool copy_contents(const std::filesystem::path& from, const std::filesystem::path& to) {
  return with_open(from, O_RDONLY, [&](int descriptor) { return copy_contents(descriptor, to); });
}

/// Where a file has an access list, its mode alone would give its group the rights of everyone on
/// it.
void copy_access_list(const std::filesystem::path& from, int to) {
  constexpr const char* key = "system.posix_acl_access";
  std::array<char, 4096> list;  // room for 500 entries
  const ssize_t size = getxattr(from.c_str(), key, list.data(), list.size());
  if (size > 0) fsetxattr(to, key, list.data(), size, 0);
}

std::string open_file_path(int descriptor) {
  return fmt::format("/proc/self/fd/{}", descriptor);
}

}  // namespace

void reject_write(const std::string& name) {
  reject(in_file(name), "cannot write it: {}", std::generic_category().message(errno));
}

StagedFile::StagedFile(std::filesystem::path target, std::string name)
    : target_(std::move(target)), name_(std::move(name)) {
  struct stat old {};
  const bool exists = stat(target_.c_str(), &old) == 0;
  if (!exists && errno != ENOENT) reject_write(name_);
  if (!target_.has_filename() || (exists && S_ISDIR(old.st_mode))) {
    reject(in_file(name_), "cannot write it: it is a folder");
  }
  if (exists && access(target_.c_str(), W_OK) != 0) reject_write(name_);
  open_temporary(exists ? 0600 : 0666);
  if (!exists) return;
  struct stat fresh {};
  fstat(descriptor_, &fresh);
  fchmod(descriptor_, old.st_mode & 0777U);
  copy_access_list(target_, descriptor_);
  has_other_owner_ = (fresh.st_uid != old.st_uid || fresh.st_gid != old.st_gid) &&
                     fchown(descriptor_, old.st_uid, old.st_gid) != 0;
}

StagedFile::~StagedFile() {
  close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
  if (!backup_.empty()) unlink(backup_.c_str());
}

/// Without a name where the file system allows it, so that not even a kill leaves anything behind.
void StagedFile::open_temporary(unsigned mode) {
  if (access("/proc/self/fd", X_OK) == 0) {
    descriptor_ = open(target_.parent_path().c_str(), O_RDWR | O_TMPFILE | O_CLOEXEC, mode);
    if (descriptor_ >= 0) return;
  }
  temporary_ = create_beside(target_, [&](const char* path) {
    descriptor_ = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    return descriptor_ >= 0;
  });
  if (descriptor_ < 0) reject_write(name_);
}

void StagedFile::install() {
  if (has_other_owner_ || !replace_by_name()) return overwrite();
  // Some folders may not be read, and some file systems cannot sync one.
  const bool synced = with_open(target_.parent_path(), O_RDONLY | O_DIRECTORY,
                                [](int folder) { return fsync(folder) == 0; });
  if (!synced && (errno == EIO || errno == ENOSPC)) reject_write(name_);
}

const std::filesystem::path& StagedFile::path() {
  if (temporary_.empty()) {
    temporary_ = create_beside(target_, [&](const char* path) {
      return linkat(AT_FDCWD, open_file_path(descriptor_).c_str(), AT_FDCWD, path,
                    AT_SYMLINK_FOLLOW) == 0;
    });
    if (temporary_.empty()) reject_write(name_);
  }
  return temporary_;
}

/// False if the target is a mount point, as a single file lent to a container is.
bool StagedFile::replace_by_name() {
  const std::filesystem::path contents = path();
  // A file system without hard links keeps no backup, and only `undo` would miss it.
  backup_ =
      create_beside(target_, [&](const char* path) { return link(target_.c_str(), path) == 0; });
  const bool is_new = access(target_.c_str(), F_OK) != 0;
  if (rename(contents.c_str(), target_.c_str()) != 0) {
    if (errno == EBUSY && backup_.empty()) return false;
    reject_write(name_);
  }
  temporary_.clear();
  change_ = is_new ? Change::created : Change::renamed;
  return true;
}

void StagedFile::overwrite() {
  backup_ = create_beside(target_, [](const char* path) {
    return with_open(path, O_WRONLY | O_CREAT | O_EXCL, [](int) { return true; });
  });
  if (backup_.empty() || !copy_contents(target_, backup_)) reject_write(name_);
  change_ = Change::overwritten;
  if (!copy_contents(descriptor_, target_)) reject_write(name_);
}

void StagedFile::undo() noexcept {
  if (change_ == Change::none) return;
  if (change_ == Change::created) unlink(target_.c_str());
  if (change_ == Change::renamed) rename(backup_.c_str(), target_.c_str());
  // A backup that could not be put back is the only copy, and stays.
  if (change_ != Change::overwritten || !copy_contents(backup_, target_)) backup_.clear();
  change_ = Change::none;
}

}  // namespace svip::detail
