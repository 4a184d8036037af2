#pragma once

#include <map>
#include <string>

#include "io/jobs/matrix_input.hpp"
#include "io/side_table.hpp"

namespace svip::detail {

/// Everything that a calibration job names, read and matched by label. Its square matrices are
/// this process's columns.
struct CalibrationInputs {
  /// `opened` is null, or the input, still unread.
  CalibrationInputs(const CalibrationJob& job, JobRun& run, const Backend& backend,
                    InputFile* opened);

  Calibration problem;
  CalibrationPoint start;
  /// Its values are in the problem.
  MatrixInput input;

 private:
  void read_problem(const CalibrationJob& job, JobRun& run, const TableOptions& options,
                    const Backend& backend, InputFile* opened);
  void weigh_by_overlap(std::vector<std::string>& warnings);
  void deal_out(const Backend& backend);
};

/// For each field of the problem, the file or setting that gives it.
std::map<std::string, std::string> calibration_sources(const CalibrationJob& job,
                                                       const JobPaths& paths);

/// Gives a dense or sparse problem its bounds, fixed entries and weights, by read(path, role).
template <class Read, class Problem>
void read_side_tables(const CalibrationJob& job, const Read& read, Problem& problem) {
  const auto bound = [&](const std::string& text) -> typename Problem::Bound {
    if (const std::optional<double> number = number_or_file(text)) return *number;
    return read(text, SideRole::bound);
  };
  if (!job.lower.empty()) problem.lower = bound(job.lower);
  if (!job.upper.empty()) problem.upper = bound(job.upper);
  if (!job.fixed.empty()) problem.fixed = read(job.fixed, SideRole::fixed);
  if (!job.weights.empty()) problem.weights = read(job.weights, SideRole::weights);
}

template <class Problem>
void add_constraints_file(const CalibrationJob& job, const JobPaths& paths, Problem& problem) {
  if (job.constraints.empty()) return;
  const std::vector<PairConstraint> list = svip::read_constraints(job.constraints, job.format);
  blaming(job.constraints, [&] {
    tracing(calibration_sources(job, paths), [&] { add_constraints(problem, list); });
  });
}

}  // namespace svip::detail
