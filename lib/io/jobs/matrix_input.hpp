#pragma once

#include <optional>
#include <string>

#include "io/jobs/job_run.hpp"
#include "linalg/layout.hpp"

/// What the jobs on a symmetric matrix share.
namespace svip::detail {

/// The value of a setting that takes a number or a file, unless it names a file.
std::optional<double> number_or_file(const std::string& text);

/// Checks the outputs. The result may replace the input, and an output a start of its own kind.
void check_matrix_files(const MatrixJob& job, JobRun& run);

/// What becomes of a missing entry of the input.
enum class Gaps { allowed, refused_unless_free, refused };

struct MatrixInput {
  /// `opened` is null, or the input, still unread. Observations need a back end of one process.
  MatrixInput(const MatrixJob& job, JobRun& run, const TableOptions& options, Gaps gaps,
              const Backend& backend, InputFile* opened = nullptr);
  MatrixInput() = default;

  /// This process's columns.
  arma::mat values;
  /// The labels, and values of just the right height.
  Table table;
  /// Only from observations.
  arma::mat overlap_weights;
  Report::Facts facts;
};

}  // namespace svip::detail
