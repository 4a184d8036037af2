#include "io/side_table.hpp"

#include <algorithm>
#include <cmath>

#include "io/symmetric_table.hpp"
#include "support/errors.hpp"

namespace svip::detail {
namespace {

/// Relative differences this small are the rounding of a saved file.
constexpr double saved_rounding = 1e-6;

std::size_t zeros_off_diagonal(const arma::mat& values) {
  const auto zeros = static_cast<std::size_t>(std::count(values.begin(), values.end(), 0.0));
  return values.is_square() ? zeros - arma::accu(values.diag() == 0.0) : zeros;
}

void warn_of_unlisted(const arma::mat& values, SideRole role, const std::string& name,
                      std::vector<std::string>& warnings) {
  if (zeros_off_diagonal(values) == 0) return;
  warnings.push_back(
      fmt::format("{}: the file is sparse, so each entry that is not listed {}", name,
                  role == SideRole::weights
                      ? "has a weight of 0, and may move freely; list every weight that is to count"
                      : "has a bound of 0; for no bound, list it as nan, or leave its cell empty "
                        "in a CSV file"));
}

void warn_of_asymmetry(const arma::mat& values, SideRole role, const Table& main,
                       const std::string& name, std::vector<std::string>& warnings) {
  const std::vector<std::string>& labels = variable_labels(main);
  const auto variable = [&](std::size_t k) {
    return labels.size() == values.n_rows ? labels[k] : std::to_string(k + 1);
  };
  for (std::size_t j = 0; j < values.n_cols; ++j) {
    for (std::size_t i = 0; i < j; ++i) {
      const double above = values.at(i, j);
      const double below = values.at(j, i);
      // False if either is missing or infinite: one cell of a pair may stand for both.
      if (!(std::abs(above - below) > saved_rounding * std::max(std::abs(above), std::abs(below))))
        continue;
      warnings.push_back(fmt::format(
          "{0}: it is not symmetric: ({1}, {2}) is {3}, but ({2}, {1}) is {4}; of each pair, {5}",
          name, variable(i), variable(j), above, below,
          role == SideRole::weights ? "the root mean square is used" : "the tighter bound holds"));
      return;
    }
  }
}

}  // namespace

arma::mat read_side_table(InputFile& file, SideRole role, const Table& main, TableOptions options,
                          std::vector<std::string>& warnings) {
  options.shape = role == SideRole::weights ? Shape::square_or_vector : Shape::square;
  options.order = main.values.n_rows;
  options.label_depth = main.levels.depth();
  Table table = read_symmetric_table(file, options, warnings);
  const bool omits_entries = table.omits_entries;
  arma::mat values = matched_values(std::move(table), main, file.name(), warnings);
  if (role == SideRole::fixed) values.replace(arma::datum::nan, 0.0);
  if (role == SideRole::fixed || role == SideRole::start) return values;
  if (omits_entries) warn_of_unlisted(values, role, file.name(), warnings);
  if (values.is_square()) warn_of_asymmetry(values, role, main, file.name(), warnings);
  return values;
}

}  // namespace svip::detail
