#pragma once

#include "io/input_file.hpp"
#include "io/jobs/job_run.hpp"

namespace svip::detail {

/// The rest of a job that keeps zeros, once its input is known to be a coordinate file.
JobResult calibrate_sparse_input(const CalibrationJob& job, JobRun& run, InputFile& input);

}  // namespace svip::detail
