#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/report/figures.hpp"
#include "svip/summary.hpp"

namespace svip::detail::report {

using Rows = std::vector<std::vector<std::string>>;

/// The residuals at one iteration.
struct Sample {
  double iteration = 0.0;
  Residuals residuals;
};

/// A self-contained page about one solve. It opens with the verdict and the facts, which are pairs.
class Page {
 public:
  Page(const std::string& title, const Summary& summary, const Rows& facts);

  /// `figure` is HTML; every other string that a page is given is text.
  void add_figure(std::string_view heading, std::string_view caption, const std::string& figure);
  void add_table(std::string_view heading, const std::vector<std::string>& columns,
                 const Rows& rows);
  /// Convergence curves and time by phase.
  void add_run(const Summary& summary, const std::vector<Sample>& history);

  void write(const std::filesystem::path& path) const;

 private:
  std::string html_;
};

}  // namespace svip::detail::report
