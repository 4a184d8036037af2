#include "models/calibration/sparse/sparse_model.hpp"

namespace svip::detail::calibration {

arma::vec SparseModel::diagonal_of(const arma::vec& entries) const {
  arma::vec found(n, arma::fill::none);
  for (std::size_t j = 0; j < n; ++j) found[j] = entries[diagonal(j)];
  return found;
}

std::vector<factor::Position> SparseModel::positions() const {
  std::vector<factor::Position> found(size());
  for_each([&](std::size_t k, factor::Index i, std::size_t j) {
    found[k] = {i, static_cast<factor::Index>(j)};
  });
  return found;
}

arma::vec SparseModel::clipped(arma::vec entries) const {
  for_entries(size(), [&](std::size_t k) { entries[k] = clip(entries[k], lower[k], upper[k]); });
  return entries;
}

void SparseModel::renumber(const factor::Indices& order) {
  using factor::Index;
  const factor::Indices place = factor::inverse_of(order);
  std::vector<factor::Position> moved = positions();
  for (auto& [i, j] : moved) std::tie(j, i) = std::minmax(place[i], place[j]);
  // Sorted by row, and then by column without disturbing that.
  const factor::Lists by_row = factor::gather_lists(n, [&](const auto& add) {
    for (Index k = 0; k < moved.size(); ++k) add(moved[k].row, k);
  });
  columns = factor::gather_lists(n, [&](const auto& add) {
    for (const Index k : by_row.items) add(moved[k].column, k);
  });
  const auto sources = arma::conv_to<arma::uvec>::from(columns.items);
  for (Index& item : columns.items) item = moved[item].row;
  for (arma::vec* entries : {&target, &lower, &upper, &weight})
    *entries = entries->elem(sources).eval();

  const auto variables = arma::conv_to<arma::uvec>::from(order);
  kept = kept.elem(variables).eval();
  for (arma::vec* values : {&root_weight, &unit, &deviation}) {
    if (!values->empty()) *values = values->elem(variables).eval();
  }
}

}  // namespace svip::detail::calibration
