#pragma once

#include <functional>
#include <optional>
#include <string>

#include "io/json_file.hpp"
#include "io/report/page.hpp"
#include "svip/report.hpp"

namespace svip::detail {

namespace calibration {
struct Statement;
}

/// What there is to tell about a solve: in the terminal, as JSON and as a page. It refers to the
/// problem and the result. In a team, all processes make it, and call its functions, together.
class Account {
 public:
  explicit Account(const Summary& result) : summary(result) {}

  /// As a fact, if there is one.
  void add_objective();

  /// With the caution, and those of the run.
  [[nodiscard]] Report::Facts all_facts() const;
  [[nodiscard]] Json json() const;
  [[nodiscard]] std::string html(const std::string& title,
                                 const std::vector<Progress>& history) const;

  const Summary& summary;
  Report::Facts facts;
  /// About using a result that is right. Most repaired matrices have one, so it is no warning.
  std::string caution;
  std::optional<Comparison> comparison;
  std::function<void(Json&)> add_keys = [](Json&) {};
  std::function<void(report::Page&)> add_figures = [](report::Page&) {};
};

Account account_of(const calibration::Statement& statement, const CalibrationResult& result);
Account account_of(const SparseCalibration& problem, const SparseCalibrationResult& result);
Account account_of(const GraphicalLasso& problem, const PrecisionResult& result);

/// Its label, or its number from 1.
std::string name_in_report(const std::vector<std::string>& labels, std::size_t variable);

}  // namespace svip::detail
