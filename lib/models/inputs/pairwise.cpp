#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "linalg/blas.hpp"
#include "linalg/layout.hpp"
#include "linalg/vector.hpp"
#include "models/inputs/series_checks.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"
#include "svip/inputs.hpp"

namespace svip {
namespace detail {
namespace {

/// A'B.
arma::mat column_products(const arma::mat& A, const arma::mat& B) {
  arma::mat products(A.n_cols, B.n_cols, arma::fill::none);
  blas::gemm<double>(blas::Transpose::yes, A.n_cols, B.n_cols, A.n_rows, A.memptr(), B.memptr(),
                     products.memptr());
  return products;
}

/// The lower triangle of A'A.
arma::mat lower_gram(const arma::mat& A) {
  const arma::mat rows = A.t();
  arma::mat gram(A.n_cols, A.n_cols, arma::fill::zeros);
  blas::syrk<double>({rows.memptr(), rows.n_rows, rows.n_cols}, 0.0,
                     {gram.memptr(), gram.n_rows, gram.n_cols});
  return gram;
}

/// Over the rows that two series x and y share, and about their means there.
struct SharedMoments {
  double xx = 0.0;
  double yy = 0.0;
  double xy = 0.0;
};

/// With Z the centred series, 0 in their gaps, and M their masks, a pair shares (M'M)_ij rows. Over
/// them z_i has the sum (Z'M)_ij and the sum of squares ((Z o Z)'M)_ij, and z_i z_j has (Z'Z)_ij.
/// Series with the same gaps have one column of M, so a table without gaps costs only Z'Z.
class PairwiseEstimator {
 public:
  PairwiseEstimator(const arma::mat& series, bool covariance)
      : series_(series), covariance_(covariance), unit_(series.n_cols), mask_of_(series.n_cols) {}

  void estimate(PairwiseEstimate& result) {
    result.values = multiply();
    result.overlap_weights.set_size(arma::size(result.values));
    const double most_shared = counts_.max();
    for_columns(Layout(series_.n_cols), [&](std::size_t j) {
      for (std::size_t i = j; i < series_.n_cols; ++i) {
        result.values.at(i, j) = entry(i, j, result.values.at(i, j));
        result.overlap_weights.at(i, j) = std::sqrt(shared_rows(i, j) / most_shared);
      }
    });
    result.values = arma::symmatl(result.values);
    result.overlap_weights = arma::symmatl(result.overlap_weights);
  }

  [[nodiscard]] double shared_rows(std::size_t i, std::size_t j) const {
    return counts_.at(mask_of_[i], mask_of_[j]);
  }

 private:
  /// Returns the lower triangle of Z'Z.
  arma::mat multiply() {
    const arma::mat masks = distinct_masks();
    arma::mat centred(arma::size(series_), arma::fill::none);
    for (std::size_t j = 0; j < series_.n_cols; ++j) centre(j, centred.colptr(j));
    counts_ = arma::symmatl(lower_gram(masks));
    sums_ = column_products(centred, masks);
    squares_ = column_products(arma::square(centred), masks);
    return lower_gram(centred);
  }

  arma::mat distinct_masks() {
    std::unordered_map<std::vector<bool>, std::size_t> known;
    std::vector<bool> is_present(series_.n_rows);
    for (std::size_t j = 0; j < series_.n_cols; ++j) {
      for (std::size_t t = 0; t < series_.n_rows; ++t)
        is_present[t] = !std::isnan(series_.at(t, j));
      mask_of_[j] = known.try_emplace(is_present, known.size()).first->second;
    }
    arma::mat masks(series_.n_rows, known.size(), arma::fill::none);
    for (const auto& [mask, k] : known) std::copy(mask.begin(), mask.end(), masks.colptr(k));
    return masks;
  }

  /// The unit is a power of two, so it costs no digits, and no square overflows or underflows.
  void centre(std::size_t j, double* centred) {
    const arma::vec present = present_values(series_, j);
    const double largest = arma::abs(present).max();
    unit_[j] = largest > 0.0 ? std::ldexp(1.0, std::ilogb(largest)) : 1.0;
    const bool is_constant = present.min() == present.max();
    is_constant_.push_back(is_constant);
    const double mean = arma::mean(present / unit_[j]);
    for (std::size_t t = 0; t < series_.n_rows; ++t) {
      const double value = series_.at(t, j);
      centred[t] = std::isnan(value) ? 0.0 : value / unit_[j] - mean;
    }
  }

  [[nodiscard]] double entry(std::size_t i, std::size_t j, double product) const {
    if (is_constant_[i] || is_constant_[j]) return 0.0;
    const double count = shared_rows(i, j);
    if (count < 2.0) return std::nan("");
    const SharedMoments moments = moments_of(i, j, product);
    if (covariance_) return moments.xy / (count - 1.0) * unit_[i] * unit_[j];
    if (i == j) return 1.0;
    if (moments.xx == 0.0 || moments.yy == 0.0) return std::nan("");
    return std::clamp(moments.xy / (std::sqrt(moments.xx) * std::sqrt(moments.yy)), -1.0, 1.0);
  }

  [[nodiscard]] SharedMoments moments_of(std::size_t i, std::size_t j, double product) const {
    // If less of a sum of squares is left than this, three digits have cancelled.
    constexpr double least_share = 1e-3;
    const double count = shared_rows(i, j);
    const double x = sums_.at(i, mask_of_[j]);
    const double y = sums_.at(j, mask_of_[i]);
    const double xx = squares_.at(i, mask_of_[j]);
    const double yy = squares_.at(j, mask_of_[i]);
    const SharedMoments moments{xx - x * x / count, yy - y * y / count, product - x * y / count};
    return moments.xx > least_share * xx && moments.yy > least_share * yy ? moments
                                                                          : in_two_passes(i, j);
  }

  /// Measured from the first shared row, a series that is constant there is exactly zero.
  [[nodiscard]] SharedMoments in_two_passes(std::size_t i, std::size_t j) const {
    const double* x = series_.colptr(i);
    const double* y = series_.colptr(j);
    const auto is_shared = [=](std::size_t t) { return !std::isunordered(x[t], y[t]); };
    std::size_t first = 0;
    while (!is_shared(first)) ++first;
    const auto for_shared = [&](const auto& visit) {
      for (std::size_t t = first; t < series_.n_rows; ++t) {
        if (is_shared(t)) visit((x[t] - x[first]) / unit_[i], (y[t] - y[first]) / unit_[j]);
      }
    };
    double mean_x = 0.0;
    double mean_y = 0.0;
    for_shared([&](double u, double v) {
      mean_x += u;
      mean_y += v;
    });
    mean_x /= shared_rows(i, j);
    mean_y /= shared_rows(i, j);
    SharedMoments moments;
    for_shared([&](double u, double v) {
      moments.xx += square(u - mean_x);
      moments.yy += square(v - mean_y);
      moments.xy += (u - mean_x) * (v - mean_y);
    });
    return moments;
  }

  const arma::mat& series_;
  bool covariance_;
  arma::vec unit_;
  std::vector<bool> is_constant_;
  std::vector<std::size_t> mask_of_;  // each series' column of M
  arma::mat counts_;
  arma::mat sums_;
  arma::mat squares_;
};

void warn_of_two_rows(const PairwiseEstimator& estimator, PairwiseEstimate& result) {
  std::size_t count = 0;
  std::string first;
  for (std::size_t j = 0; j < result.values.n_cols; ++j) {
    for (std::size_t i = j + 1; i < result.values.n_rows; ++i) {
      if (estimator.shared_rows(i, j) != 2.0 || std::isnan(result.values.at(i, j))) continue;
      if (count++ == 0)
        first = series_name(result.labels, j) + " and " + series_name(result.labels, i);
    }
  }
  if (count == 0) return;
  result.warnings.push_back(
      fmt::format("{} share only 2 rows, so their correlation can only be 1 or -1{}", first,
                  count > 1 ? fmt::format("; that holds for {} pairs", count) : ""));
}

}  // namespace
}  // namespace detail

PairwiseEstimate estimate_pairwise(const LabelledMatrix& observations, bool covariance) {
  const arma::mat& series = observations.values;
  const detail::ThreadScope threads(0, series.n_elem);
  PairwiseEstimate result{{.labels = observations.labels, .warnings = observations.warnings}};
  detail::check_series(observations, covariance, result.warnings);
  // Three copies of the series, and five square matrices.
  const auto columns = static_cast<double>(series.n_cols);
  detail::require_memory(
      sizeof(double) * columns * (3.0 * static_cast<double>(series.n_rows) + 5.0 * columns),
      fmt::format("the estimate for {} series", series.n_cols));
  detail::PairwiseEstimator estimator(series, covariance);
  estimator.estimate(result);
  if (!covariance) detail::warn_of_two_rows(estimator, result);
  return result;
}

}  // namespace svip
