#pragma once

#include <functional>

#include "methods/run.hpp"
#include "models/calibration/model.hpp"

/// A variant is a chain of stages. Each takes a Model on one process, and a start, and gives a
/// result on that model's scale; its distance, counts and times are filled in at the very end.
namespace svip::detail::calibration {

/// What one solve of a job may spend, and what it must reach. The job's own limits hold as well,
/// and `share` of its tolerance is always enough.
struct Effort {
  std::int64_t iterations = std::numeric_limits<std::int64_t>::max();
  double tolerance = 0.0;
  double share = 1.0;
};

using Stage =
    std::function<CalibrationResult(const Model&, const CalibrationPoint&, const Effort&)>;

/// Several solves, and iterations between them, that the user sees as one.
class Job {
 public:
  using Restate = std::function<std::any(std::any)>;

  /// While it lives, the points of progress reports pass through `restate`, and then through those
  /// of the older ones. The oldest leaves them in the user's terms.
  class Restatement {
   public:
    Restatement(Job& job, Restate restate) : job_(job) {
      job.restatements_.push_back(std::move(restate));
    }
    Restatement(const Restatement&) = delete;
    Restatement& operator=(const Restatement&) = delete;
    ~Restatement() { job_.restatements_.pop_back(); }

   private:
    Job& job_;
  };

  explicit Job(const Options& options) : options_(options), run_(options) {}

  [[nodiscard]] Run& run() { return run_; }
  [[nodiscard]] bool is_over() const { return run_.is_over(); }

  /// solve(options) as a part of the job. Once that is over, a part gets one silent iteration.
  template <class Solve>
  auto part(const Effort& effort, const Solve& solve) {
    auto result = solve(options_for(effort));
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
  [[nodiscard]] Options options_for(const Effort& effort);
  [[nodiscard]] std::any restated(std::any point) const;
  void count_up_to(std::int64_t iterations);
  void account_for(const Summary& part);

  const Options& options_;
  Run run_;
  std::vector<Restate> restatements_;
  std::int64_t before_part_ = 0;
  std::map<std::string, double> part_seconds_;
};

/// A result that no iteration has led to, with the multiplier 0 and the bound that it proves.
CalibrationResult direct_result(const Model& model, arma::mat matrix, std::string method);

/// put_in_users_terms for the last result of a job, whose floor the model takes.
void conclude_variant(const Calibration& problem, ModelScales& model, const Options& options,
                      CalibrationResult& result);

/// One that is not valid, and proves nothing. Its matrix is the target.
CalibrationResult no_result(const Model& model, Status status);

}  // namespace svip::detail::calibration
