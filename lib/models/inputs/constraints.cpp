#include "models/inputs/constraints.hpp"

#include <cmath>

#include "models/calibration/input_checks.hpp"
#include "models/calibration/input_messages.hpp"
#include "models/calibration/sparse/sparse_cells.hpp"
#include "models/calibration/sparse/sparse_input.hpp"
#include "models/inputs/pair_rules.hpp"
#include "support/agreement.hpp"

namespace svip {
namespace detail {
namespace {

/// The matrices of a dense problem, of which each process holds some columns.
class DenseStorage {
 public:
  using Problem = Calibration;
  using Square = arma::mat;

  DenseStorage(const Calibration& problem, const Backend& backend) : statement_(problem, backend) {}

  [[nodiscard]] const Calibration& settings() const { return statement_.problem; }
  [[nodiscard]] const Team& team() const { return statement_.layout.team(); }
  [[nodiscard]] bool has(const Square& cells) const { return statement_.has(cells); }
  [[nodiscard]] bool has_weight_vector() const { return statement_.has_weight_vector(); }
  [[nodiscard]] bool has_its_shape(const Square& cells) const {
    return statement_.has_its_shape(cells);
  }
  [[nodiscard]] double at(const Square& cells, std::size_t i, std::size_t j) const {
    return entry_of(statement_.cells(cells), i, j);
  }
  void set(Square& cells, std::size_t i, std::size_t j, double value) const {
    if (statement_.layout.owns(j)) cells[statement_.layout.index(i, j)] = value;
  }

  template <class Entry>
  [[nodiscard]] Square filled(const Entry& entry) const {
    const Layout& layout = statement_.layout;
    Square cells(layout.order(), layout.own_count(), arma::fill::none);
    for_columns_in_order(layout, [&](std::size_t j) {
      for (std::size_t i = 0; i < layout.order(); ++i) cells[layout.index(i, j)] = entry(i, j);
    });
    return cells;
  }
  /// Whether a matrix from `filled` says something of every entry.
  [[nodiscard]] static bool fills_all() { return true; }

 private:
  calibration::Statement statement_;
};

/// Those of a sparse problem. New ones have the pattern of its matrix, with the diagonal.
class SparseStorage {
 public:
  using Problem = SparseCalibration;
  using Square = arma::sp_mat;

  explicit SparseStorage(const SparseCalibration& problem)
      : problem_(problem), settings_(calibration::settings_of(problem)) {}

  [[nodiscard]] const Calibration& settings() const { return settings_; }
  [[nodiscard]] static const Team& team() { return Team::solo(); }
  [[nodiscard]] static bool has(const Square& cells) { return !cells.empty(); }
  [[nodiscard]] bool has_weight_vector() const { return problem_.weights.is_vec(); }
  [[nodiscard]] bool has_its_shape(const Square& cells) const {
    return cells.is_square() && cells.n_rows == problem_.matrix.n_rows;
  }
  [[nodiscard]] static double at(const Square& cells, std::size_t i, std::size_t j) {
    return cells.at(i, j);
  }
  static void set(Square& cells, std::size_t i, std::size_t j, double value) {
    cells.at(i, j) = value;
  }

  template <class Entry>
  [[nodiscard]] Square filled(const Entry& entry) const {
    const Square stored = pattern();
    arma::umat places(2, stored.n_nonzero);
    arma::vec values(stored.n_nonzero);
    std::size_t k = 0;
    calibration::for_stored(stored, [&](std::size_t i, std::size_t j, double) {
      places.at(0, k) = i;
      places.at(1, k) = j;
      values[k++] = entry(i, j);
    });
    return {places, values, stored.n_rows, stored.n_cols, false};
  }
  [[nodiscard]] bool fills_all() const { return pattern().n_nonzero == problem_.matrix.n_elem; }

 private:
  [[nodiscard]] Square pattern() const {
    const Square stored = arma::spones(problem_.matrix);
    return stored + stored.t() + arma::speye(arma::size(stored));
  }

  const SparseCalibration& problem_;
  Calibration settings_;
};

/// Checks every rule against the problem before it changes anything.
template <class Storage>
class ConstraintAdder {
 public:
  using Problem = typename Storage::Problem;
  using Square = typename Storage::Square;
  using Bound = typename Problem::Bound;

  ConstraintAdder(Problem& problem, const Storage& storage,
                  const std::vector<PairConstraint>& constraints)
      : problem_(problem),
        storage_(storage),
        settings_(storage.settings()),
        constraints_(constraints) {}

  void add() {
    check_shapes();
    std::vector<Edit> edits;
    for (const PairRule& rule : shared_rules()) edits.push_back(edit_for(rule));
    const auto any = [&](double Edit::*part) {
      return std::ranges::any_of(edits, [=](const Edit& edit) { return !std::isnan(edit.*part); });
    };
    if (any(&Edit::lower)) check_expansion(problem_.lower, 1.0);
    if (any(&Edit::upper)) check_expansion(problem_.upper, -1.0);
    if (any(&Edit::lower)) write(edits, &Edit::lower, expanded(problem_.lower, -infinity));
    if (any(&Edit::upper)) write(edits, &Edit::upper, expanded(problem_.upper, infinity));
    if (any(&Edit::weight)) write(edits, &Edit::weight, expanded_weights());
    write(edits, &Edit::target, problem_.matrix);
  }

 private:
  /// The new numbers of one pair; NaN for what stays.
  struct Edit {
    std::size_t i;
    std::size_t j;
    double weight;
    double lower = std::nan("");
    double upper = std::nan("");
    double target = std::nan("");
  };

  void check_shapes() const {
    const Square& matrix = problem_.matrix;
    const std::size_t order = matrix.n_rows;
    if (order == 0 || !storage_.has_its_shape(matrix))
      calibration::reject_matrix_shape(order, matrix.n_cols);
    const auto check = [&](std::string_view field, const Square* cells) {
      if (cells != nullptr && !storage_.has_its_shape(*cells))
        calibration::reject_shape(field, cells->n_rows, cells->n_cols, order);
    };
    check("lower", std::get_if<Square>(&problem_.lower));
    check("upper", std::get_if<Square>(&problem_.upper));
    if (storage_.has(problem_.fixed)) check("fixed", &problem_.fixed);
    if (storage_.has_weight_vector()) {
      calibration::check_weight_vector(settings_, arma::mat(problem_.weights), order);
    } else if (storage_.has(problem_.weights)) {
      check("weights", &problem_.weights);
    }
  }

  [[nodiscard]] std::vector<PairRule> shared_rules() const {
    std::vector<PairRule> rules;
    on_first(storage_.team(), [&] {
      calibration::check_labels(settings_, problem_.matrix.n_rows);
      rules = resolve_constraints(constraints_, settings_.labels, problem_.matrix.n_rows);
    });
    std::size_t count = rules.size();
    storage_.team().share(&count, 1);
    rules.resize(count);
    storage_.team().share(rules.data(), count);
    return rules;
  }

  void refuse(const PairRule& rule, const std::string& reason) const {
    on_first(storage_.team(), [&] { reject_constraint(constraints_, rule.source, reason); });
  }

  [[nodiscard]] Edit edit_for(const PairRule& rule) const {
    Edit edit{rule.i, rule.j, rule.weight};
    const double value = std::isnan(rule.held) ? rule.view : rule.held;
    const double lower = std::fmax(rule.lower, rule.held);
    const double upper = std::fmin(rule.upper, rule.held);
    const double unit = unit_of(rule);
    const double entry = calibration::mean_of_present(storage_.at(problem_.matrix, rule.i, rule.j),
                                                      storage_.at(problem_.matrix, rule.j, rule.i));
    const std::optional<Settled> settled = settled_value(rule, entry, unit);
    if (lower > upper && (!settings_.relax || rule.i == rule.j)) {
      refuse(rule, rule.lower > rule.upper
                       ? fmt::format("has the lower bound {}, above its upper bound {}", rule.lower,
                                     rule.upper)
                       : fmt::format("has the value {}, which is outside its bounds", rule.held));
    }
    if (settled) {
      const double kept = settled->value;
      const bool is_excluded = (lower > kept && differ_beyond_rounding(lower, kept)) ||
                               (upper < kept && differ_beyond_rounding(upper, kept));
      if (differ_beyond_rounding(rule.view, kept) || (is_excluded && !settled->may_relax))
        refuse(rule, fmt::format("cannot be met: the entry stays at {}, {}", kept, settled->cause));
      if (!is_excluded) return edit;
    }

    const double old_lower = bound_at(problem_.lower, rule, -infinity);
    const double old_upper = bound_at(problem_.upper, rule, infinity);
    if ((lower > old_upper || upper < old_lower) && (!settings_.relax || rule.i == rule.j)) {
      refuse(rule, lower > old_upper
                       ? fmt::format("must be at least {}, but already has the upper bound {}",
                                     lower, old_upper)
                       : fmt::format("must be at most {}, but already has the lower bound {}",
                                     upper, old_lower));
    }
    if (lower > old_lower) edit.lower = lower;
    if (upper < old_upper) edit.upper = upper;
    if (!settled && (!std::isnan(rule.view) || std::isnan(entry))) {
      // A target of exactly 0 would be a zero to keep. This is 0 to any tolerance.
      constexpr double nearly_zero = 1e-30;
      const bool must_move = settings_.keep_zeros && rule.view == 0.0;
      edit.target = unit * (must_move ? nearly_zero : value);
    }
    return edit;
  }

  /// What the matrix holds for a value of 1.
  [[nodiscard]] double unit_of(const PairRule& rule) const {
    if (!settings_.covariance) return 1.0;
    const auto deviation = [&](std::size_t k) {
      return std::sqrt(std::max(storage_.at(problem_.matrix, k, k), 0.0));
    };
    const double first = deviation(rule.i);
    return first * deviation(rule.j);
  }

  /// An entry that the problem does not let move.
  struct Settled {
    double value;
    std::string_view cause;
    bool may_relax = false;
  };

  [[nodiscard]] std::optional<Settled> settled_value(const PairRule& rule, double entry,
                                                     double unit) const {
    const bool is_diagonal = rule.i == rule.j;
    if (is_diagonal && (settings_.covariance || settings_.diagonal == Diagonal::one))
      return Settled{1.0, "as it is on the diagonal of the correlations"};
    if (is_diagonal && settings_.diagonal == Diagonal::keep)
      return Settled{entry, "as the diagonal is kept"};
    if (unit == 0.0) return Settled{0.0, "as one of its variables has zero variance"};
    const bool may_relax = settings_.relax && !is_diagonal;
    if (settings_.keep_zeros && !is_diagonal && entry == 0.0)
      return Settled{0.0, "under `keep_zeros`", may_relax};
    const auto flag = [&](std::size_t i, std::size_t j) {
      return storage_.at(problem_.fixed, i, j) > 0.0;
    };
    if (storage_.has(problem_.fixed) && !std::isnan(entry) &&
        (flag(rule.i, rule.j) || flag(rule.j, rule.i)))
      return Settled{entry / unit, "as it is fixed", may_relax};
    return std::nullopt;
  }

  /// `none` is the infinity that means no bound.
  [[nodiscard]] double bound_at(const Bound& bound, const PairRule& rule, double none) const {
    const auto* cells = std::get_if<Square>(&bound);
    if (cells == nullptr) return rule.i == rule.j ? none : std::get<double>(bound);
    const double entry = storage_.at(*cells, rule.i, rule.j);
    return calibration::tighter_bound(entry, storage_.at(*cells, rule.j, rule.i), none);
  }

  /// A number that no matrix can stand for must not vanish. `side` is 1 for the lower bound.
  void check_expansion(const Bound& bound, double side) const {
    const auto* number = std::get_if<double>(&bound);
    if (number == nullptr) return;
    calibration::check_bound_number(side > 0.0 ? calibration::lower_rule : calibration::upper_rule,
                                    *number);
    if (side * *number > 0.0 && !storage_.fills_all()) {
      reject(in_field("keep_zeros"), "the zeros of the matrix are outside the {} bound {}",
             side > 0.0 ? "lower" : "upper", *number);
    }
  }

  Square& expanded(Bound& bound, double none) const {
    if (const auto* given = std::get_if<double>(&bound)) {
      const double number = *given;
      bound = storage_.filled([=](std::size_t i, std::size_t j) { return i == j ? none : number; });
    }
    return std::get<Square>(bound);
  }

  Square& expanded_weights() {
    Square& weights = problem_.weights;
    if (storage_.has(weights) && !storage_.has_weight_vector()) return weights;
    const arma::vec roots = storage_.has(weights)
                                ? arma::vec(arma::sqrt(arma::vectorise(arma::mat(weights))))
                                : arma::vec(problem_.matrix.n_rows, arma::fill::ones);
    weights = storage_.filled([&](std::size_t i, std::size_t j) { return roots[i] * roots[j]; });
    return weights;
  }

  void write(const std::vector<Edit>& edits, double Edit::*part, Square& cells) const {
    for (const Edit& edit : edits) {
      if (std::isnan(edit.*part)) continue;
      storage_.set(cells, edit.i, edit.j, edit.*part);
      storage_.set(cells, edit.j, edit.i, edit.*part);
    }
  }

  Problem& problem_;
  const Storage& storage_;
  const Calibration& settings_;
  const std::vector<PairConstraint>& constraints_;
};

}  // namespace

void add_constraints_together(Calibration& problem, const Backend& backend,
                              const std::vector<PairConstraint>& constraints) {
  const DenseStorage storage(problem, backend);
  ConstraintAdder<DenseStorage>(problem, storage, constraints).add();
}

}  // namespace detail

void add_constraints(Calibration& problem, const std::vector<PairConstraint>& constraints) {
  detail::add_constraints_together(problem, detail::Backend::one_process(), constraints);
}

void add_constraints(SparseCalibration& problem, const std::vector<PairConstraint>& constraints) {
  const detail::SparseStorage storage(problem);
  detail::ConstraintAdder<detail::SparseStorage>(problem, storage, constraints).add();
}

}  // namespace svip
