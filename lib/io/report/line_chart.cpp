#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/report/figures.hpp"
#include "linalg/vector.hpp"

namespace svip::detail::report {
namespace {

constexpr double plot_left = 64.0;
constexpr double plot_right = 620.0;
constexpr double plot_top = 30.0;
constexpr double plot_bottom = 250.0;
constexpr std::size_t most_points = 500;

/// Maps values to a scale on which decades are one apart.
struct DecadeScale {
  Axis axis;
  double unit = 1.0;  ///< on a signed axis, the value at position 1

  [[nodiscard]] double position(double value) const {
    if (axis == Axis::logarithmic) return std::log10(value);
    const double size = std::abs(value) / unit;
    return std::copysign(size < 1.0 ? size : 1.0 + std::log10(size), value);
  }
  [[nodiscard]] double value(double position) const {
    if (axis == Axis::logarithmic) return std::pow(10.0, position);
    return position == 0.0
               ? 0.0
               : std::copysign(unit * std::pow(10.0, std::abs(position) - 1.0), position);
  }
};

}  // namespace

std::string line_chart(const std::vector<Curve>& curves, std::string_view x_title, Axis y_axis) {
  double largest = 0.0;
  for (const Curve& curve : curves) largest = std::max(largest, max_norm(curve.y));
  const DecadeScale scale{
      y_axis, largest > 0.0 ? std::pow(10.0, std::ceil(std::log10(largest)) - 4.0) : 1.0};
  double low = infinity;
  double high = -infinity;
  double last_x = 2.0;
  for (const Curve& curve : curves) {
    for (std::size_t k = 0; k < curve.y.size(); ++k) {
      const double position = scale.position(curve.y[k]);
      if (!std::isfinite(position)) continue;
      low = std::min(low, std::floor(position));
      high = std::max(high, std::floor(position) + 1.0);
      last_x = std::max(last_x, curve.x[k]);
    }
  }
  if (low > high) return "<p>There is nothing to plot: no iteration was needed.</p>";
  const auto to_x = [=](double x) {
    return plot_left + (plot_right - plot_left) * (x - 1.0) / (last_x - 1.0);
  };
  const auto to_y = [=](double p) {
    return plot_bottom - (plot_bottom - plot_top) * (p - low) / (high - low);
  };

  std::string svg = R"(<svg viewBox="0 0 640 295" role="img">)";
  for (int tick = static_cast<int>(high); tick >= low;
       tick -= 1 + static_cast<int>(high - low) / 10) {
    svg += fmt::format(
        R"(<path class="grid" d="M{0} {2:.1f}H{1}"/><text x="{3}" y="{4:.1f}" text-anchor="end">{5:g}</text>)",
        plot_left, plot_right, to_y(tick), plot_left - 6, to_y(tick) + 4, scale.value(tick));
  }
  for (int part = 0; part <= 4; ++part) {
    const double tick = std::round(1.0 + (last_x - 1.0) * part / 4.0);
    svg += fmt::format(R"(<text x="{:.1f}" y="268" text-anchor="middle">{:g}</text>)", to_x(tick),
                       tick);
  }
  svg += fmt::format(R"(<text x="342" y="288" text-anchor="middle">{}</text>)", escaped(x_title));

  constexpr std::array colours{"#1f6fb2", "#d1600f", "#2a8a4a"};
  for (std::size_t c = 0; c < curves.size(); ++c) {
    const Curve& curve = curves[c];
    const char* colour = colours.at(c % colours.size());
    const std::size_t count = std::min(curve.y.size(), most_points);
    std::string points;
    std::string dots;
    for (std::size_t p = 0; p < count; ++p) {
      const std::size_t k = count > 1 ? p * (curve.y.size() - 1) / (count - 1) : 0;
      const double position = scale.position(curve.y[k]);
      if (!std::isfinite(position)) continue;
      points += fmt::format("{:.1f},{:.1f} ", to_x(curve.x[k]), to_y(position));
      if (count > 60) continue;
      dots += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.5" fill="{}"/>)",
                          to_x(curve.x[k]), to_y(position), colour);
    }
    if (points.empty()) continue;
    svg += fmt::format(
        R"(<polyline fill="none" stroke="{0}" stroke-width="1.8" points="{1}"/>{2}<text x="{3}" y="16" style="fill:{0}">&#9632; {4}</text>)",
        colour, points, dots, plot_left + 110.0 * static_cast<double>(c), escaped(curve.name));
  }
  return svg + "</svg>";
}

}  // namespace svip::detail::report
