#pragma once

#include <string>
#include <string_view>

#include "io/workbook/zip_archive.hpp"

namespace svip::testing {

/// A zip archive from a text in which each line "@name" opens a member. Checksums would stop a
/// fuzzer's changes to an archive, but not to this text. Any other bytes are returned as they are.
inline std::string packed_parts(std::string_view text) {
  if (!text.starts_with('@')) return std::string(text);
  detail::ZipWriter archive;
  while (!text.empty()) {
    const std::string_view part = text.substr(0, text.find("\n@"));
    const std::string_view name = part.substr(0, part.find('\n'));
    archive.open(std::string(name.substr(1, 200)));
    archive.write(part.substr(std::min(name.size() + 1, part.size())));
    text.remove_prefix(std::min(part.size() + 1, text.size()));
  }
  return archive.finish();
}

}  // namespace svip::testing
