#pragma once

#include "tests/support/testing.hpp"

/// Checks of results that share no code with the library's own.
namespace svip::testing {

/// The matrix is exactly symmetric, within its bounds and fixed entries, and above its floor; and
/// the reported distance is its distance.
void verify_valid(const Calibration& problem, const CalibrationResult& result);
/// Also solved, and within 1e-6 of the lower bound that its multiplier proves.
void verify_optimal(const Calibration& problem, const CalibrationResult& result);
/// With `rank` or `factors`: solved and valid, the product of its loadings, and stationary to 1e-5.
void verify_stationary(const Calibration& problem, const CalibrationResult& result);

/// Feasibility, stationarity and the duality gap, to 1e-6; or the certificate.
void verify(const QuadraticProgram& program, const QuadraticResult& result, Status expected);
void verify(const ConeProgram& whole, const ConeResult& result, Status expected);
void verify(const SemidefiniteProgram& program, const SemidefiniteResult& result, Status expected);

}  // namespace svip::testing
