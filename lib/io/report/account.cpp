#include "io/report/account.hpp"

#include "io/result_json.hpp"
#include "linalg/thread_scope.hpp"
#include "models/calibration/statement.hpp"
#include "support/errors.hpp"

namespace svip {
namespace detail {
namespace {

template <class Problem, class Result, class Matrix>
std::shared_ptr<const Account> shared_account(const Problem& problem, const Result& result,
                                              const Matrix& input,
                                              const std::vector<std::string>& labels) {
  const std::size_t n = input.n_rows;
  if (!input.is_square() || (!labels.empty() && labels.size() != n) ||
      (result.valid && (n == 0 || arma::size(result.matrix) != arma::size(input))))
    reject(in_field("result"), "it is not a result of this problem");
  const ThreadScope threads(0, n * n);
  return std::make_shared<Account>(account_of(problem, result));
}

}  // namespace

void Account::add_objective() {
  if (summary.objective)
    facts.emplace_back("objective", fmt::format("{:.10g}", *summary.objective));
}

Report::Facts Account::all_facts() const {
  Report::Facts all = facts;
  if (!caution.empty()) all.emplace_back("caution", caution);
  const Residuals& residuals = summary.residuals;
  if (residuals.primal < infinity) {
    all.emplace_back("residuals",
                     fmt::format("primal {:.1e}, dual {:.1e}{}", residuals.primal, residuals.dual,
                                 residuals.gap ? fmt::format(", gap {:.1e}", *residuals.gap) : ""));
  }
  all.emplace_back("run",
                   fmt::format("{}, {} iteration{}, {:.3g} s", summary.method, summary.iterations,
                               summary.iterations == 1 ? "" : "s", summary.seconds));
  return all;
}

Json Account::json() const {
  Json object = to_json(summary);
  if (!caution.empty()) object["caution"] = caution;
  add_keys(object);
  return object;
}

std::string Account::html(const std::string& title, const std::vector<Progress>& history) const {
  report::Page page(title, summary, all_facts());
  add_figures(page);
  page.add_run(summary, history);
  return page.html();
}

std::string name_in_report(const std::vector<std::string>& labels, std::size_t variable) {
  return labels.empty() ? std::to_string(variable + 1) : labels[variable];
}

}  // namespace detail

Report::Report(const Summary& result) {
  auto account = std::make_shared<detail::Account>(result);
  account->add_objective();
  account_ = std::move(account);
}

Report::Report(const Calibration& problem, const CalibrationResult& result)
    : account_(detail::shared_account(
          detail::calibration::Statement(problem, detail::Backend::one_process()), result,
          problem.matrix, problem.labels)) {}

Report::Report(const SparseCalibration& problem, const SparseCalibrationResult& result)
    : account_(detail::shared_account(problem, result, problem.matrix, problem.labels)) {}

Report::Report(const GraphicalLasso& problem, const PrecisionResult& result)
    : account_(detail::shared_account(problem, result, problem.covariance, problem.labels)) {}

std::optional<Comparison> Report::comparison() const {
  return account_->comparison;
}

Report::Facts Report::facts() const {
  return account_->all_facts();
}

std::string Report::json() const {
  return account_->json().dump(-1, ' ', false, detail::Json::error_handler_t::replace);
}

std::string Report::html(const std::string& title, const std::vector<Progress>& history) const {
  const detail::ThreadScope threads(0, detail::parallel_threshold);
  return account_->html(title, history);
}

}  // namespace svip
