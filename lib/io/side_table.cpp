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

std::string side_variable(const Table& main, std::size_t k) {
  const std::vector<std::string>& labels = variable_labels(main);
  return k < labels.size() ? labels[k] : std::to_string(k + 1);
}

void warn_of_asymmetry(const Cells& values, SideRole role, const Table& main,
                       const std::string& name, std::vector<std::string>& warnings) {
  const SymmetricMatrix across = SymmetricMatrix::transpose_of(values);
  const std::optional<Cell> uneven = first_cell(values.layout, [&](std::size_t i, std::size_t j) {
    return i < j && is_uneven(values.at(i, j), across.at(i, j));
  });
  if (!uneven) return;
  const auto [i, j] = *uneven;
  const double above = entry_of(values, i, j);
  warnings.push_back(asymmetry_warning(name, role, side_variable(main, i), side_variable(main, j),
                                       above, entry_of(values, j, i)));
}

/// Pairs that a long table leaves out have weight 1. They stay NaN for no bound, or not fixed.
void fill_unlisted_pairs(arma::mat& values, SideRole role, const Table& main,
                         const std::string& name) {
  if (role == SideRole::weights) values.replace(arma::datum::nan, 1.0);
  if (role != SideRole::start) return;
  values.diag() = arma::vec(values.diag()).replace(arma::datum::nan, 1.0);
  const arma::uvec absent = arma::find_nan(values);
  if (absent.empty()) return;
  reject(in_file(name), "the pair ({}, {}) has no value, and this list must have them all",
         side_variable(main, absent[0] / values.n_rows),
         side_variable(main, absent[0] % values.n_rows));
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
  const bool is_long = !table.pair_lines.empty();
  arma::mat values = matched_values(std::move(table), main, file.name(), warnings);
  if (is_long) fill_unlisted_pairs(values, role, main, file.name());
  if (omits_entries && (role == SideRole::bound || role == SideRole::weights) &&
      zeros_off_diagonal(values) > 0)
    warnings.push_back(unlisted_warning(file.name(), role));
  if (values.is_square())
    inspect_side_values(values, values.n_rows, role, main, file.name(), warnings);
  return values;
}

}  // namespace svip::detail
