#include "models/calibration/model.hpp"

#include <cmath>

#include "linalg/packed.hpp"
#include "models/calibration/input_checks.hpp"
#include "support/errors.hpp"

namespace svip::detail::calibration {
namespace {

constexpr double default_floor = 1e-8;
/// Differences this small, on the correlation scale, are the rounding of a saved file.
constexpr double rounding_asymmetry = 1e-6;

/// The symmetric matrix of combine(a_ij, a_ji) over the kept variables.
template <class Combine>
arma::mat symmetrised(const arma::mat& cells, const arma::uvec& kept, const Combine& combine) {
  const std::size_t n = kept.n_elem;
  arma::mat result(n, n, arma::fill::none);
  for_lower_tiles(n, [&](std::size_t i, std::size_t j) {
    result.at(i, j) = result.at(j, i) =
        combine(cells.at(kept[i], kept[j]), cells.at(kept[j], kept[i]));
  });
  return result;
}

class ModelBuilder {
 public:
  ModelBuilder(const Calibration& problem, std::vector<std::string>& warnings)
      : problem_(problem), warnings_(warnings) {}

  Model build() {
    choose_variables();
    read_target();
    read_weights();
    model_.lower = read_bound(problem_.lower, -infinity);
    model_.upper = read_bound(problem_.upper, infinity);
    check_bound_order();
    set_diagonal();
    if (!problem_.fixed.empty()) fix_entries();
    set_scales();
    return std::move(model_);
  }

 private:
  [[nodiscard]] std::string cell(std::size_t i, std::size_t j) const {
    return cell_name(problem_, model_.kept[i], model_.kept[j]);
  }

  /// A variable of zero variance has no correlations: its covariances can only be zero.
  void choose_variables() {
    const arma::mat& matrix = problem_.matrix;
    const arma::vec variances = matrix.diag();
    model_.kept = arma::regspace<arma::uvec>(0, matrix.n_rows - 1);
    if (problem_.covariance) {
      model_.kept = arma::find(variances > 0.0);
      model_.deviation = arma::sqrt(variances(model_.kept));
      for (const arma::uword i : arma::uvec(arma::find(variances == 0.0))) clear_variable(i);
    }
    model_.n = model_.kept.n_elem;
  }

  void clear_variable(std::size_t i) {
    const arma::mat& matrix = problem_.matrix;
    bool cleared = false;
    for (std::size_t j = 0; j < matrix.n_rows; ++j) {
      if (matrix(i, j) == 0.0 && matrix(j, i) == 0.0) continue;
      cleared = true;
      if (!problem_.fixed.empty() && problem_.fixed(i, j) + problem_.fixed(j, i) > 0.0) {
        reject("fixed: {} must become 0, because variable {} has zero variance",
               cell_name(problem_, i, j), variable_name(problem_, i));
      }
    }
    if (!cleared) return;
    model_.input_was_edited = true;
    warnings_.push_back(
        fmt::format("variable {} has zero variance, so its covariances are set to 0",
                    variable_name(problem_, i)));
  }

  void read_target() {
    model_.target = symmetrised(problem_.matrix, model_.kept, mean_of_present);
    if (!problem_.matrix.is_symmetric()) note_asymmetry();
    if (!problem_.covariance) return;
    const arma::vec& deviation = model_.deviation;
    for_columns(model_.n, [&](std::size_t j) {
      for (std::size_t i = 0; i < model_.n; ++i)
        model_.target.at(i, j) /= deviation[i] * deviation[j];
      model_.target.at(j, j) = 1.0;
    });
    if (!model_.target.empty() && model_.target.has_inf()) {
      reject("matrix: a covariance is too large for its variances: the correlation overflows");
    }
  }

  void note_asymmetry() {
    model_.input_was_edited = true;
    const arma::mat& matrix = problem_.matrix;
    double worst = rounding_asymmetry;
    std::string warning;
    for (std::size_t j = 0; j < matrix.n_rows; ++j) {
      for (std::size_t i = 0; i < j; ++i) {
        const double difference = std::abs(matrix.at(i, j) - matrix.at(j, i));
        const double scale = std::sqrt(std::abs(matrix.at(i, i) * matrix.at(j, j)));
        const double relative = scale > 0.0 ? difference / scale : difference;
        if (!(relative > worst)) continue;
        worst = relative;
        warning = fmt::format(
            "the matrix is not symmetric, and was averaged with its transpose; the worst cell is "
            "{}, with {} against {}",
            cell_name(problem_, i, j), matrix.at(i, j), matrix.at(j, i));
      }
    }
    if (!warning.empty()) warnings_.push_back(std::move(warning));
  }

  void read_weights() {
    const arma::mat& weights = problem_.weights;
    model_.root_weight.ones(model_.n);
    if (weights.is_vec() && !weights.empty()) {
      model_.root_weight = arma::sqrt(weights.elem(model_.kept));
    } else if (!weights.empty()) {
      // The root mean square leaves the objective of a symmetric X as it is.
      model_.element_weight = symmetrised(weights, model_.kept, [](double a, double b) {
        return a == b ? a : std::sqrt(0.5 * (a * a + b * b));
      });
    }
    if (!problem_.missing_is_free || !model_.target.has_nan()) return;
    missing_ = arma::find_nonfinite(model_.target);
    if (model_.element_weight.empty()) model_.element_weight.ones(model_.n, model_.n);
    model_.element_weight(missing_).zeros();
    model_.target(missing_).zeros();
  }

  [[nodiscard]] Table read_bound(const Calibration::Bound& bound, double none) const {
    Table table{.diagonal = arma::vec(model_.n, arma::fill::value(none))};
    if (const auto* cells = std::get_if<arma::mat>(&bound)) {
      table.full = symmetrised(*cells, model_.kept, [=](double a, double b) {
        return none < 0.0 ? std::fmax(std::fmax(a, b), none) : std::fmin(std::fmin(a, b), none);
      });
      if (problem_.diagonal == Diagonal::free) table.diagonal = table.full.diag();
    } else {
      table.off_diagonal = std::get<double>(bound);
    }
    return table;
  }

  void check_bound_order() const {
    const Table& lower = model_.lower;
    const Table& upper = model_.upper;
    if (lower.full.empty() && upper.full.empty()) {
      if (lower.off_diagonal <= upper.off_diagonal) return;
      reject("lower: the bound {} is above the upper bound {}", lower.off_diagonal,
             upper.off_diagonal);
    }
    for (std::size_t j = 0; j < model_.n; ++j) {
      for (std::size_t i = j; i < model_.n; ++i) {
        if (lower(i, j) <= upper(i, j)) continue;
        reject("lower: at {} the bound {} is above the upper bound {}", cell(j, i), lower(i, j),
               upper(i, j));
      }
    }
  }

  void set_diagonal() {
    if (problem_.diagonal == Diagonal::free) return;
    arma::vec diagonal = model_.target.diag();
    if (problem_.diagonal == Diagonal::one) {
      const arma::uvec unusual = arma::find(arma::abs(diagonal - 1.0) > 0.01 && diagonal != 0.0, 1);
      if (!unusual.empty()) {
        warnings_.push_back(fmt::format(
            "the diagonal is not 1 (variable {} has {}), and is set to 1; if this is a covariance "
            "matrix, use --covariance",
            variable_name(problem_, unusual[0]), diagonal[unusual[0]]));
      }
      diagonal.ones();
    }
    model_.lower.diagonal = model_.upper.diagonal = diagonal;
  }

  void fix_entries() {
    for (Table* table : {&model_.lower, &model_.upper}) {
      if (!table->full.empty()) continue;
      table->full = arma::mat(model_.n, model_.n, arma::fill::value(table->off_diagonal));
    }
    const arma::mat fixed =
        symmetrised(problem_.fixed, model_.kept, [](double a, double b) { return a + b; });
    for (const arma::uword k : missing_) {
      const std::size_t i = k % model_.n;
      const std::size_t j = k / model_.n;
      if (fixed[k] > 0.0 && (i != j || problem_.diagonal == Diagonal::free)) {
        reject("fixed: {} is missing, so it has no value to keep", cell(i, j));
      }
    }
    for (std::size_t j = 0; j < model_.n; ++j) {
      for (std::size_t i = j; i < model_.n; ++i) {
        // Unless it is free, the diagonal mode settles the diagonal.
        if (fixed(i, j) > 0.0 && (i != j || problem_.diagonal == Diagonal::free)) fix_entry(i, j);
      }
    }
  }

  void fix_entry(std::size_t i, std::size_t j) {
    const double value = model_.target(i, j);
    // Dividing by the deviations may have pushed a correlation a few bits past its bound.
    const double rounding = problem_.covariance ? 8.0 * epsilon : 0.0;
    if (std::abs(model_.clipped(value, i, j) - value) > rounding) {
      reject("fixed: {} keeps the value {}, which is outside its bounds [{}, {}]", cell(j, i),
             value, model_.lower(i, j), model_.upper(i, j));
    }
    for (Table* table : {&model_.lower, &model_.upper}) {
      table->full(i, j) = table->full(j, i) = value;
      if (i == j) table->diagonal[i] = value;
    }
  }

  void set_scales() {
    if (model_.n == 0) return;
    arma::vec& unit = model_.unit;
    unit = model_.upper.diagonal;
    if (problem_.diagonal == Diagonal::free) {
      for (std::size_t i = 0; i < model_.n; ++i) {
        if (model_.weight(i, i) == 0.0 && unit[i] == infinity) {
          reject(
              "diagonal: that of variable {} is free, with no weight and no upper bound, so "
              "there may be no nearest matrix",
              variable_name(problem_, i));
        }
      }
      unit.fill(std::max(max_norm(model_.target), model_.lower.diagonal.max()));
    }
    unit.replace(0.0, unit.max() > 0.0 ? unit.max() : 1.0);
    model_.floor_is_default = !problem_.min_eigenvalue;
    model_.floor = problem_.min_eigenvalue.value_or(default_floor * std::min(1.0, unit.min()));

    const arma::vec rank_one = arma::nonzeros(arma::square(model_.root_weight) % unit);
    const arma::vec elements = arma::nonzeros(model_.element_weight);
    const auto mean_log = [](const arma::vec& v) {
      return v.empty() ? 0.0 : arma::mean(arma::log(v));
    };
    model_.typical_weight = std::exp(mean_log(rank_one) + mean_log(elements));
  }

  const Calibration& problem_;
  std::vector<std::string>& warnings_;
  Model model_;
  arma::uvec missing_;
};

}  // namespace

bool Model::has_only_diagonal_constraints() const {
  if (n == 0 || !element_weight.empty() || root_weight.min() == 0.0 ||
      arma::any(lower.diagonal != upper.diagonal) || lower.diagonal.min() <= floor) {
    return false;
  }
  // |X_ij| <= sqrt(X_ii X_jj) holds anyway.
  if (lower.full.empty() && upper.full.empty()) {
    return std::min(-lower.off_diagonal, upper.off_diagonal) >= unit.max();
  }
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t i = j + 1; i < n; ++i) {
      if (std::min(-lower(i, j), upper(i, j)) < std::sqrt(unit[i] * unit[j])) return false;
    }
  }
  return true;
}

Model make_model(const Calibration& problem, std::vector<std::string>& warnings) {
  check_input(problem);
  return ModelBuilder(problem, warnings).build();
}

}  // namespace svip::detail::calibration
