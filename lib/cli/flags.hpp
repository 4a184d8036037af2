#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "svip/jobs.hpp"

namespace svip::cli {

inline constexpr int exit_bad_input = 2;

/// What the arguments ask for. Of the jobs, only the one that `command` names is filled in.
struct Flags {
  struct Generate {
    std::string kind;
    std::size_t size = 0;
    std::uint64_t seed = 1;
    std::string output;
  };

  std::string command;
  CalibrationJob calibrate;
  PrecisionJob precision;
  FileJob solve;
  Generate generate;
  bool quiet = false;
};

/// The exit code, if there is nothing to run; if `tells`, after the help or the error.
std::optional<int> parse_flags(int argc, char** argv, bool tells, Flags& flags);

}  // namespace svip::cli
