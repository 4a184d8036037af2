#pragma once

#include "methods/run.hpp"
#include "svip/calibrate.hpp"

/// What the calibration of a sparse matrix needs of the dense one.
namespace svip::detail::calibration {

/// Throws InputError for options that no calibration takes.
void check_method_options(const Options& options);

/// The memory that the dense routes take. Those on the dual take least.
double dense_route_bytes(std::size_t order, bool is_graded, const Options& options,
                         bool is_on_the_dual);

using RestatePoint = std::function<std::any(const CalibrationPoint&)>;

/// svip::calibrate without the sparse route, as the rest of a run that has begun. Progress reports
/// get their points through `restate`.
CalibrationResult calibrate_densely(const Calibration& problem, const Options& options,
                                    const CalibrationPoint& start, const RestatePoint& restate,
                                    Run& run);

}  // namespace svip::detail::calibration
