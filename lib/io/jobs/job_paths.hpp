#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/json_file.hpp"
#include "support/team.hpp"
#include "svip/jobs.hpp"

namespace svip::detail {

/// The files that belong to one input of a job.
struct JobPaths {
  std::string input;
  std::string output;
  std::string report;
  std::string checkpoint;
  std::string loadings{};
  /// If it is set, the JSON goes here in place of the job's file.
  Json* kept_json = nullptr;
};

/// Throws InputError unless there is just one input.
JobPaths paths_of_one(const FileJob& job);

/// Runs each input of the job, on all processes together. Two outputs of one name, or an output
/// that is an input, are refused before any is run.
std::vector<JobResult> for_each_input(const MatrixJob& job, const std::string& loadings,
                                      const Team& team,
                                      const std::function<JobResult(const JobPaths&)>& run);

std::string reworded(const FileJob& job, std::string text);

}  // namespace svip::detail
