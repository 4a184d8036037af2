#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "svip/error.hpp"
#include "svip/files.hpp"
#include "svip/report.hpp"

/// Whole runs of the command, from files to files. Each field is the flag of its name, an empty
/// path is no file, and "-" is a standard stream. No output may overwrite an input, and a job
/// replaces all of its outputs or none. Bad input throws InputError.
namespace svip {

struct JobResult : Summary {
  std::string input{};
  Report::Facts facts{};
  /// With `output_dir`: why this input was refused, in place of a throw. Nothing else is then set.
  std::optional<InputError> error{};
};

enum class JobStage { solving, writing };

struct FileJob {
  /// Just one, unless there is an `output_dir`.
  std::vector<std::string> inputs{};
  std::string output{};
  std::string json{};
  std::string report{};
  std::string warm_start{};
  /// An interrupted solve saves its state even without one, and gives notice of the path.
  std::string checkpoint{};
  double checkpoint_seconds = 60.0;
  Options options{};
  /// Each a number or a matrix file.
  std::string H{};
  std::string R{};
  std::string S{};

  /// Messages quote settings in backticks. This may reword all but those that are thrown.
  std::function<std::string(std::string)> reword{};
  std::function<void(JobStage)> on_stage{};
  /// What cannot wait for the result, such as a checkpoint that could not be saved.
  std::function<void(const std::string&)> on_notice{};
  /// After each input. Return false to skip the rest.
  std::function<bool(const JobResult&)> on_result{};
};

struct MatrixJob : FileJob {
  /// In place of `output`: each result goes here, under its input's file name. With several
  /// inputs, the paths of the other outputs but `json` are endings that are added to that name.
  std::string output_dir{};
  TableFormat format{};
  bool observations = false;
};

struct CalibrationJob : MatrixJob {
  /// The settings. Its matrices and labels are read from the files.
  Calibration problem{};
  /// Each a number or a file.
  std::string lower{};
  std::string upper{};
  std::string fixed{};
  std::string weights{};
  std::string constraints{};
  /// "identity" or a file.
  std::string shrink_to{};
  std::string loadings{};
  bool weigh_by_overlap = false;
};

struct PrecisionJob : MatrixJob {
  /// A number or a file.
  std::string l1{};
  /// Observations give covariances, not correlations.
  bool covariance = false;
};

/// `svip calibrate`, `svip precision` and `svip solve`. There is a result for each input done.
std::vector<JobResult> calibrate_files(const CalibrationJob& job);
std::vector<JobResult> precision_files(const PrecisionJob& job);
JobResult solve_file(const FileJob& job);

/// `svip generate`. Its stage of writing begins when the files are ready to be put in place.
void generate_files(const std::string& kind, std::size_t size, std::uint64_t seed,
                    const std::string& output, const std::function<void(JobStage)>& on_stage = {});

}  // namespace svip
