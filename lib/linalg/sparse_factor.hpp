#pragma once

#include <armadillo>
#include <cstdint>
#include <memory>
#include <string_view>

#include "linalg/factor/pattern.hpp"
#include "linalg/vector.hpp"

namespace svip::detail {

/// A kept factorisation with diagonal pivots, whose order depends on the pattern alone. Analysing
/// and factorising throw OutOfTime at the solve's deadline, and may be repeated afterwards.
class SparseFactor {
 public:
  enum class Kind {
    cholesky,  ///< Positive definite.
    ldl,       ///< Quasi-definite.
    lu,        ///< With a definite symmetric part, perhaps once some rows have changed sign.
  };
  using Position = factor::Position;
  using Cost = factor::Cost;

  SparseFactor();
  SparseFactor(SparseFactor&&) noexcept;
  SparseFactor& operator=(SparseFactor&&) noexcept;
  ~SparseFactor();

  /// Takes a pattern and says what factorising it would cost, without allocating the factors.
  /// Entries at the same place are added. For the symmetric kinds each pair is listed on one side
  /// only, which may be either.
  Cost analyse(Kind kind, std::size_t order, std::span<const Position> positions);
  /// values[k] belongs to positions[k]. floors[i] has the sign that pivot i must have, and the
  /// least size that it has in exact arithmetic; a pivot that falls short is repaired. False only
  /// if something is not finite.
  [[nodiscard]] bool factorise(View values, View floors);
  /// In the last factorisation.
  [[nodiscard]] std::size_t repaired_pivots() const;

  /// Takes a matrix, of which the symmetric kinds read the upper triangle. The analysis is repeated
  /// only when the pattern changes, and the factorisation only when the values do.
  Cost prepare(Kind kind, const arma::sp_mat& matrix);
  /// Factorises the prepared matrix; false if a pivot is zero, or for `cholesky` not positive.
  [[nodiscard]] bool factorise();

  /// u <- matrix^-1 u.
  void solve(Span u);

  /// Frees the matrix, its analysis and its factors.
  void release();

  [[nodiscard]] std::string_view name() const;
  /// How many have run to their end.
  [[nodiscard]] std::int64_t factorisations() const { return factorisations_; }

 private:
  struct State;

  Kind kind_ = Kind::cholesky;
  std::unique_ptr<State> state_;
  std::int64_t factorisations_ = 0;
};

}  // namespace svip::detail
