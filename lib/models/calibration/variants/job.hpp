#pragma once

#include <functional>

#include "methods/run.hpp"
#include "models/calibration/model.hpp"

/// A variant is a chain of stages. Each takes a Model on one process, and a start, and gives a
/// result on that model's scale; its distance, counts and times are filled in at the very end.
namespace svip::detail::calibration {

/// What one solve of a job may spend, and what it must reach. The job's own limits hold as well,
/// and its tolerance is never tightened.
struct Effort {
  std::int64_t iterations = std::numeric_limits<std::int64_t>::max();
  double tolerance = 0.0;
};

using Stage = std::function<CalibrationResult(const Model&, const CalibrationPoint&, const Effort&)>;

/// Several solves, and iterations between them, that the user sees as one.
class Job {
 public:
  using Restate = std::function<std::any(std::any)>;

  explicit Job(const Options& options) : options_(options), run_(options) {}

  [[nodiscard]] Run& run() { return run_; }
  [[nodiscard]] bool is_over() const { return run_.is_over(); }
  /// How a CalibrationPoint on the model's scale becomes the user's, for progress reports.
  void restate_points(Restate restate) { restate_ = std::move(restate); }

  /// solve(options) as a part of the job. Its points must be in the user's terms.
  template <class Solve>
  auto part(const Effort& effort, const Solve& solve) {
    auto result = solve(options_for(effort, {}));
    account_for(result);
    return result;
  }
  /// The nearest valid matrix, as a part of the job.
  CalibrationResult nearest(const Model& model, const CalibrationPoint& start,
                            const Effort& effort = {});
  /// Counts and reports an iteration of a stage's own, and says whether the job is over.
  [[nodiscard]] bool iterate(const Residuals& residuals, const std::function<arma::mat()>& matrix);

  /// Marks a result as short of its promise. A limit of the job is a better reason than `message`.
  void leave_open(Summary& result, std::string message) const;
  /// Fills in the counts and times of the whole, and the message of a limit.
  void summarise(Summary& result) const;

 private:
  [[nodiscard]] Options options_for(const Effort& effort, const Restate& restate);
  void count_up_to(std::int64_t iterations);
  void account_for(const Summary& part);

  const Options& options_;
  Run run_;
  Restate restate_;
  std::int64_t before_part_ = 0;
  std::map<std::string, double> part_seconds_;
};

/// A result that no iteration has led to, with the multiplier 0 and the bound that it proves.
CalibrationResult direct_result(const Model& model, arma::mat matrix, std::string method);

/// Adds a warning unless it is there already.
void warn_once(std::vector<std::string>& warnings, const std::string& warning);

}  // namespace svip::detail::calibration
