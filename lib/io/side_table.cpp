#include "io/side_table.hpp"

#include <algorithm>
#include <cmath>

#include "io/symmetric_table.hpp"
#include "linalg/cells.hpp"
#include "support/errors.hpp"

namespace svip::detail {
namespace {

std::size_t zeros_off_diagonal(const arma::mat& values) {
  const auto zeros = static_cast<std::size_t>(std::count(values.begin(), values.end(), 0.0));
  return values.is_square() ? zeros - arma::accu(values.diag() == 0.0) : zeros;
}

void warn_of_asymmetry(const Cells& values, SideRole role, const Table& main,
                       const std::string& name, std::vector<std::string>& warnings) {
  const std::vector<std::string>& labels = variable_labels(main);
  const auto variable = [&](std::size_t k) {
    return labels.size() == values.rows ? labels[k] : std::to_string(k + 1);
  };
  const SymmetricMatrix across = SymmetricMatrix::transpose_of(values);
  const std::optional<Cell> uneven = first_cell(values.layout, [&](std::size_t i, std::size_t j) {
    return i < j && is_uneven(values.at(i, j), across.at(i, j));
  });
  if (!uneven) return;
  const auto [i, j] = *uneven;
  const double above = entry_of(values, i, j);
  warnings.push_back(
      asymmetry_warning(name, role, variable(i), variable(j), above, entry_of(values, j, i)));
}

}  // namespace

std::string unlisted_warning(const std::string& name, SideRole role) {
  return fmt::format(
      "{}: the file is sparse, so each entry that is not listed {}", name,
      role == SideRole::weights
          ? "has a weight of 0, and may move freely; list every weight that is to count"
          : "has a bound of 0; for no bound, list it as nan, or leave its cell empty "
            "in a CSV file");
}

std::string asymmetry_warning(const std::string& name, SideRole role, const std::string& row,
                              const std::string& column, double entry, double mirror_image) {
  return fmt::format(
      "{0}: it is not symmetric: ({1}, {2}) is {3}, but ({2}, {1}) is {4}; of each pair, {5}", name,
      row, column, entry, mirror_image,
      role == SideRole::weights ? "the root mean square is used" : "the tighter bound holds");
}

void inspect_side_values(arma::mat& own, const Layout& layout, SideRole role, const Table& main,
                         const std::string& name, std::vector<std::string>& warnings) {
  if (role == SideRole::fixed) own.replace(arma::datum::nan, 0.0);
  if (role == SideRole::bound || role == SideRole::weights)
    warn_of_asymmetry(Cells::square(own.memptr(), layout), role, main, name, warnings);
}

arma::mat read_side_table(InputFile& file, SideRole role, const Table& main, TableOptions options,
                          std::vector<std::string>& warnings) {
  options.shape = role == SideRole::weights ? Shape::square_or_vector : Shape::square;
  options.order = main.values.n_rows;
  options.label_depth = main.levels.depth();
  Table table = read_symmetric_table(file, options, warnings);
  const bool omits_entries = table.omits_entries;
  arma::mat values = matched_values(std::move(table), main, file.name(), warnings);
  if (omits_entries && (role == SideRole::bound || role == SideRole::weights) &&
      zeros_off_diagonal(values) > 0)
    warnings.push_back(unlisted_warning(file.name(), role));
  if (values.is_square())
    inspect_side_values(values, values.n_rows, role, main, file.name(), warnings);
  return values;
}

}  // namespace svip::detail
