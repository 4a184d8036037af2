#pragma once

#include <cmath>
#include <vector>

#include "sets/place.hpp"

namespace svip::detail {

/// Which changes of unit leave a set or a map as easy to handle as it was.
enum class Tie {
  none,        ///< a factor for each entry
  uniform,     ///< one factor for all entries
  congruent,   ///< entry (i, j) of a packed matrix times d_i d_j
  hyperbolic,  ///< the first two entries times a and b, and the others times sqrt(a b)
};

struct TiedRange : Range {
  Tie tie = Tie::uniform;
};

/// Disjoint ranges, in order, whose ties imply the given ones.
std::vector<TiedRange> merge_overlapping(std::vector<TiedRange> ranges);

/// Replaces the logarithms of factors by the nearest ones, in least squares, that the tie allows.
void fit_logarithms(const TiedRange& range, Span logarithms);

/// Raises sizes to ones that the tie allows: the largest of all, or sqrt(m_i m_j) with m_i the
/// largest in row i.
void raise_to_tie(const TiedRange& range, Span sizes);

/// Replaces entry (i, j) of a packed matrix by the root of the product of diagonal entries i and j.
void spread_diagonal(Span packed);

/// Calls act() with u in the units that make all steps equal to the first. No steps are equal ones.
template <class Act>
void with_equal_steps(Span u, View steps, const Act& act) {
  for_entries(steps.size(), [=](std::size_t i) { u[i] /= std::sqrt(steps[i] / steps[0]); });
  act();
  for_entries(steps.size(), [=](std::size_t i) { u[i] *= std::sqrt(steps[i] / steps[0]); });
}

}  // namespace svip::detail
