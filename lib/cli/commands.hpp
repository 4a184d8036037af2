#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "io/table.hpp"
#include "linalg/layout.hpp"
#include "svip/calibrate.hpp"
#include "svip/options.hpp"

/// Each sub-command's flags, and the function that runs it and returns the exit code.
namespace svip::cli {

inline constexpr int exit_bad_input = 2;
inline constexpr int exit_interrupted = 130;

/// What `calibrate` and `solve` share.
struct SolveFlags {
  std::string input;
  std::string output;
  std::string warm_start;
  std::string report;
  std::string checkpoint;
  std::optional<double> checkpoint_seconds;
  bool json = false;
  bool quiet = false;
  Options options;
  /// Each a number or a matrix file.
  std::string H;
  std::string R;
  std::string S;
};

struct CalibrateFlags : SolveFlags {
  /// Each a number or a matrix file.
  std::string lower;
  std::string upper;
  std::string fixed;
  std::string weights;
  /// Without its matrices.
  Calibration problem;
  detail::TableOptions table;
};

struct GenerateFlags {
  std::string kind;
  std::size_t size = 0;
  std::uint64_t seed = 1;
  std::string output;
};

int run_calibrate(const CalibrateFlags& flags, const detail::Backend& backend);
int run_solve(const SolveFlags& flags);
int run_generate(const GenerateFlags& flags);

}  // namespace svip::cli
