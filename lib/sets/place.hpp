#pragma once

#include <armadillo>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "linalg/vector.hpp"
#include "support/errors.hpp"
#include "svip/values.hpp"

namespace svip::detail {

struct Range {
  std::size_t offset = 0;
  std::size_t size = 0;

  [[nodiscard]] std::size_t end() const { return offset + size; }
  [[nodiscard]] Span of(Span u) const { return u.subspan(offset, size); }
  [[nodiscard]] View read(View u) const { return u.subspan(offset, size); }
};

enum class Allowed { finite, nonnegative, positive, finite_or_infinite };

/// The part of a block that a set or an operator is being fitted to, and its name in messages.
struct Place : Range {
  /// Empty for a program, whose members go by their own names.
  std::string field;

  /// For `reject`: a parameter of what is fitted here.
  [[nodiscard]] InputError::Details member(std::string_view name) const;

  /// A parameter with an entry for each of `count` things. Throws InputError if it breaks the rule.
  [[nodiscard]] arma::vec expand(const Values& values, std::string_view name, Allowed allowed,
                                 std::size_t count) const;
  [[nodiscard]] arma::vec expand(const Values& values, std::string_view name,
                                 Allowed allowed = Allowed::finite) const {
    return expand(values, name, allowed, size);
  }
  void check(double value, std::string_view name, Allowed allowed) const;
  /// The order of the symmetric matrix that is packed here.
  [[nodiscard]] std::size_t matrix_order() const;

  /// Calls fit(place, part) for consecutive parts, whose sizes must add up to this one's.
  template <class Part, class Fit>
  void divide(const std::vector<std::pair<arma::uword, Part>>& parts, const Fit& fit) const {
    double total = 0.0;
    for (const auto& part : parts) total += static_cast<double>(part.first);
    if (total != static_cast<double>(size)) {
      reject(member("parts"), "the sizes add up to {}, but {} is needed", total, size);
    }
    std::size_t start = offset;
    for (std::size_t k = 0; k < parts.size(); ++k) {
      const auto& [part_size, part] = parts[k];
      fit(Place{{start, part_size}, fmt::format("{}.parts[{}]", field, k)}, part);
      start += part_size;
    }
  }
};

/// Something that acts on one range of a block.
template <class Action>
struct Piece : Range {
  std::unique_ptr<Action> action;
};

/// Threads for a loop over pieces. Many small ones share the threads; one that dominates gets them
/// all for itself, and users' functions stay on the calling thread.
template <class Pieces>
int threads_for_pieces(const Pieces& pieces, bool calls_user) {
  std::size_t total = 0;
  std::size_t largest = 0;
  for (const auto& piece : pieces) {
    total += piece.size;
    largest = std::max(largest, piece.size);
  }
  constexpr std::size_t cost_of_an_entry = 4;  // in units of a vector pass
  return calls_user || 2 * largest > total ? 1 : threads_for(cost_of_an_entry * total);
}

}  // namespace svip::detail
