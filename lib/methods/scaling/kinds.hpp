#pragma once

#include <cstdint>
#include <vector>

#include "methods/scaling/outline.hpp"

namespace svip::detail {

/// The groups of unknowns whose equilibrated sizes can be compared.
///
/// Parts of a problem that never meet have nothing in common. Within a part, a factor on the
/// objective scales the prices and leaves the quantities, so those are two kinds, and the equation
/// of each is in the units of the other. The prices are the multipliers, or the variables that a
/// skew matrix treats as such. A part that cannot be divided so is one kind, its own partner.
struct Kinds {
  explicit Kinds(const Outline& outline);

  [[nodiscard]] std::size_t count() const { return partner.size(); }
  [[nodiscard]] std::uint32_t of_equation(std::size_t k) const { return partner[of_unknown[k]]; }

  std::vector<std::uint32_t> of_unknown;
  std::vector<std::uint32_t> partner;
};

}  // namespace svip::detail
