#include "models/calibration/variants/variants.hpp"

#include "models/calibration/loadings/by_loadings.hpp"
#include "models/calibration/statement.hpp"

namespace svip {

CalibrationResult calibrate(const Calibration& problem, const Options& options,
                            const CalibrationPoint& start) {
  using namespace detail::calibration;
  if (problem.rank || problem.factors) return calibrate_by_loadings(problem, options, start);
  return calibrate_together({problem, detail::Backend::one_process()}, options, start);
}

}  // namespace svip
