#include "models/calibration/input_checks.hpp"
#include "models/calibration/likely_mistakes.hpp"
#include "models/calibration/sparse/sparse_cells.hpp"
#include "models/calibration/sparse/sparse_input.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {
namespace {

class SparseProbe final : public MistakeProbe {
 public:
  explicit SparseProbe(const SparseCalibration& problem) : problem_(problem) {}

  [[nodiscard]] arma::vec diagonal() const override { return stored_diagonal(problem_.matrix); }

  [[nodiscard]] WildEntries wild_entries(const arma::vec& inverse) const override {
    WildEntries wild;
    double worst = 0.0;
    for_stored(problem_.matrix, [&](std::size_t i, std::size_t j, double entry) {
      const double scale = inverse[i] * inverse[j];
      const double size = std::abs(entry) * scale;
      if (i == j || !(size > wild_correlation)) return;
      if (i < j || !(std::abs(problem_.matrix.at(j, i)) * scale > wild_correlation)) ++wild.pairs;
      if (size < worst) return;
      worst = size;
      wild = {wild.pairs, {i, j}, entry};
    });
    return wild;
  }

  [[nodiscard]] BoundSizes bound_sizes(bool is_upper, const arma::vec& deviations) const override {
    const SparseCalibration::Bound& bound = is_upper ? problem_.upper : problem_.lower;
    const auto* cells = std::get_if<arma::sp_mat>(&bound);
    BoundSizes sizes;
    if (cells != nullptr) sizes.diagonal = stored_diagonal(*cells);
    for_stored(cells != nullptr ? *cells : problem_.matrix,
               [&](std::size_t i, std::size_t j, double entry) {
                 if (i != j)
                   sizes.add(cells != nullptr ? entry : std::get<double>(bound),
                             deviations[i] * deviations[j]);
               });
    return sizes;
  }

 private:
  const SparseCalibration& problem_;
};

void check_order(const arma::sp_mat& cells, std::string_view field, std::size_t order) {
  if (cells.n_rows != order || cells.n_cols != order)
    reject_shape(field, cells.n_rows, cells.n_cols, order);
}

void check_sparse_start(const SparseCalibrationPoint& start, std::size_t order) {
  if (start.matrix.n_rows == 0) return;
  check_order(start.matrix, "start.matrix", order);
  start.matrix.sync();
  check_start_is_finite("start.matrix", max_norm({start.matrix.values, start.matrix.n_nonzero}));
  const arma::mat& factor = start.multiplier_factor;
  if (!factor.empty() && factor.n_rows != order) {
    reject(in_field("start.multiplier_factor"), "it has {} rows, but the matrix has {} variables",
           factor.n_rows, order);
  }
  check_start_is_finite("start.multiplier_factor", square(max_norm(factor)));
}

}  // namespace

Calibration settings_of(const SparseCalibration& problem) {
  Calibration settings{.missing_is_free = problem.missing_is_free,
                       .diagonal = problem.diagonal,
                       .covariance = problem.covariance,
                       .min_eigenvalue = problem.min_eigenvalue,
                       .labels = problem.labels,
                       .keep_zeros = true,
                       .decimals = problem.decimals};
  if (const auto* number = std::get_if<double>(&problem.lower)) settings.lower = *number;
  if (const auto* number = std::get_if<double>(&problem.upper)) settings.upper = *number;
  return settings;
}

void check_sparse_input(const SparseCalibration& problem, const SparseCalibrationPoint& start,
                        std::vector<std::string>& warnings) {
  const Calibration settings = settings_of(problem);
  const std::size_t n = problem.matrix.n_rows;
  const auto check_stored = [&](const arma::sp_mat& cells, const CellRule& rule) {
    check_order(cells, rule.field, n);
    for_stored(cells, [&](std::size_t i, std::size_t j, double value) {
      if (!rule.accepts(value)) reject_cell(settings, rule, {i, j}, value);
    });
  };
  if (n == 0 || problem.matrix.n_cols != n) reject_matrix_shape(n, problem.matrix.n_cols);
  check_labels(settings, n);
  check_stored(problem.matrix, entry_rule);
  for_stored(problem.matrix, [&](std::size_t i, std::size_t j, double value) {
    if (std::isnan(value) && !problem.missing_is_free) reject_missing(settings, {i, j});
  });
  for (const auto& [bound, rule] :
       {std::pair(&problem.lower, lower_rule), {&problem.upper, upper_rule}}) {
    if (const auto* cells = std::get_if<arma::sp_mat>(bound)) {
      check_stored(*cells, rule);
    } else {
      check_bound_number(rule, std::get<double>(*bound));
    }
  }
  if (!problem.fixed.empty()) check_stored(problem.fixed, fixed_rule);
  if (problem.weights.is_vec()) {
    check_weight_vector(settings, arma::mat(problem.weights), n);
  } else if (!problem.weights.empty()) {
    check_stored(problem.weights, weight_rule);
  }
  check_diagonal_and_floor(settings, stored_diagonal(problem.matrix));
  check_sparse_start(start, n);
  warn_of_likely_mistakes(settings, SparseProbe(problem), warnings);
}

}  // namespace svip::detail::calibration
