#pragma once

#include <filesystem>
#include <optional>

namespace svip::detail {

/// What the name of an output stands for.
struct OutputTarget {
  explicit OutputTarget(const std::filesystem::path& name);

  /// Where its symbolic links lead, whether or not a file is there yet.
  std::filesystem::path path;
  /// One that this process has open, for "-", /dev/stderr, /dev/fd/3 and the like.
  std::optional<int> descriptor;
  /// A descriptor, a pipe or a device: it is written to, and never replaced.
  bool is_stream = false;
};

}  // namespace svip::detail
