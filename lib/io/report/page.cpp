#include "io/report/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "svip/version.hpp"

namespace svip::detail::report {
namespace {

constexpr std::string_view style = R"(
body{font:15px/1.45 system-ui,sans-serif;color:#1c2330;background:#fff;max-width:760px;margin:2em auto;padding:0 1em;overflow-wrap:anywhere}
h1{font-size:1.35em}h2{font-size:1.1em;margin:1.8em 0 .3em}p{margin:.4em 0}
.verdict{padding:.6em 1em;border-left:5px solid #b2182b;background:#fbeeee}
.solved{border-color:#2a8a4a;background:#eef8f1}
.warning{padding:.4em 1em;border-left:5px solid #d9a400;background:#fdf8e6}
.caption,footer{color:#5a6475}footer{margin:2em 0}
table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums;margin:.6em 0}
td,th{text-align:left;padding:.25em .8em .25em 0;border-bottom:1px solid #e3e6eb}
td:first-child{min-width:8em}.bar{height:.8em;background:#1f6fb2}
svg{width:100%}svg text{font-size:12px;fill:#5a6475}.grid{stroke:#e3e6eb}
.map{width:400px;max-width:100%;image-rendering:pixelated;border:1px solid #c8cdd6}
.scale span{display:inline-block;width:200px;height:.8em;background:linear-gradient(90deg,#2166ac,#fff,#b2182b)}
)";

std::string table_row(const std::vector<std::string>& cells, std::string_view tag) {
  std::string html = "<tr>";
  for (const std::string& cell : cells) html += fmt::format("<{0}>{1}</{0}>", tag, escaped(cell));
  return html + "</tr>\n";
}

std::string table(const std::vector<std::string>& columns, const Rows& rows) {
  std::string html = "<table>" + (columns.empty() ? "" : table_row(columns, "th"));
  for (const auto& row : rows) html += table_row(row, "td");
  return html + "</table>\n";
}

}  // namespace

std::string escaped(std::string_view text) {
  std::string html;
  for (const char c : text) {
    const bool is_markup = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    html += is_markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return html;
}

Page::Page(const std::string& title, const Summary& summary, const Report::Facts& facts) {
  html_ = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
      "<meta name=\"viewport\" content=\"width=device-width\"><title>{0}</title>"
      "<style>{1}</style></head>\n<body><h1>{0}</h1>\n"
      "<p class=\"verdict {2}\"><strong>{2}</strong> {3}</p>\n",
      escaped(title), style, to_string(summary.status), escaped(summary.message));
  for (const std::string& warning : summary.warnings) {
    html_ += fmt::format("<p class=\"warning\">{}</p>\n", escaped(warning));
  }
  Rows rows;
  for (const auto& [name, value] : facts) rows.push_back({name, value});
  html_ += table({}, rows);
}

void Page::add_figure(std::string_view heading, std::string_view caption,
                      const std::string& figure) {
  html_ += fmt::format("<h2>{}</h2><p class=\"caption\">{}</p>\n{}\n", escaped(heading),
                       escaped(caption), figure);
}

void Page::add_table(std::string_view heading, const std::vector<std::string>& columns,
                     const Rows& rows) {
  html_ += fmt::format("<h2>{}</h2>\n{}", escaped(heading), table(columns, rows));
}

void Page::add_run(const Summary& summary, const std::vector<Progress>& history) {
  std::vector<Curve> curves{{"primal"}, {"dual"}, {"gap"}};
  for (const Progress& sample : history) {
    const std::array values{sample.residuals.primal, sample.residuals.dual,
                            sample.residuals.gap.value_or(0.0)};
    for (std::size_t k = 0; k < values.size(); ++k) {
      curves[k].x.push_back(static_cast<double>(sample.iteration));
      curves[k].y.push_back(values[k]);
    }
  }
  if (!history.empty()) {
    add_figure("Convergence", "Relative residuals.",
               line_chart(curves, "iteration", Axis::logarithmic));
  }

  std::vector<std::pair<std::string, double>> phases(summary.seconds_by_phase.begin(),
                                                     summary.seconds_by_phase.end());
  std::sort(phases.begin(), phases.end(),
            [](const auto& a, const auto& b) { return a.second > b.second; });
  std::string bars = "<table>";
  for (const auto& [phase, seconds] : phases) {
    bars += fmt::format(
        R"(<tr><td>{}</td><td>{:.3g} s</td><td style="width:55%"><div class="bar" style="width:{:.1f}%"></div></td></tr>)",
        escaped(phase), seconds, 100.0 * seconds / summary.seconds);
  }
  add_figure("Time by phase",
             fmt::format("{:.3g} s in all, without reading and writing files.", summary.seconds),
             bars + "</table>");
}

std::string Page::html() const {
  return fmt::format("{}<footer>svip {}</footer></body></html>\n", html_, version());
}

}  // namespace svip::detail::report
