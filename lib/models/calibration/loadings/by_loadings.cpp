#include "models/calibration/loadings/by_loadings.hpp"

#include "support/errors.hpp"

namespace svip::detail::calibration {

CalibrationResult calibrate_by_loadings(const Calibration&, const Options&,
                                        const CalibrationPoint&) {
  reject("rank and factors are not built yet");
}

}  // namespace svip::detail::calibration
