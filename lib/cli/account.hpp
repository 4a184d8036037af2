#pragma once

#include <functional>

#include "cli/job.hpp"
#include "models/calibration/comparison.hpp"

namespace svip::cli {

/// Tells about a calibration's result: in the terminal, as JSON and as a page. It reads none of the
/// matrices of the problem or of the result, which may be stored elsewhere.
class Account {
 public:
  using Comparison = detail::calibration::Comparison;
  using AddCertificate = std::function<void(detail::Json&)>;

  Account(const Calibration& problem, std::size_t order, const CalibrationResult& result,
          const Comparison& comparison, AddCertificate add_certificate);

  /// All but the point, and the writing of the result.
  [[nodiscard]] Job::Outputs outputs() const;

 private:
  [[nodiscard]] detail::report::Rows facts() const;
  [[nodiscard]] detail::Json json() const;
  void add_figures(detail::report::Page& page) const;
  [[nodiscard]] std::string name(std::size_t index) const;

  const Calibration& problem_;
  std::size_t order_;
  const CalibrationResult& result_;
  const Comparison& comparison_;
  AddCertificate add_certificate_;
  std::vector<Comparison::Move> moves_;
  double smallest_eigenvalue_ = 0.0;
};

}  // namespace svip::cli
