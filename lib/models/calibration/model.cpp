#include "models/calibration/model.hpp"

#include <cmath>

#include "linalg/graded_eigen.hpp"
#include "linalg/packed.hpp"
#include "models/calibration/input_checks.hpp"
#include "models/calibration/likely_mistakes.hpp"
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

/// Whether the floor, the bounds and the fixed entries all let row i be zero.
bool allows_zero_row(const Calibration& problem, std::size_t i) {
  const auto at = [](const Calibration::Bound& bound, std::size_t row, std::size_t column) {
    const auto* cells = std::get_if<arma::mat>(&bound);
    return cells != nullptr ? cells->at(row, column) : std::get<double>(bound);
  };
  const auto forbids = [&](std::size_t row, std::size_t column) {
    const bool is_fixed =
        !problem.fixed.empty() && problem.fixed(row, column) + problem.fixed(column, row) > 0.0;
    return at(problem.lower, row, column) > 0.0 || at(problem.upper, row, column) < 0.0 ||
           (is_fixed && problem.matrix(row, column) != 0.0);
  };
  for (std::size_t j = 0; j < problem.matrix.n_rows; ++j) {
    if (j != i && (forbids(i, j) || forbids(j, i))) return false;
  }
  return problem.min_eigenvalue.value_or(0.0) == 0.0;
}

/// (W_ij C_ij)^2, or 0 if the entry is missing.
double cost_of_zero(const Calibration& problem, std::size_t i, std::size_t j) {
  const arma::mat& W = problem.weights;
  const double weight2 = W.empty()    ? 1.0
                         : W.is_vec() ? W[i] * W[j]
                                      : 0.5 * (square(W(i, j)) + square(W(j, i)));
  const double entry = mean_of_present(problem.matrix(i, j), problem.matrix(j, i));
  return std::isnan(entry) ? 0.0 : weight2 * square(entry);
}

class ModelBuilder {
 public:
  ModelBuilder(const Calibration& problem, std::vector<std::string>& warnings)
      : problem_(problem), warnings_(warnings) {}

  Model build() {
    choose_variables();
    read_target();
    warn_of_likely_mistakes(problem_, warnings_);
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

  [[nodiscard]] bool keeps_variances() const {
    return problem_.covariance || problem_.diagonal == Diagonal::keep;
  }

  /// A variable of zero variance has no correlations: its covariances can only be zero.
  void choose_variables() {
    model_.kept = arma::regspace<arma::uvec>(0, problem_.matrix.n_rows - 1);
    if (keeps_variances()) {
      read_variances();
      const arma::uvec constant = arma::find(variances_ == 0.0);
      const auto may_vanish = [&](arma::uword i) { return allows_zero_row(problem_, i); };
      // Constraints that forbid a zero row are left for the proof of their contradiction.
      if (!constant.empty() &&
          (problem_.covariance || std::all_of(constant.begin(), constant.end(), may_vanish)))
        leave_out(constant);
    }
    if (problem_.covariance) model_.deviation = arma::sqrt(variances_(model_.kept));
    model_.n = model_.kept.n_elem;
  }

  void leave_out(const arma::uvec& constant) {
    model_.kept = arma::find(variances_ > 0.0);
    for (const arma::uword i : constant) clear_variable(i);
    if (problem_.min_eigenvalue > 0.0) {
      warnings_.push_back(fmt::format(
          "variable {} has zero variance, so the result has an eigenvalue of 0; the floor of {} "
          "holds only for the correlations of the variables that vary",
          variable_name(problem_, constant[0]), problem_.min_eigenvalue.value_or(0.0)));
    }
  }

  void read_variances() {
    variances_ = rounded_variances(problem_.matrix);
    for (const arma::uword i : arma::uvec(arma::find(problem_.matrix.diag() < 0.0))) {
      model_.input_was_edited = true;
      warnings_.push_back(fmt::format(
          "the variance of variable {} is {}, negative only by rounding; it is taken as zero",
          variable_name(problem_, i), problem_.matrix(i, i)));
    }
  }

  void clear_variable(std::size_t i) {
    const arma::mat& matrix = problem_.matrix;
    bool cleared = false;
    for (std::size_t j = 0; j < matrix.n_rows; ++j) {
      if (j == i || (matrix(i, j) == 0.0 && matrix(j, i) == 0.0)) continue;
      cleared = true;
      // A pair of cleared variables is met twice.
      if (!problem_.covariance)
        model_.cleared_distance2 +=
            (variances_[j] > 0.0 ? 2.0 : 1.0) * cost_of_zero(problem_, i, j);
      if (!problem_.fixed.empty() && problem_.fixed(i, j) + problem_.fixed(j, i) > 0.0) {
        reject(in_field("fixed"), "{} must become 0, because variable {} has zero variance",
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
    if (!problem_.covariance) {
      if (keeps_variances()) model_.target.diag() = variances_(model_.kept);
      return;
    }
    const arma::vec& deviation = model_.deviation;
    for_columns(model_.n, [&](std::size_t j) {
      for (std::size_t i = 0; i < model_.n; ++i)
        model_.target.at(i, j) /= deviation[i] * deviation[j];
      model_.target.at(j, j) = 1.0;
    });
    if (!model_.target.empty() && model_.target.has_inf()) {
      reject(in_field("matrix"),
             "a covariance is too large for its variances: the correlation overflows");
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
      reject(in_field("lower"), "the bound {} is above the upper bound {}", lower.off_diagonal,
             upper.off_diagonal);
    }
    for (std::size_t j = 0; j < model_.n; ++j) {
      for (std::size_t i = j; i < model_.n; ++i) {
        if (lower(i, j) <= upper(i, j)) continue;
        reject(in_field("lower"), "at {} the bound {} is above the upper bound {}", cell(j, i),
               lower(i, j), upper(i, j));
      }
    }
  }

  void set_diagonal() {
    if (problem_.diagonal == Diagonal::free) return;
    arma::vec diagonal = model_.target.diag();
    if (problem_.diagonal == Diagonal::one) diagonal.ones();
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
        reject(in_field("fixed"), "{} is missing, so it has no value to keep", cell(i, j));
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
      reject(in_field("fixed"), "{} keeps the value {}, which is outside its bounds [{}, {}]",
             cell(j, i), value, model_.lower(i, j), model_.upper(i, j));
    }
    for (Table* table : {&model_.lower, &model_.upper}) {
      table->full(i, j) = table->full(j, i) = value;
      if (i == j) table->diagonal[i] = value;
    }
  }

  /// The size that a free diagonal takes: its own, or what a covariance needs beside the other
  /// variance, C_ij^2 / C_jj; or |C_ij|, if that variance must grow too.
  [[nodiscard]] arma::vec free_units() const {
    const auto size = [&](std::size_t i, std::size_t j) {
      const double entry = std::abs(model_.clipped(model_.target.at(i, j), i, j));
      return i == j ? std::max(entry, problem_.min_eigenvalue.value_or(0.0)) : entry;
    };
    arma::vec own(model_.n);
    for (std::size_t i = 0; i < model_.n; ++i) own[i] = size(i, i);
    arma::vec unit = own;
    for_columns(model_.n, [&](std::size_t j) {
      for (std::size_t i = 0; i < model_.n; ++i) {
        const double entry = size(i, j);
        if (entry > 0.0) unit[j] = std::max(unit[j], entry * (entry / std::max(own[i], entry)));
      }
    });
    return unit;
  }

  void set_scales() {
    if (model_.n == 0) return;
    arma::vec& unit = model_.unit;
    unit = model_.upper.diagonal;
    if (problem_.diagonal == Diagonal::free) {
      for (std::size_t i = 0; i < model_.n; ++i) {
        if (model_.weight(i, i) == 0.0 && unit[i] == infinity) {
          reject(in_field("diagonal"),
                 "that of variable {} is free, with no weight and no upper bound, so there may be "
                 "no nearest matrix",
                 variable_name(problem_, i));
        }
      }
      unit = free_units();
    }
    // A row of zeros has no scale of its own, and borrows the smallest.
    const arma::vec positive = arma::nonzeros(unit);
    unit.replace(0.0, positive.empty() ? 1.0 : positive.min());
    model_.floor_is_default = !problem_.min_eigenvalue;
    // A zero row that is left out keeps an eigenvalue at 0, on the scale that the floor refers to.
    const bool is_singular = !problem_.covariance && model_.n < problem_.matrix.n_rows;
    model_.floor = problem_.min_eigenvalue.value_or(is_singular ? 0.0 : default_floor * unit.min());

    const arma::vec rank_one = arma::nonzeros(arma::square(model_.root_weight) % unit);
    const arma::vec elements = arma::nonzeros(model_.element_weight);
    const auto mean_log = [](const arma::vec& v) {
      return v.empty() ? 0.0 : arma::mean(arma::log(v));
    };
    const double element = std::exp(mean_log(elements));
    model_.typical_weight = std::exp(mean_log(rank_one)) * element;
    model_.mean_weight = (rank_one.empty() ? 1.0 : arma::mean(rank_one)) * element;
    model_.spread = rank_one.empty() ? 1.0 : rank_one.max() / rank_one.min();
    model_.is_graded = are_graded(rank_one);
  }

  const Calibration& problem_;
  std::vector<std::string>& warnings_;
  Model model_;
  arma::vec variances_;  // of all variables, if they are kept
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
