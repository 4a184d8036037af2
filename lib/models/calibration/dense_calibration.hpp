#pragma once

#include "methods/run.hpp"
#include "svip/calibrate.hpp"

/// What the calibration of a sparse matrix, and the variants, need of the dense one.
namespace svip::detail::calibration {

struct Model;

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

/// The nearest valid matrix of a model on one process. The start, the result and the points of
/// progress reports are on the model's scale, and put_in_users_terms is left to the caller.
CalibrationResult calibrate_model(Model model, const Options& options,
                                  const CalibrationPoint& start);

}  // namespace svip::detail::calibration
