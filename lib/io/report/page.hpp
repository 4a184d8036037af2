#pragma once

#include <string>
#include <vector>

#include "io/report/figures.hpp"
#include "svip/report.hpp"

namespace svip::detail::report {

using Rows = std::vector<std::vector<std::string>>;

/// A self-contained page about one solve. It opens with the verdict and the facts.
class Page {
 public:
  Page(const std::string& title, const Summary& summary, const Report::Facts& facts);

  /// `figure` is HTML; every other string that a page is given is text.
  void add_figure(std::string_view heading, std::string_view caption, const std::string& figure);
  void add_table(std::string_view heading, const std::vector<std::string>& columns,
                 const Rows& rows);
  /// Convergence curves, if there is a history, and time by phase.
  void add_run(const Summary& summary, const std::vector<Progress>& history);

  [[nodiscard]] std::string html() const;

 private:
  std::string html_;
};

}  // namespace svip::detail::report
