#include "models/calibration/input_messages.hpp"
#include "models/calibration/sparse/sparse_cells.hpp"
#include "models/calibration/sparse/sparse_input.hpp"
#include "models/calibration/statement.hpp"

namespace svip::detail::calibration {
namespace {

/// Indices are the input's, unless they are said to be the model's.
class SparseBuilder {
 public:
  SparseBuilder(const SparseCalibration& problem, std::vector<std::string>& warnings)
      : problem_(problem),
        settings_(settings_of(problem)),
        messages_(settings_, model_, warnings),
        transpose_(problem.matrix.t()),
        diagonal_(stored_diagonal(problem.matrix)),
        order_(problem.matrix.n_rows) {
    if (problem.weights.is_vec()) roots_ = arma::sqrt(arma::vectorise(arma::mat(problem.weights)));
  }

  SparseModel build() {
    choose_variables();
    note_asymmetry();
    read_entries();
    check_zeros_within_bounds();
    set_scales();
    return std::move(model_);
  }

 private:
  [[nodiscard]] bool keeps_variances() const {
    return problem_.covariance || problem_.diagonal == Diagonal::keep;
  }
  [[nodiscard]] bool is_kept(std::size_t i) const { return places_[i] != factor::no_index; }

  [[nodiscard]] static double bound(const SparseCalibration::Bound& given, std::size_t i,
                                    std::size_t j, double none) {
    const auto* cells = std::get_if<arma::sp_mat>(&given);
    if (cells != nullptr) return tighter_bound(cells->at(i, j), cells->at(j, i), none);
    return i == j ? none : std::get<double>(given);
  }
  [[nodiscard]] std::pair<double, double> bounds(std::size_t i, std::size_t j) const {
    return {bound(problem_.lower, i, j, -infinity), bound(problem_.upper, i, j, infinity)};
  }
  [[nodiscard]] bool is_fixed(std::size_t i, std::size_t j) const {
    return !problem_.fixed.empty() && problem_.fixed.at(i, j) + problem_.fixed.at(j, i) > 0.0;
  }
  [[nodiscard]] double weight(std::size_t i, std::size_t j) const {
    const arma::sp_mat& W = problem_.weights;
    if (!roots_.empty()) return roots_[i] * roots_[j];
    return W.empty() ? 1.0 : root_mean_square(W.at(i, j), W.at(j, i));
  }

  /// Calls visit(i, j) for the cells off the diagonal whose bounds rule out 0. For a number that
  /// does so it only returns true.
  template <class Visit>
  [[nodiscard]] bool for_bounds_without_zero(const Visit& visit) const {
    bool holds_everywhere = false;
    for (const auto& [given, side] : {std::pair(&problem_.lower, 1.0), {&problem_.upper, -1.0}}) {
      const auto* cells = std::get_if<arma::sp_mat>(given);
      if (cells == nullptr) {
        holds_everywhere = holds_everywhere || side * std::get<double>(*given) > 0.0;
        continue;
      }
      for_stored(*cells, [&, sign = side](std::size_t i, std::size_t j, double value) {
        if (i != j && sign * value > 0.0) visit(i, j);
      });
    }
    return holds_everywhere;
  }

  /// A variable of zero variance has no correlations: its covariances can only be zero.
  void choose_variables() {
    model_.kept = arma::regspace<arma::uvec>(0, order_ - 1);
    if (keeps_variances()) {
      diagonal_ = messages_.read_variances(diagonal_);
      // Constraints that forbid a zero row are left for the proof of their contradiction.
      if (arma::any(diagonal_ == 0.0) && (problem_.covariance || allows_zero_rows())) leave_out();
    }
    model_.n = model_.kept.n_elem;
    places_.assign(order_, factor::no_index);
    for (factor::Index k = 0; k < model_.n; ++k) places_[model_.kept[k]] = k;
    if (problem_.covariance) model_.deviation = arma::sqrt(diagonal_(model_.kept));
    model_.root_weight.ones(model_.n);
    if (!roots_.empty()) model_.root_weight = roots_(model_.kept);
  }

  [[nodiscard]] bool is_in_zero_row(std::size_t i, std::size_t j) const {
    return i != j && (diagonal_[i] == 0.0 || diagonal_[j] == 0.0);
  }

  [[nodiscard]] bool allows_zero_rows() const {
    bool allows = problem_.min_eigenvalue.value_or(0.0) == 0.0;
    const auto forbid = [&](std::size_t i, std::size_t j) {
      allows = allows && !is_in_zero_row(i, j);
    };
    for_stored(problem_.matrix, [&](std::size_t i, std::size_t j, double) {
      if (is_in_zero_row(i, j) && is_fixed(i, j)) forbid(i, j);
    });
    return !for_bounds_without_zero(forbid) && allows;
  }

  void leave_out() {
    model_.kept = arma::find(diagonal_ > 0.0);
    std::vector<bool> is_cleared(order_);
    for_lower_pairs(
        problem_.matrix, transpose_, [&](std::size_t i, std::size_t j, double a, double b) {
          if (!is_in_zero_row(i, j)) return;
          if (is_fixed(i, j))
            messages_.reject_clearing_fixed(diagonal_[j] == 0.0 ? Cell{j, i} : Cell{i, j});
          is_cleared[i] = is_cleared[j] = true;
          if (const double entry = mean_of_present(a, b);
              !problem_.covariance && !std::isnan(entry))
            model_.cleared_distance2 += 2.0 * square(weight(i, j) * entry);
        });
    const arma::uvec constant = arma::find(diagonal_ == 0.0);
    for (const arma::uword i : constant) {
      if (is_cleared[i]) messages_.note_cleared(i);
    }
    messages_.note_left_out(constant[0]);
  }

  void note_asymmetry() {
    double worst = rounding_asymmetry;
    std::optional<Cell> cell;
    for_lower_pairs(problem_.matrix, transpose_,
                    [&](std::size_t i, std::size_t j, double a, double b) {
                      if (a == b) return;
                      model_.input_was_edited = true;
                      const double scale =
                          std::sqrt(std::abs(diagonal_[i])) * std::sqrt(std::abs(diagonal_[j]));
                      const double difference = std::abs(a - b) / (scale > 0.0 ? scale : 1.0);
                      if (!(difference > worst)) return;
                      worst = difference;
                      cell = {j, i};
                    });
    if (!cell) return;
    const auto [i, j] = *cell;
    messages_.warn_of_asymmetry(*cell, problem_.matrix.at(i, j), problem_.matrix.at(j, i));
  }

  /// Calls visit(i, j, value) for the entries of the model, in order.
  template <class Visit>
  void for_entries_kept(const Visit& visit) const {
    for_lower_pairs(problem_.matrix, transpose_,
                    [&](std::size_t i, std::size_t j, double a, double b) {
                      const double value = mean_of_present(a, b);
                      if (is_kept(i) && is_kept(j) && (i == j || value != 0.0)) visit(i, j, value);
                    });
  }

  void read_entries() {
    const auto* least = std::get_if<double>(&problem_.lower);
    const auto* most = std::get_if<double>(&problem_.upper);
    if (least != nullptr && most != nullptr && *least > *most)
      messages_.reject_crossed(std::nullopt, *least, *most);
    model_.columns = factor::gather_lists(model_.n, [&](const auto& add) {
      for_entries_kept([&](std::size_t i, std::size_t j, double) { add(places_[j], places_[i]); });
    });
    for (arma::vec* entries : {&model_.target, &model_.lower, &model_.upper, &model_.weight})
      entries->set_size(model_.size());
    std::size_t k = 0;
    bool has_gap = false;
    for_entries_kept([&](std::size_t i, std::size_t j, double value) {
      read_entry(k++, i, j, i == j ? diagonal_[j] : value);
      has_gap = has_gap || (i != j && std::isnan(value));
    });
    if (has_gap) messages_.warn_of_arbitrary_fill();
  }

  void read_entry(std::size_t k, std::size_t i, std::size_t j, double value) {
    if (problem_.covariance) {
      value = i == j ? 1.0 : value / (model_.deviation[places_[i]] * model_.deviation[places_[j]]);
      if (std::isinf(value)) InputMessages::reject_overflow();
    }
    const bool is_missing = std::isnan(value);
    model_.target[k] = is_missing ? 0.0 : value;
    model_.weight[k] = is_missing ? 0.0 : weight(i, j);
    if (i == j && problem_.diagonal != Diagonal::free) {
      model_.lower[k] = model_.upper[k] = problem_.diagonal == Diagonal::one ? 1.0 : value;
      return;
    }
    auto [lower, upper] = bounds(i, j);
    if (lower > upper) messages_.reject_crossed(Cell{j, i}, lower, upper);
    if (is_fixed(i, j)) {
      if (is_missing) messages_.reject_fixed_missing({i, j});
      if (messages_.is_outside(value, lower, upper))
        messages_.reject_outside({j, i}, value, lower, upper);
      lower = upper = value;
    }
    model_.lower[k] = lower;
    model_.upper[k] = upper;
  }

  void check_zeros_within_bounds() const {
    const auto check = [&](std::size_t i, std::size_t j) {
      const double value = mean_of_present(problem_.matrix.at(i, j), problem_.matrix.at(j, i));
      if (!is_kept(i) || !is_kept(j) || value != 0.0) return;
      const auto [lower, upper] = bounds(i, j);
      messages_.reject_outside({std::min(i, j), std::max(i, j)}, 0.0, lower, upper);
    };
    if (!for_bounds_without_zero(check)) return;
    // This ends at the first zero, so it visits no more cells than are stored.
    for (std::size_t j = 0; j < model_.n; ++j) {
      for (std::size_t i = j + 1; i < model_.n; ++i) check(model_.kept[i], model_.kept[j]);
    }
  }

  /// In the model's variables.
  [[nodiscard]] arma::vec free_units() const {
    const arma::vec sizes = arma::abs(model_.clipped(model_.target));
    const arma::vec own =
        arma::clamp(model_.diagonal_of(sizes), problem_.min_eigenvalue.value_or(0.0), infinity);
    arma::vec unit = own;
    model_.for_each([&](std::size_t k, std::size_t i, std::size_t j) {
      unit[i] = std::max(unit[i], needed_variance(sizes[k], own[j]));
      unit[j] = std::max(unit[j], needed_variance(sizes[k], own[i]));
    });
    return unit;
  }

  /// The geometric mean of those that are given and positive.
  [[nodiscard]] double typical_element_weight() const {
    if (!roots_.empty()) return 1.0;
    double mean_log = 0.0;
    double count = 0.0;
    for_stored(problem_.weights, [&](std::size_t i, std::size_t j, double) {
      if (is_kept(i) && is_kept(j)) mean_log += (std::log(weight(i, j)) - mean_log) / ++count;
    });
    return std::exp(mean_log);
  }

  void set_scales() {
    if (model_.n == 0) return;
    const bool is_free = problem_.diagonal == Diagonal::free;
    for (std::size_t j = 0; j < model_.n && is_free; ++j) {
      const std::size_t k = model_.diagonal(j);
      messages_.check_free_diagonal(j, model_.weight[k], model_.upper[k]);
    }
    model_.set_scales(is_free ? free_units() : model_.diagonal_of(model_.upper),
                      typical_element_weight(), problem_.min_eigenvalue,
                      !problem_.covariance && model_.n < order_);
  }

  const SparseCalibration& problem_;
  Calibration settings_;
  SparseModel model_;
  InputMessages messages_;
  arma::sp_mat transpose_;
  arma::vec diagonal_;
  std::size_t order_;
  arma::vec roots_;         // of the weights, if they are a vector
  factor::Indices places_;  // in the model
};

}  // namespace

SparseModel make_sparse_model(const SparseCalibration& problem,
                              std::vector<std::string>& warnings) {
  return SparseBuilder(problem, warnings).build();
}

}  // namespace svip::detail::calibration
