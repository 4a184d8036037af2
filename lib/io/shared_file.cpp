#include "io/shared_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <optional>
#include <system_error>

#include "io/input_file.hpp"
#include "io/output_file.hpp"
#include "io/output_target.hpp"
#include "support/agreement.hpp"
#include "support/errors.hpp"

namespace svip::detail {

SharedFile::SharedFile(const std::filesystem::path& path, std::string name, Access access)
    : name_(std::move(name)),
      descriptor_(open(path.c_str(), (access == Access::read ? O_RDONLY : O_WRONLY) | O_CLOEXEC)) {
  if (descriptor_ >= 0) return;
  reject(in_file(name_), "one of the processes cannot open it: {}; all must see the same folder",
         std::generic_category().message(errno));
}

SharedFile::~SharedFile() {
  close(descriptor_);
}

void SharedFile::read(std::size_t offset, std::span<std::byte> bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count =
        pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (count == 0) reject(in_file(name_), "the file is cut short");
    if (count < 0 && errno != EINTR)
      reject(in_file(name_), "cannot read it: {}", std::generic_category().message(errno));
    done += std::max<ssize_t>(count, 0);
  }
}

void SharedFile::write(std::size_t offset, std::span<const double> values) const {
  const std::span<const std::byte> bytes = std::as_bytes(values);
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count =
        pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (count < 0 && errno != EINTR) reject_write(name_);
    done += std::max<ssize_t>(count, 0);
  }
}

void SharedFile::sync() const {
  if (fsync(descriptor_) != 0) reject_write(name_);
}

bool is_plain_file(const Team& team, const std::filesystem::path& path, std::string_view start) {
  std::string found(start.size(), '\0');
  std::error_code ignored;
  // A descriptor's name, such as /dev/stdin, is another file in each process.
  if (team.is_first() && std::filesystem::is_regular_file(path, ignored) &&
      !OutputTarget(path).is_stream) {
    std::ifstream(path, std::ios::binary).read(found.data(), std::ssize(found));
  }
  return team.any(found == start);
}

bool can_write_together(const std::filesystem::path& path) {
  return !OutputTarget(path).is_stream && lower_case(path.extension().string()) != ".gz";
}

bool write_together(const Team& team, const std::filesystem::path& path, std::string_view header,
                    const std::function<void(const SharedFile&)>& write_own) {
  std::optional<OutputFile> output;
  std::string staged;
  on_first(team, [&] {
    if (!can_write_together(path)) return;
    output.emplace(path).write(header);
    staged = output->staged_path().string();
  });
  share_text(team, staged);
  if (staged.empty()) return false;
  all_or_none(team, [&] {
    const SharedFile file(staged, path.string(), SharedFile::Access::write);
    write_own(file);
    file.sync();
  });
  on_first(team, [&] { output->commit(); });
  return true;
}

}  // namespace svip::detail
