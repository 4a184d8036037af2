#pragma once

#include "svip/calibrate.hpp"

namespace svip {

/// A Calibration with keep_zeros, whose matrices are sparse. Each field means what it does there.
/// An entry that is not stored is 0, in bounds and weights too, and both triangles count.
struct SparseCalibration {
  using Bound = std::variant<double, arma::sp_mat>;

  arma::sp_mat matrix{};
  Bound lower = -std::numeric_limits<double>::infinity();
  Bound upper = std::numeric_limits<double>::infinity();
  arma::sp_mat fixed{};
  arma::sp_mat weights{};
  bool missing_is_free = false;
  Diagonal diagonal = Diagonal::one;
  bool covariance = false;
  std::optional<double> min_eigenvalue{};
  std::vector<std::string> labels{};
  std::optional<int> decimals{};
};

/// A start or an answer. A start needs only the matrix, but gains most from both.
struct SparseCalibrationPoint {
  arma::sp_mat matrix{};
  /// V, with a row for each variable, for the multiplier or certificate Z = V V'.
  arma::mat multiplier_factor{};
};

/// The fields are those of CalibrationResult.
struct SparseCalibrationResult : Summary, SparseCalibrationPoint {
  /// Z on the diagonal and where C is not zero, which is all that the bound needs of it.
  arma::sp_mat multiplier{};
  bool valid = false;
  bool unchanged = false;
  double distance = 0.0;
  double lower_bound = 0.0;
  double eigenvalue_floor = 0.0;
  std::vector<arma::uword> conflict{};
};

/// The nearest valid matrix with the zeros of C. Throws InputError for bad input, and for a pattern
/// whose Cholesky factor cannot fit in memory.
[[nodiscard]] SparseCalibrationResult calibrate_sparse(const SparseCalibration& problem,
                                                       const Options& options = {},
                                                       const SparseCalibrationPoint& start = {});

}  // namespace svip
