#include "support/control_group.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <sstream>
#include <string>

namespace svip::detail {
namespace {

constexpr double no_group_limit = std::numeric_limits<double>::infinity();

bool lists_memory(const std::string& controllers) {
  return fmt::format(",{},", controllers).find(",memory,") != std::string::npos;
}

/// The kernel writes a blank in a path as \040.
std::filesystem::path unescaped_path(std::string text) {
  for (std::size_t at = 0; (at = text.find("\\040", at)) != std::string::npos;) {
    text.erase(at, 3)[at] = ' ';
  }
  return text;
}

/// Lines are "number:controllers:group", and version 2 names no controllers.
std::filesystem::path own_group(const std::filesystem::path& root, bool is_version_2) {
  std::ifstream file(root / "proc/self/cgroup");
  std::string number;
  std::string controllers;
  std::string group;
  while (std::getline(file, number, ':') && std::getline(file, controllers, ':') &&
         std::getline(file, group)) {
    if (is_version_2 ? controllers.empty() : lists_memory(controllers)) return group;
  }
  return "/";
}

double limit_of_group(const std::filesystem::path& folder) {
  double limit = no_group_limit;
  double bytes = 0.0;
  for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
    if (std::ifstream(folder / name) >> bytes) limit = std::min(limit, bytes);
  }
  // Version 1 also tells of the ancestors that a container hides.
  std::ifstream statistics(folder / "memory.stat");
  for (std::string key; statistics >> key >> bytes;) {
    if (key == "hierarchical_memory_limit") return std::min(limit, bytes);
  }
  return limit;
}

/// The lowest limit from `folder` down to its descendant `below`.
double limit_along(std::filesystem::path folder, const std::filesystem::path& below) {
  double limit = limit_of_group(folder);
  for (const std::filesystem::path& step : below) {
    if (step == "." || step == "..") break;
    limit = std::min(limit, limit_of_group(folder /= step));
  }
  return limit;
}

}  // namespace

double control_group_memory_bytes(const std::filesystem::path& root) {
  double limit = no_group_limit;
  std::ifstream mounts(root / "proc/self/mountinfo");
  // Lines are "number parent device top mount-point ... - type source options".
  for (std::string line; std::getline(mounts, line);) {
    const std::size_t dash = line.find(" - cgroup");
    if (dash == std::string::npos) continue;
    std::string skipped;
    std::string top;
    std::string mount_point;
    std::string type;
    std::string options;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> mount_point;
    std::istringstream(line.substr(dash)) >> skipped >> type >> skipped >> options;
    const bool is_version_2 = type == "cgroup2";
    if (!is_version_2 && !lists_memory(options)) continue;
    const auto below = own_group(root, is_version_2).lexically_relative(unescaped_path(top));
    limit = std::min(limit, limit_along(root / unescaped_path(mount_point).relative_path(), below));
  }
  return limit;
}

}  // namespace svip::detail
