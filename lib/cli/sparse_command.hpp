#pragma once

#include "cli/job.hpp"
#include "io/input_file.hpp"

namespace svip::cli {

/// The rest of `calibrate --keep-zeros`, once its input is known to be a coordinate file.
int calibrate_sparse_file(const CalibrateFlags& flags, detail::InputFile& input, Job& job);

}  // namespace svip::cli
