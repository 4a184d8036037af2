#include "models/inputs/series_checks.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/vector.hpp"
#include "models/calibration/input_messages.hpp"
#include "support/errors.hpp"

namespace svip::detail {
namespace {

/// With its column, which a label does not tell.
std::string series_in_column(const std::vector<std::string>& labels, std::size_t j) {
  return fmt::format("{} (column {} of the numbers)",
                     labels.empty() ? "a series" : series_name(labels, j), j + 1);
}

/// How a series moves from row to row.
struct SeriesSteps {
  explicit SeriesSteps(const arma::vec& series) : count(series.n_elem) {
    if (count < 4 || series.min() <= 0.0 || series.min() == series.max()) return;
    const arma::vec x = series / series.max();
    const arma::vec steps = arma::diff(x);
    const double squares = arma::accu(arma::square(steps));
    is_positive = true;
    is_sorted = steps.min() >= 0.0 || steps.max() <= 0.0;
    is_mostly_flat = 2 * arma::accu(steps == 0.0) > count;
    roughness = squares / arma::accu(arma::square(x - arma::mean(x)));
    growth = arma::accu(arma::square(x.tail(count - 2) - x.head(count - 2))) / squares;
    relative_step = std::sqrt(arma::mean(arma::square(steps / x.head(count - 1))));
  }

  /// Of 20 independent draws, about one series in 100,000 is this smooth. Rows that are sorted or
  /// come in groups are smooth too, but their steps are noise that does not add up.
  [[nodiscard]] bool wanders() const {
    return is_positive && count >= 20 && roughness < 0.4 && growth > 1.4 && relative_step < 0.3 &&
           !is_sorted && !is_mostly_flat;
  }

  std::size_t count;
  bool is_positive = false;
  bool is_sorted = false;
  bool is_mostly_flat = false;
  /// Von Neumann's ratio: 2 for independent draws, and about 10 / count for a random walk.
  double roughness = 2.0;
  /// The mean square of two steps over that of one: 1 for noise, and 2 for a random walk.
  double growth = 1.0;
  double relative_step = infinity;
};

/// The first series that moves like a price, if any does.
std::optional<std::size_t> find_prices(const arma::mat& series) {
  constexpr double price_step = 0.05;       // few prices move more in a day, or measurements less
  constexpr double common_roughness = 1.3;  // a random walk of 6 rows; independent draws have 2
  std::vector<SeriesSteps> steps;
  arma::vec levels(series.n_cols);
  double return_size = 0.0;
  bool all_are_levels = true;
  double roughness = 0.0;
  for (std::size_t j = 0; j < series.n_cols; ++j) {
    const arma::vec x = present_values(series, j);
    steps.emplace_back(x);
    levels[j] = arma::mean(arma::abs(x));
    if (x.min() < 0.0) return_size = std::max(return_size, levels[j]);
    const bool may_be_gross_returns = x.min() < 1.0 && x.max() > 1.0;
    all_are_levels = all_are_levels && steps[j].relative_step < price_step && !may_be_gross_returns;
    roughness += steps[j].roughness / static_cast<double>(series.n_cols);
  }
  for (std::size_t j = 0; j < series.n_cols; ++j) {
    // The return on cash wanders too, but is no larger than the returns beside it.
    if (steps[j].wanders() && levels[j] > 3.0 * return_size) return j;
  }
  // A short table tells too little of any one series, so all must agree.
  return all_are_levels && roughness < common_roughness ? std::optional<std::size_t>(0)
                                                        : std::nullopt;
}

bool is_symmetric_table(const arma::mat& values) {
  if (!values.is_square() || values.n_rows < 2) return false;
  for (std::size_t j = 0; j < values.n_cols; ++j) {
    if (!(values.at(j, j) > 0.0)) return false;
    for (std::size_t i = 0; i < j; ++i) {
      const double scale = std::sqrt(values.at(i, i)) * std::sqrt(values.at(j, j));
      if (std::abs(values.at(i, j) - values.at(j, i)) > calibration::rounding_asymmetry * scale)
        return false;
    }
  }
  return true;
}

void check_one_series(const LabelledMatrix& observations, std::size_t j, bool covariance,
                      std::vector<std::string>& warnings) {
  const InputError::Details where = in_field("observations");
  const std::string name = series_in_column(observations.labels, j);
  const arma::vec x = present_values(observations.values, j);
  if (x.has_inf()) {
    reject(where, "{} is infinite in row {}; it must be finite", name,
           arma::index_max(arma::abs(observations.values.col(j)) == infinity) + 1);
  }
  if (x.n_elem < 2) {
    reject(where, "{} {}; it needs at least 2 values", name,
           x.empty() ? "is empty" : "has only 1 value");
  }
  if (x.min() == x.max()) {
    if (!covariance)
      reject(where, "{} is constant, at {}, so it has no correlations; leave it out", name, x[0]);
    warnings.push_back(
        fmt::format("{} is constant, so its variance and its covariances are 0", name));
  }
}

/// Some sources, such as Kenneth French's data library, write these for a gap.
void warn_of_gap_codes(const LabelledMatrix& observations, std::vector<std::string>& warnings) {
  for (std::size_t j = 0; j < observations.values.n_cols; ++j) {
    const double least = present_values(observations.values, j).min();
    if (least != -99.99 && least != -999.0 && least != -9999.0) continue;
    warnings.push_back(
        fmt::format("{} holds {}, which was taken as a value; if it marks a gap, write NA instead",
                    series_name(observations.labels, j), least));
    return;
  }
}

}  // namespace

void check_series(const LabelledMatrix& observations, bool covariance,
                  std::vector<std::string>& warnings) {
  const arma::mat& series = observations.values;
  if (series.n_rows < 2 || series.n_cols == 0) {
    reject(in_field("observations"), "they are {} x {}; at least 2 rows and 1 column are needed",
           series.n_rows, series.n_cols);
  }
  if (!observations.labels.empty() && observations.labels.size() != series.n_cols) {
    reject(in_field("labels"), "there are {}, but the observations have {} columns",
           observations.labels.size(), series.n_cols);
  }
  for (std::size_t j = 0; j < series.n_cols; ++j)
    check_one_series(observations, j, covariance, warnings);
  warn_of_gap_codes(observations, warnings);
  if (is_symmetric_table(series)) {
    warnings.emplace_back(
        "the table is square and symmetric, so it seems to be a correlation or covariance matrix "
        "already; if it is, leave out `observations`");
  } else if (const std::optional<std::size_t> j = find_prices(series)) {
    warnings.push_back(fmt::format(
        "{} looks like prices, not returns: it is positive, and each value is close to the last. "
        "Such levels seem correlated even when they are not, so take returns or differences first",
        series_name(observations.labels, *j)));
  }
}

arma::vec present_values(const arma::mat& series, std::size_t j) {
  arma::vec values(series.n_rows, arma::fill::none);
  const double* end = std::copy_if(series.begin_col(j), series.end_col(j), values.begin(),
                                   [](double value) { return !std::isnan(value); });
  values.resize(static_cast<arma::uword>(end - values.begin()));
  return values;
}

std::string series_name(const std::vector<std::string>& labels, std::size_t j) {
  return labels.empty() ? fmt::format("series {}", j + 1) : fmt::format("series \"{}\"", labels[j]);
}

}  // namespace svip::detail
