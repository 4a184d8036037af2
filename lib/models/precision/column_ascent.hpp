#pragma once

#include <cstdint>
#include <vector>

#include "models/precision/component.hpp"
#include "models/precision/dense_lasso.hpp"
#include "support/deadline.hpp"

namespace svip::detail::sparse_inverse {

/// Maximises log det W over one row and column at a time, within the box. With V the rest of W, the
/// best column is V b, where b minimises b'Vb / 2 - s'b + the sum of a_i |b_i|. Then column j of
/// W^-1 is (1, -b) / (W_jj - b'Vb), so K is as sparse as the lassos' answers. W stays positive
/// definite, and its diagonal is left alone.
class ColumnAscent {
 public:
  struct Sweep {
    /// The root mean square, over the columns, of each one's largest change.
    double change = 0.0;
    /// What rounding alone would make of that.
    double rounding = 0.0;
    /// The sum of all |K_ij|, and the largest such sum of a column.
    double total_size = 0.0;
    double column_size = 0.0;
    /// A column was left as it was, because its update would not have been positive definite.
    bool is_blocked = false;
  };

  /// K is empty, or a guess.
  ColumnAscent(const Component& component, const arma::mat& K);

  /// Updates each column once, unless the deadline comes first. Each lasso is solved to `accuracy`,
  /// or better where W is nearly singular.
  Sweep sweep(arma::mat& W, double accuracy, const Deadline& deadline);

  /// K, as the mean of what its rows and its columns say. It tends to W^-1, but may not yet be
  /// positive definite.
  [[nodiscard]] arma::mat precision() const;

 private:
  /// One variable on the others.
  struct Regression {
    std::vector<std::uint32_t> support;
    std::vector<double> coefficients;
    double unexplained = 1.0;  ///< W_jj - b'Vb

    /// 1 + the sum of |b_i|.
    [[nodiscard]] double size() const;
  };

  /// Leaves the answer in `fit_`, and V b in `column_`.
  void regress(const arma::mat& W, std::size_t j, double tolerance);
  void solve_on_support(const arma::mat& W, std::size_t j, double tolerance);
  /// Adds the variables that break their bounds most; false if there are none.
  bool widen_support(std::size_t j, double tolerance);
  /// Returns the largest change.
  double replace_column(arma::mat& W, std::size_t j);

  const Component& component_;
  std::vector<Regression> regressions_;
  Regression fit_;
  DenseLasso lasso_;
  std::vector<const double*> sources_;
  std::vector<double> column_;
  std::vector<double> excess_;
  std::vector<double> ranked_;
  Regression widened_;
};

}  // namespace svip::detail::sparse_inverse
