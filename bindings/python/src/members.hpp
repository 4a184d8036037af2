#pragma once

#include "svip/svip.hpp"

/// The members of each public struct. It crosses to and from Python as a dict with these keys.
namespace svip::python {

#define SVIP_MEMBER(name) visit(#name, record.name)

void members(Residuals& record, auto visit) {
  SVIP_MEMBER(primal), SVIP_MEMBER(dual), SVIP_MEMBER(gap);
}

void members(Summary& record, auto visit) {
  SVIP_MEMBER(status), SVIP_MEMBER(message), SVIP_MEMBER(method), SVIP_MEMBER(iterations);
  SVIP_MEMBER(objective), SVIP_MEMBER(residuals), SVIP_MEMBER(seconds);
  SVIP_MEMBER(seconds_by_phase), SVIP_MEMBER(warnings);
}

/// A result is a Summary and its own start.
template <class Start>
void members_of_bases(auto& record, auto visit) {
  members(static_cast<Summary&>(record), visit);
  members(static_cast<Start&>(record), visit);
}

/// Python gives the parameters beside the other options.
void members(Options& record, auto visit) {
  SVIP_MEMBER(method), SVIP_MEMBER(published), SVIP_MEMBER(tolerance), SVIP_MEMBER(max_iterations);
  SVIP_MEMBER(time_limit), SVIP_MEMBER(threads);
  members(record.parameters, visit);
}

void members(Parameters& record, auto visit) {
  SVIP_MEMBER(H), SVIP_MEMBER(R), SVIP_MEMBER(S), SVIP_MEMBER(tau), SVIP_MEMBER(beta1);
  SVIP_MEMBER(beta2), SVIP_MEMBER(gamma);
}

void members_of_any_calibration(auto& record, auto visit) {
  SVIP_MEMBER(matrix), SVIP_MEMBER(lower), SVIP_MEMBER(upper), SVIP_MEMBER(fixed);
  SVIP_MEMBER(weights), SVIP_MEMBER(missing_is_free), SVIP_MEMBER(diagonal);
  SVIP_MEMBER(covariance), SVIP_MEMBER(min_eigenvalue), SVIP_MEMBER(labels), SVIP_MEMBER(decimals);
}

void members(Calibration& record, auto visit) {
  members_of_any_calibration(record, visit);
  SVIP_MEMBER(keep_zeros), SVIP_MEMBER(complete_missing), SVIP_MEMBER(relax);
  SVIP_MEMBER(shrink_to), SVIP_MEMBER(rank), SVIP_MEMBER(factors);
}

void members(SparseCalibration& record, auto visit) {
  members_of_any_calibration(record, visit);
}

void members(CalibrationPoint& record, auto visit) {
  SVIP_MEMBER(matrix), SVIP_MEMBER(multiplier);
}

void members(SparseCalibrationPoint& record, auto visit) {
  SVIP_MEMBER(matrix), SVIP_MEMBER(multiplier_factor);
}

void members_of_any_verdict(auto& record, auto visit) {
  SVIP_MEMBER(valid), SVIP_MEMBER(unchanged), SVIP_MEMBER(distance), SVIP_MEMBER(lower_bound);
  SVIP_MEMBER(eigenvalue_floor), SVIP_MEMBER(conflict);
}

void members(CalibrationResult& record, auto visit) {
  members_of_bases<CalibrationPoint>(record, visit);
  members_of_any_verdict(record, visit);
  SVIP_MEMBER(relaxation), SVIP_MEMBER(shrinkage), SVIP_MEMBER(loadings);
}

void members(SparseCalibrationResult& record, auto visit) {
  members_of_bases<SparseCalibrationPoint>(record, visit);
  members_of_any_verdict(record, visit);
  SVIP_MEMBER(multiplier);
}

void members(Comparison::Change& record, auto visit) {
  SVIP_MEMBER(row), SVIP_MEMBER(column), SVIP_MEMBER(before), SVIP_MEMBER(after);
}

void members(Comparison& record, auto visit) {
  SVIP_MEMBER(largest_changes), SVIP_MEMBER(smallest_eigenvalue), SVIP_MEMBER(condition_number);
}

void members(GraphicalLasso& record, auto visit) {
  SVIP_MEMBER(covariance), SVIP_MEMBER(l1), SVIP_MEMBER(labels);
}

void members(PrecisionPoint& record, auto visit) {
  SVIP_MEMBER(matrix), SVIP_MEMBER(covariance);
}

void members(PrecisionResult& record, auto visit) {
  members_of_bases<PrecisionPoint>(record, visit);
  SVIP_MEMBER(valid), SVIP_MEMBER(lower_bound), SVIP_MEMBER(components);
}

void members(LabelledMatrix& record, auto visit) {
  SVIP_MEMBER(values), SVIP_MEMBER(labels), SVIP_MEMBER(warnings);
}

void members(PairwiseEstimate& record, auto visit) {
  members(static_cast<LabelledMatrix&>(record), visit);
  SVIP_MEMBER(overlap_weights);
}

void members(PairConstraint& record, auto visit) {
  SVIP_MEMBER(a), SVIP_MEMBER(b), SVIP_MEMBER(value), SVIP_MEMBER(lower), SVIP_MEMBER(upper);
  SVIP_MEMBER(weight), SVIP_MEMBER(line);
}

void members(TableFormat& record, auto visit) {
  SVIP_MEMBER(delimiter), SVIP_MEMBER(decimal), SVIP_MEMBER(row_labels);
  SVIP_MEMBER(column_labels), SVIP_MEMBER(sheet);
}

void members(InputError::Details& record, auto visit) {
  SVIP_MEMBER(field), SVIP_MEMBER(file), SVIP_MEMBER(line), SVIP_MEMBER(column);
  SVIP_MEMBER(option);
}

void members(QuadraticProgram& record, auto visit) {
  SVIP_MEMBER(P), SVIP_MEMBER(q), SVIP_MEMBER(A), SVIP_MEMBER(l), SVIP_MEMBER(u);
  SVIP_MEMBER(lower), SVIP_MEMBER(upper), SVIP_MEMBER(constant), SVIP_MEMBER(maximise);
  SVIP_MEMBER(row_names), SVIP_MEMBER(column_names);
}

void members(QuadraticPoint& record, auto visit) {
  SVIP_MEMBER(x), SVIP_MEMBER(y), SVIP_MEMBER(z);
}

void members(QuadraticResult& record, auto visit) {
  members_of_bases<QuadraticPoint>(record, visit);
  SVIP_MEMBER(certificate);
}

void members(Cone& record, auto visit) {
  SVIP_MEMBER(kind), SVIP_MEMBER(size);
}

void members(ConeProgram& record, auto visit) {
  SVIP_MEMBER(cones), SVIP_MEMBER(G), SVIP_MEMBER(h), SVIP_MEMBER(quadratic);
}

void members(ConePoint& record, auto visit) {
  SVIP_MEMBER(x), SVIP_MEMBER(y), SVIP_MEMBER(z), SVIP_MEMBER(s);
}

void members(ConeResult& record, auto visit) {
  members_of_bases<ConePoint>(record, visit);
  SVIP_MEMBER(certificate);
}

void members(SemidefiniteProgram::BlockShape& record, auto visit) {
  SVIP_MEMBER(order), SVIP_MEMBER(diagonal);
}

void members(SemidefiniteProgram& record, auto visit) {
  SVIP_MEMBER(c), SVIP_MEMBER(blocks), SVIP_MEMBER(entries);
}

void members(SemidefinitePoint& record, auto visit) {
  SVIP_MEMBER(x), SVIP_MEMBER(Y);
}

void members(SemidefiniteResult& record, auto visit) {
  members_of_bases<SemidefinitePoint>(record, visit);
  SVIP_MEMBER(certificate);
}

void members(Block& record, auto visit) {
  SVIP_MEMBER(size), SVIP_MEMBER(op), SVIP_MEMBER(set);
}

void members(Problem& record, auto visit) {
  SVIP_MEMBER(x), SVIP_MEMBER(y), SVIP_MEMBER(A), SVIP_MEMBER(B), SVIP_MEMBER(b);
}

void members(Point& record, auto visit) {
  SVIP_MEMBER(x), SVIP_MEMBER(y), visit("lambda_", record.lambda);
}

void members(Result& record, auto visit) {
  members_of_bases<Point>(record, visit);
  SVIP_MEMBER(x_prediction), SVIP_MEMBER(y_prediction), SVIP_MEMBER(factorisations);
  SVIP_MEMBER(certificate);
}

#undef SVIP_MEMBER

}  // namespace svip::python
