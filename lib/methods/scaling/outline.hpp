#pragma once

#include <armadillo>
#include <vector>

#include "linalg/matrix.hpp"
#include "sets/ties.hpp"

namespace svip::detail {

/// What the data of a problem says about sizes, with all signs dropped. The unknowns w are the
/// variables and then the multipliers. Each has one equation, (K w + constant)_k, which is a
/// balance of forces for a variable and a constraint for a multiplier.
struct Outline {
  /// Entries of K, placed by their first row and column. A constraint's stand for their mirror
  /// images too.
  struct Block {
    Matrix matrix;
    std::size_t row = 0;
    std::size_t column = 0;
  };

  Outline(std::size_t variable_count, std::size_t constraint_count)
      : variables(variable_count),
        curvature(variable_count + constraint_count, arma::fill::zeros),
        constant(curvature),
        limit(curvature),
        extent(curvature) {}

  [[nodiscard]] std::size_t size() const { return curvature.n_elem; }

  /// Calls visit(k, v, |K_kv|) for each listed entry off the diagonal; k >= variables marks a
  /// constraint's.
  template <class Visit>
  void for_each_entry(const Visit& visit) const {
    for (const Block& block : blocks) {
      block.matrix.for_each([&](std::size_t i, std::size_t j, double value) {
        const std::size_t k = block.row + i;
        const std::size_t v = block.column + j;
        if (k != v) visit(k, v, std::abs(value));
      });
    }
  }

  std::size_t variables;
  std::vector<Block> blocks;
  std::vector<TiedRange> ties;  ///< disjoint
  /// Unknowns that interact through entries that are not listed.
  std::vector<Range> links;
  /// In these four, 0 is none. The diagonal of K.
  arma::vec curvature;
  arma::vec constant;
  /// A size that the equation may meet, such as the weight of a norm or a row's other bound.
  arma::vec limit;
  /// A size that the unknown may meet: its nearest bound other than 0.
  arma::vec extent;
};

/// The size of the nearer of two bounds that is neither 0 nor meant as infinite; 0 if there is
/// none.
inline double nearest_bound(double lower, double upper) {
  const double nearest = std::min(lower == 0.0 ? infinity : std::abs(lower),
                                  upper == 0.0 ? infinity : std::abs(upper));
  return nearest < 1e20 ? nearest : 0.0;
}

}  // namespace svip::detail
