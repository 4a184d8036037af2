#include "models/calibration/model.hpp"

#include <cmath>
#include <cstring>

#include "models/calibration/input_checks.hpp"
#include "models/calibration/input_messages.hpp"
#include "models/calibration/likely_mistakes.hpp"

namespace svip::detail::calibration {
namespace {

/// Row i and column i of a matrix, side by side.
arma::mat cross_of(const Cells& cells, std::size_t i) {
  return arma::join_rows(row_of(cells, i), column_of(cells, i));
}

/// Whether each entry of row i is fixed, as it stands or in its mirror image.
arma::uvec fixed_in_row(const Statement& statement, std::size_t i) {
  const arma::mat& fixed = statement.problem.fixed;
  if (!statement.has(fixed)) return arma::zeros<arma::uvec>(statement.order());
  return arma::sum(cross_of(statement.cells(fixed), i), 1) > 0.0;
}

/// Whether the floor, the bounds and the fixed entries all let row i be zero.
bool allows_zero_row(const Statement& statement, std::size_t i) {
  const Calibration& problem = statement.problem;
  const auto cross = [&](const Calibration::Bound& bound) {
    const auto* own = std::get_if<arma::mat>(&bound);
    return own != nullptr
               ? cross_of(statement.cells(*own), i)
               : arma::mat(statement.order(), 2, arma::fill::value(std::get<double>(bound)));
  };
  const arma::mat lower = cross(problem.lower);
  const arma::mat upper = cross(problem.upper);
  const arma::mat entries = cross_of(statement.matrix(), i);
  const arma::uvec fixed = fixed_in_row(statement, i);
  for (std::size_t k = 0; k < entries.n_elem; ++k) {
    const std::size_t j = k % statement.order();
    if (j != i && (lower[k] > 0.0 || upper[k] < 0.0 || (fixed[j] != 0 && entries[k] != 0.0)))
      return false;
  }
  return problem.min_eigenvalue.value_or(0.0) == 0.0;
}

arma::vec square_weights_in_row(const Statement& statement, std::size_t i) {
  const arma::mat& W = statement.problem.weights;
  if (!statement.has(W)) return arma::ones(statement.order());
  if (statement.has_weight_vector()) return W[i] * arma::vectorise(W);
  return arma::mean(arma::square(cross_of(statement.cells(W), i)), 1);
}

class ModelBuilder {
 public:
  ModelBuilder(const Statement& statement, std::vector<std::string>& warnings)
      : statement_(statement), problem_(statement.problem), warnings_(warnings) {}

  Model build() {
    choose_variables();
    read_target();
    warn_of_likely_mistakes(statement_, warnings_);
    const SymmetricMatrix fixed = read_fixed();
    read_weights(fixed);
    model_.lower = read_bound(problem_.lower, -infinity);
    model_.upper = read_bound(problem_.upper, infinity);
    check_bound_order();
    set_diagonal();
    if (!fixed.empty()) fix_entries(fixed);
    set_scales();
    share_with_input();
    return std::move(model_);
  }

 private:
  /// In the input.
  [[nodiscard]] Cell cell(std::size_t i, std::size_t j) const {
    return {model_.kept[i], model_.kept[j]};
  }

  template <class Combine>
  [[nodiscard]] SymmetricMatrix read(const arma::mat& own, const Combine& combine) const {
    return kept_part(model_, symmetrised(statement_.cells(own), combine));
  }

  [[nodiscard]] bool keeps_variances() const {
    return problem_.covariance || problem_.diagonal == Diagonal::keep;
  }

  /// A variable of zero variance has no correlations: its covariances can only be zero.
  void choose_variables() {
    model_.kept = arma::regspace<arma::uvec>(0, problem_.matrix.n_rows - 1);
    if (keeps_variances()) {
      variances_ = messages_.read_variances(diagonal_of(statement_.matrix()));
      const arma::uvec constant = arma::find(variances_ == 0.0);
      const auto may_vanish = [&](arma::uword i) { return allows_zero_row(statement_, i); };
      // Constraints that forbid a zero row are left for the proof of their contradiction.
      if (!constant.empty() &&
          (problem_.covariance || std::all_of(constant.begin(), constant.end(), may_vanish)))
        leave_out(constant);
    }
    if (problem_.covariance) model_.deviation = arma::sqrt(variances_(model_.kept));
    model_.n = model_.kept.n_elem;
    model_.layout = statement_.layout.with_order(model_.n);
  }

  void leave_out(const arma::uvec& constant) {
    model_.kept = arma::find(variances_ > 0.0);
    for (const arma::uword i : constant) clear_variable(i);
    messages_.note_left_out(constant[0]);
  }

  void clear_variable(std::size_t i) {
    const arma::mat entries = cross_of(statement_.matrix(), i);
    const arma::vec weights2 = square_weights_in_row(statement_, i);
    const arma::uvec fixed = fixed_in_row(statement_, i);
    bool cleared = false;
    for (std::size_t j = 0; j < entries.n_rows; ++j) {
      if (j == i || (entries(j, 0) == 0.0 && entries(j, 1) == 0.0)) continue;
      cleared = true;
      const double entry = mean_of_present(entries(j, 0), entries(j, 1));
      // A pair of cleared variables is met twice.
      if (!problem_.covariance && !std::isnan(entry))
        model_.cleared_distance2 += (variances_[j] > 0.0 ? 2.0 : 1.0) * weights2[j] * square(entry);
      if (fixed[j] != 0) messages_.reject_clearing_fixed({i, j});
    }
    if (cleared) messages_.note_cleared(i);
  }

  void read_target() {
    SymmetricMatrix mean =
        symmetrised(statement_.matrix(), [](double a, double b) { return mean_of_present(a, b); });
    if (team().any(!std::ranges::equal(mean.own(), problem_.matrix))) note_asymmetry(mean);
    SymmetricMatrix& target = model_.target = kept_part(model_, std::move(mean));
    if (!problem_.covariance) {
      if (keeps_variances()) target.set_diagonal(variances_(model_.kept));
      return;
    }
    const arma::vec& deviation = model_.deviation;
    for_columns(model_.layout, [&](std::size_t j) {
      for (std::size_t i = 0; i < model_.n; ++i) target.at(i, j) /= deviation[i] * deviation[j];
      target.at(j, j) = 1.0;
    });
    if (team().any(target.own().has_inf())) InputMessages::reject_overflow();
  }

  void note_asymmetry(const SymmetricMatrix& mean) {
    model_.input_was_edited = true;
    const Cells matrix = statement_.matrix();
    const arma::vec root = arma::sqrt(arma::abs(diagonal_of(matrix)));
    const std::optional<Cell> worst =
        highest_cell(statement_.layout, rounding_asymmetry, [&](std::size_t i, std::size_t j) {
          const double difference = i < j ? 2.0 * std::abs(matrix.at(i, j) - mean.at(i, j)) : 0.0;
          const double scale = root[i] * root[j];
          return scale > 0.0 ? difference / scale : difference;
        });
    if (!worst) return;
    const auto [i, j] = *worst;
    const double above = entry_of(matrix, i, j);
    messages_.warn_of_asymmetry(*worst, above, entry_of(matrix, j, i));
  }

  void read_weights(const SymmetricMatrix& fixed) {
    const arma::mat& weights = problem_.weights;
    model_.root_weight.ones(model_.n);
    if (statement_.has_weight_vector()) {
      model_.root_weight = arma::sqrt(weights.elem(model_.kept));
    } else if (statement_.has_weight_matrix()) {
      model_.element_weight =
          read(weights, [](double a, double b) { return root_mean_square(a, b); });
    }
    arma::mat& target = model_.target.own();
    if (!(problem_.missing_is_free || problem_.complete_missing) || !team().any(target.has_nan()))
      return;
    if (!fixed.empty()) check_none_fixed_is_missing(fixed);
    const auto is_gap = [&](std::size_t i, std::size_t j) {
      return i != j && std::isnan(model_.target.at(i, j));
    };
    if (first_cell(model_.layout, is_gap)) messages_.warn_of_arbitrary_fill();
    const arma::uvec missing = arma::find_nonfinite(target);
    if (model_.element_weight.empty()) model_.element_weight = {model_.layout, 1.0};
    model_.element_weight.own()(missing).zeros();
    target(missing).zeros();
  }

  /// Positive where an entry keeps its value; empty if none is said to.
  [[nodiscard]] SymmetricMatrix read_fixed() const {
    const bool is_given = statement_.has(problem_.fixed);
    if (!is_given && !problem_.keep_zeros) return {};
    SymmetricMatrix fixed = is_given
                                ? read(problem_.fixed, [](double a, double b) { return a + b; })
                                : SymmetricMatrix(model_.layout, 0.0);
    // Unless it is free, the diagonal mode settles the diagonal.
    const arma::vec diagonal = problem_.diagonal == Diagonal::free
                                   ? fixed.diagonal()
                                   : arma::vec(model_.n, arma::fill::zeros);
    if (problem_.keep_zeros) {
      for_entries(fixed.own().n_elem, [&, flags = fixed.data()](std::size_t k) {
        flags[k] += model_.target.own()[k] == 0.0 ? 1.0 : 0.0;
      });
    }
    fixed.set_diagonal(diagonal);
    return fixed;
  }

  void check_none_fixed_is_missing(const SymmetricMatrix& fixed) const {
    const std::optional<Cell> found = first_cell(model_.layout, [&](std::size_t i, std::size_t j) {
      return fixed.at(i, j) > 0.0 && std::isnan(model_.target.at(i, j));
    });
    if (found) messages_.reject_fixed_missing(cell(found->row, found->column));
  }

  [[nodiscard]] Table read_bound(const Calibration::Bound& bound, double none) const {
    Table table{.diagonal = arma::vec(model_.n, arma::fill::value(none))};
    if (const auto* cells = std::get_if<arma::mat>(&bound)) {
      table.full = read(*cells, [=](double a, double b) { return tighter_bound(a, b, none); });
      if (problem_.diagonal == Diagonal::free) table.diagonal = table.full.diagonal();
    } else {
      table.off_diagonal = std::get<double>(bound);
    }
    return table;
  }

  /// `relax` widens such bounds before any route sees them.
  [[nodiscard]] bool may_cross(std::size_t i, std::size_t j) const {
    return problem_.relax && i != j;
  }

  void check_bound_order() const {
    const Table& lower = model_.lower;
    const Table& upper = model_.upper;
    if (lower.full.empty() && upper.full.empty()) {
      if (lower.off_diagonal <= upper.off_diagonal || problem_.relax) return;
      messages_.reject_crossed(std::nullopt, lower.off_diagonal, upper.off_diagonal);
    }
    const std::optional<Cell> crossed =
        first_cell(model_.layout, [&](std::size_t i, std::size_t j) {
          return lower(i, j) > upper(i, j) && !may_cross(i, j);
        });
    if (!crossed) return;
    const auto [least, most] = bounds_at(*crossed);
    messages_.reject_crossed(cell(crossed->column, crossed->row), least, most);
  }

  [[nodiscard]] std::array<double, 2> bounds_at(const Cell& at) const {
    const auto entry = [&](const Table& table) {
      return from_owner(model_.layout, at.column, [&] { return table(at.row, at.column); });
    };
    return {entry(model_.lower), entry(model_.upper)};
  }

  void set_diagonal() {
    if (problem_.diagonal == Diagonal::free) return;
    arma::vec diagonal = model_.target.diagonal();
    if (problem_.diagonal == Diagonal::one) diagonal.ones();
    model_.lower.diagonal = model_.upper.diagonal = diagonal;
  }

  void fix_entries(const SymmetricMatrix& fixed) {
    check_fixed_within_bounds(fixed);
    const arma::uvec fixed_diagonal = arma::find(fixed.diagonal());
    for (Table* table : {&model_.lower, &model_.upper}) {
      if (table->full.empty()) table->full = {model_.layout, table->off_diagonal};
      table->diagonal(fixed_diagonal) = model_.target.diagonal().elem(fixed_diagonal);
    }
    for_entries(fixed.own().n_elem, [&, lower = model_.lower.full.data(),
                                     upper = model_.upper.full.data()](std::size_t k) {
      if (fixed.own()[k] == 0.0) return;
      const double value = model_.target.own()[k];
      const bool crosses = messages_.is_outside(value, lower[k], upper[k]);
      lower[k] = crosses ? std::max(lower[k], value) : value;
      upper[k] = crosses ? std::min(upper[k], value) : value;
    });
  }

  void check_fixed_within_bounds(const SymmetricMatrix& fixed) const {
    const std::optional<Cell> outside = first_cell(model_.layout, [&](std::size_t i,
                                                                      std::size_t j) {
      return fixed.at(i, j) > 0.0 && !may_cross(i, j) &&
             messages_.is_outside(model_.target.at(i, j), model_.lower(i, j), model_.upper(i, j));
    });
    if (!outside) return;
    const auto [least, most] = bounds_at(*outside);
    messages_.reject_outside(cell(outside->column, outside->row),
                             entry_of(model_.target.cells(), outside->row, outside->column), least,
                             most);
  }

  /// The size that a free diagonal takes: its own, or what a covariance needs.
  [[nodiscard]] arma::vec free_units() const {
    const auto size = [&](std::size_t i, std::size_t j) {
      const double entry = std::abs(model_.clipped(model_.target.at(i, j), i, j));
      return i == j ? std::max(entry, problem_.min_eigenvalue.value_or(0.0)) : entry;
    };
    const arma::vec own = by_column(model_.layout, [&](std::size_t j) { return size(j, j); });
    return by_column(model_.layout, [&](std::size_t j) {
      double unit = own[j];
      for (std::size_t i = 0; i < model_.n; ++i)
        unit = std::max(unit, needed_variance(size(i, j), own[i]));
      return unit;
    });
  }

  /// The geometric mean of those that are positive.
  [[nodiscard]] double typical_element_weight() const {
    if (model_.element_weight.empty()) return 1.0;
    const auto [logs, count] = sum_symmetric<2>(model_.layout, [&](std::size_t i, std::size_t j) {
      const double weight = model_.element_weight.at(i, j);
      return weight > 0.0 ? std::array{std::log(weight), 1.0} : std::array{0.0, 0.0};
    });
    return count > 0.0 ? std::exp(logs / count) : 1.0;
  }

  void set_scales() {
    if (model_.n == 0) return;
    const bool is_free = problem_.diagonal == Diagonal::free;
    if (is_free) {
      const arma::vec weights = model_.diagonal_weights();
      for (std::size_t i = 0; i < model_.n; ++i)
        messages_.check_free_diagonal(i, weights[i], model_.upper.diagonal[i]);
    }
    model_.set_scales(is_free ? free_units() : model_.upper.diagonal, typical_element_weight(),
                      problem_.min_eigenvalue,
                      !problem_.covariance && model_.n < statement_.order());
  }

  /// Most inputs are symmetric and need no edit, so the model can do without its copies.
  void share_with_input() {
    const auto share = [](SymmetricMatrix& copy, const arma::mat* given) {
      if (given == nullptr || copy.own().empty() || arma::size(*given) != arma::size(copy.own()) ||
          std::memcmp(given->memptr(), copy.data(), sizeof(double) * given->n_elem) != 0)
        return;
      copy.own() =
          arma::mat(const_cast<double*>(given->memptr()), given->n_rows, given->n_cols, false);
    };
    share(model_.target, &problem_.matrix);
    share(model_.element_weight, &problem_.weights);
    share(model_.lower.full, std::get_if<arma::mat>(&problem_.lower));
    share(model_.upper.full, std::get_if<arma::mat>(&problem_.upper));
  }

  [[nodiscard]] const Team& team() const { return statement_.layout.team(); }

  const Statement& statement_;
  const Calibration& problem_;
  std::vector<std::string>& warnings_;
  Model model_;
  InputMessages messages_{problem_, model_, warnings_};
  arma::vec variances_;  // of all variables, if they are kept
};

}  // namespace

arma::vec Model::diagonal_weights() const {
  return by_column(layout, [&](std::size_t j) { return weight(j, j); });
}

SymmetricMatrix kept_part(const Model& model, SymmetricMatrix whole) {
  return whole.layout().order() == model.n ? std::move(whole) : whole.select(model.kept);
}

Model make_model(const Statement& statement, std::vector<std::string>& warnings) {
  check_input(statement);
  return ModelBuilder(statement, warnings).build();
}

}  // namespace svip::detail::calibration
