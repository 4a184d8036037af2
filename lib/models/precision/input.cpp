#include "models/precision/input.hpp"

#include "linalg/vector.hpp"
#include "methods/termination/certificates.hpp"
#include "models/calibration/input_checks.hpp"
#include "models/calibration/input_messages.hpp"
#include "support/errors.hpp"

namespace svip::detail::sparse_inverse {
namespace {

using calibration::entry_rule;
using calibration::rounding_asymmetry;

/// Names variables and entries as calibration does.
class Names {
 public:
  explicit Names(const GraphicalLasso& problem) { named_.labels = problem.labels; }

  [[nodiscard]] std::string variable(std::size_t i) const {
    return calibration::variable_name(named_, i);
  }
  [[nodiscard]] std::string cell(std::size_t i, std::size_t j) const {
    return calibration::cell_name(named_, i, j);
  }
  void check_count(std::size_t order) const { calibration::check_labels(named_, order); }

 private:
  Calibration named_;
};

void check_order(std::string_view field, const arma::mat& matrix, std::size_t n) {
  if (matrix.n_rows != n || matrix.n_cols != n) {
    calibration::reject_shape(field, matrix.n_rows, matrix.n_cols, n);
  }
}

template <class Accepts>
void check_entries(std::string_view field, const arma::mat& matrix, const Names& names,
                   std::string_view rule, const Accepts& accepts) {
  for (std::size_t j = 0; j < matrix.n_cols; ++j) {
    for (std::size_t i = 0; i < matrix.n_rows; ++i) {
      if (accepts(matrix.at(i, j), i == j)) continue;
      reject(in_field(field), "{} is {}; {}", names.cell(i, j), matrix.at(i, j), rule);
    }
  }
}

void check_variances(const arma::mat& S, const Names& names) {
  for (std::size_t i = 0; i < S.n_rows; ++i) {
    const double variance = S.at(i, i);
    if (variance == 0.0) {
      reject(in_field("covariance"),
             "variable {} is constant: its variance is 0, so its precision would be infinite; "
             "leave it out",
             names.variable(i));
    }
    if (variance < 1.0 / entry_rule.most) {
      reject(in_field("covariance"), "the variance of variable {} is {}; it must be {}",
             names.variable(i), variance, variance < 0.0 ? "positive" : "at least 1e-100");
    }
  }
}

void warn_if_asymmetric(std::string_view what, const arma::mat& matrix, const arma::vec& deviations,
                        const Names& names, std::vector<std::string>& warnings) {
  double worst = rounding_asymmetry;
  std::optional<std::pair<std::size_t, std::size_t>> place;
  for (std::size_t j = 0; j < matrix.n_cols; ++j) {
    for (std::size_t i = 0; i < j; ++i) {
      const double difference = std::abs(matrix.at(i, j) - matrix.at(j, i));
      if (!(difference > worst * deviations[i] * deviations[j])) continue;
      worst = difference / (deviations[i] * deviations[j]);
      place = {i, j};
    }
  }
  if (!place) return;
  const auto [i, j] = *place;
  warnings.push_back(fmt::format(
      "{} is not symmetric, and was averaged with its transpose; the worst cell is {}, with {} "
      "against {}",
      what, names.cell(i, j), matrix.at(i, j), matrix.at(j, i)));
}

void check_start_part(std::string_view field, const arma::mat& part, std::size_t n) {
  if (part.empty()) return;
  check_order(field, part, n);
  calibration::check_start_is_finite(field, max_norm(part));
}

/// The first few variables that carry the direction, by their share of its trace.
std::string name_carriers(const arma::vec& shares, const Names& names) {
  constexpr std::size_t most_named = 5;
  // A smaller share of the largest is the noise of an eigenvector.
  constexpr double least_share = 1e-6;
  const std::size_t count = arma::accu(shares > least_share * shares.max());
  const arma::uvec by_share = arma::stable_sort_index(shares, "descend");
  const arma::uvec named = arma::sort(by_share.head(std::min(count, most_named)));
  std::string list;
  for (const arma::uword i : named) list += (list.empty() ? "" : ", ") + names.variable(i);
  return count > most_named ? fmt::format("{} and {} more", list, count - most_named) : list;
}

}  // namespace

void check_input(const GraphicalLasso& problem, const PrecisionPoint& start,
                 std::vector<std::string>& warnings) {
  const arma::mat& S = problem.covariance;
  const std::size_t n = S.n_rows;
  if (S.empty() || !S.is_square()) {
    reject(in_field("covariance"), "it is {} x {}; it must be square and not empty", n, S.n_cols);
  }
  const Names names(problem);
  names.check_count(n);
  check_entries("covariance", S, names, entry_rule.text,
                [](double value, bool) { return std::abs(value) <= entry_rule.most; });
  check_variances(S, names);
  const arma::vec deviations = arma::sqrt(S.diag());
  warn_if_asymmetric("the matrix", S, deviations, names, warnings);

  constexpr std::string_view rule = "a penalty must be 0 or more";
  if (const auto* A = std::get_if<arma::mat>(&problem.l1)) {
    check_order("l1", *A, n);
    check_entries("l1", *A, names, rule,
                  [](double value, bool is_diagonal) { return is_diagonal || value >= 0.0; });
    warn_if_asymmetric("the penalty", *A, deviations, names, warnings);
  } else if (const double number = std::get<double>(problem.l1); !(number >= 0.0)) {
    reject(in_field("l1"), "it is {}; {}", number, rule);
  }
  check_start_part("start.matrix", start.matrix, n);
  check_start_part("start.covariance", start.covariance, n);
}

std::string explain_unbounded(const GraphicalLasso& problem, const arma::mat& direction) {
  const arma::vec shares = direction.diag() % problem.covariance.diag();
  const std::string carriers = name_carriers(shares, Names(problem));
  if (dot(problem.covariance, direction) < -least_contradiction * arma::accu(shares)) {
    return fmt::format(
        "there is no minimum: the covariance is indefinite in variables {}, by more than `l1` can "
        "make up for; raise `l1`, or calibrate the covariance first",
        carriers);
  }
  return fmt::format(
      "there is no minimum: the covariance is singular in variables {}, as it is with too few "
      "observations or a redundant variable, and their pairs have next to no penalty; raise `l1`",
      carriers);
}

}  // namespace svip::detail::sparse_inverse
