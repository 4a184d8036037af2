#pragma once

#include <armadillo>
#include <optional>
#include <string>
#include <vector>

#include "svip/sparse_calibration.hpp"

/// From what people have, such as returns and lists of views, to the matrices of a problem.
/// Errors are InputError.
namespace svip {

struct LabelledMatrix {
  arma::mat values{};
  /// Empty, or the name of each variable.
  std::vector<std::string> labels{};
  /// What the reader had to assume.
  std::vector<std::string> warnings{};
};

/// The square matrix or vector of `side` for the variables that `labels` names, in that order. It
/// may hold others too. If either has no labels, they are matched by position.
[[nodiscard]] LabelledMatrix match_by_label(LabelledMatrix side,
                                            const std::vector<std::string>& labels);

struct PairwiseEstimate : LabelledMatrix {
  /// W, with W_ij^2 the count of rows that the pair shares, over the largest such count.
  arma::mat overlap_weights{};
};

/// The correlation or covariance of each pair of columns, over the rows where neither is NaN. It is
/// NaN if they share too few. The warnings follow those of the observations.
[[nodiscard]] PairwiseEstimate estimate_pairwise(const LabelledMatrix& observations,
                                                 bool covariance = false);

struct PairConstraint {
  /// Labels, or numbers from 1.
  std::string a{};
  std::string b{};
  /// The entry is held at it. With a weight, it is the entry's target instead.
  std::optional<double> value{};
  std::optional<double> lower{};
  std::optional<double> upper{};
  std::optional<double> weight{};
  /// In its file, for messages. With 0 they give its place in the list.
  std::size_t line = 0;
};

/// Adds to the bounds and weights that the problem has, so call it once all else is set.
void add_constraints(Calibration& problem, const std::vector<PairConstraint>& constraints);
void add_constraints(SparseCalibration& problem, const std::vector<PairConstraint>& constraints);

}  // namespace svip
