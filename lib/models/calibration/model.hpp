#pragma once

#include <armadillo>
#include <string>
#include <vector>

#include "models/calibration/scales.hpp"
#include "models/calibration/statement.hpp"

namespace svip::detail::calibration {

/// A symmetric table that stores no matrix while its off-diagonal entries are all the same.
struct Table {
  double off_diagonal = 0.0;
  arma::vec diagonal{};
  SymmetricMatrix full{};  ///< if not empty, it holds the off-diagonal entries

  [[nodiscard]] double operator()(std::size_t i, std::size_t j) const {
    return i == j ? diagonal[i] : full.empty() ? off_diagonal : full.at(i, j);
  }
};

/// A checked Calibration in the one form that the routes see: symmetric, on the correlation scale
/// if it is a covariance, with fixed entries and the diagonal mode folded into the bounds. Its
/// matrices have both triangles, and entries are read in own columns.
struct Model : ModelScales {
  Layout layout;
  SymmetricMatrix target;
  Table lower;
  Table upper;
  /// W_ij = root_weight_i root_weight_j element_weight_ij; if this is empty, it is ones.
  SymmetricMatrix element_weight;

  [[nodiscard]] double weight(std::size_t i, std::size_t j) const {
    return root_weight[i] * root_weight[j] *
           (element_weight.empty() ? 1.0 : element_weight.at(i, j));
  }
  [[nodiscard]] double clipped(double value, std::size_t i, std::size_t j) const {
    return clip(value, lower(i, j), upper(i, j));
  }
  [[nodiscard]] arma::vec diagonal_weights() const;
};

/// The part of a matrix of the input's order that belongs to the kept variables.
SymmetricMatrix kept_part(const Model& model, SymmetricMatrix whole);

/// Throws InputError for bad input. The model may refer to the statement's matrices.
Model make_model(const Statement& statement, std::vector<std::string>& warnings);

}  // namespace svip::detail::calibration
