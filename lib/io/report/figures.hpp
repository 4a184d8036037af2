#pragma once

#include <armadillo>
#include <string>
#include <string_view>
#include <vector>

/// HTML fragments that need no script and no other file.
namespace svip::detail::report {

/// The text with nothing left that a browser would read as markup.
std::string escaped(std::string_view text);

struct Curve {
  std::string name;
  std::vector<double> x{};
  std::vector<double> y{};
};

enum class Axis {
  logarithmic,  ///< points that are not positive are left out
  signed_log,   ///< linear near zero, and logarithmic away from it on both sides
};

/// An SVG chart. Long curves are thinned.
std::string line_chart(const std::vector<Curve>& curves, std::string_view x_title, Axis y_axis);

/// The most pixels that a heat map needs along a side.
inline constexpr std::size_t heat_map_side = 400;

/// A picture with a pixel for each entry.
std::string heat_map(const arma::mat& pixels);

}  // namespace svip::detail::report
