#include "io/output_target.hpp"

#include <unistd.h>

#include <charconv>

#include "support/errors.hpp"

namespace svip::detail {
namespace {

std::filesystem::path real_folder(const std::filesystem::path& folder) {
  std::error_code error;
  const std::filesystem::path real = std::filesystem::canonical(folder, error);
  return error ? folder : real;
}

std::optional<int> descriptor_number(const std::string& text) {
  int number = 0;
  const char* end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data(), end, number);
  return parsed.ec == std::errc() && parsed.ptr == end ? std::optional(number) : std::nullopt;
}

}  // namespace

OutputTarget::OutputTarget(const std::filesystem::path& name) : path(name) {
  if (name == "-") {
    descriptor = STDOUT_FILENO;
    is_stream = true;
    return;
  }
  constexpr int most_links = 40;  // the kernel's own limit
  for (int links = 0; links <= most_links; ++links) {
    const std::filesystem::path folder =
        real_folder(path.has_parent_path() ? path.parent_path() : ".");
    path = folder / path.filename();
    // These look like links to files, but stand for the open file with its position.
    if (folder.native().starts_with("/proc/") && folder.filename() == "fd") {
      if (folder == real_folder("/proc/self/fd")) descriptor = descriptor_number(path.filename());
      is_stream = true;
      return;
    }
    std::error_code not_a_link;
    const std::filesystem::path next = std::filesystem::read_symlink(path, not_a_link);
    if (not_a_link) {
      is_stream = std::filesystem::is_other(path, not_a_link);
      return;
    }
    path = folder / next;
  }
  reject(in_file(name.string()), "cannot write it: its symbolic links form a loop");
}

}  // namespace svip::detail
