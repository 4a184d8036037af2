#pragma once

#include "linalg/backend.hpp"
#include "svip/jobs.hpp"

namespace svip::detail {

/// svip::calibrate_files, by all processes of the back end together. Only the first has the labels
/// and the warnings.
std::vector<JobResult> calibrate_files_together(const CalibrationJob& job, const Backend& backend);

}  // namespace svip::detail
