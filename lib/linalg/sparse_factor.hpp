#pragma once

#include <armadillo>
#include <cstdint>
#include <memory>
#include <string_view>

#include "linalg/vector.hpp"

namespace svip::detail {

/// A kept SuiteSparse factorisation. It repeats the symbolic analysis only when the pattern
/// changes, and the numerical one only when the values do.
class SparseFactor {
 public:
  enum class Kind {
    cholesky,  ///< Positive definite: CHOLMOD, supernodal where that pays.
    ldl,       ///< Quasi-definite, so that any order is stable: CHOLMOD's simplicial LDL'.
    lu,        ///< Anything else: UMFPACK.
  };
  struct Cost {
    double entries = 0.0;  ///< in the factors
    double flops = 0.0;
  };
  /// One SuiteSparse package. The symmetric ones read the upper triangle.
  class Backend {
   public:
    virtual ~Backend() = default;
    virtual Cost analyse(const arma::sp_mat& matrix) = 0;
    virtual bool factorise(const arma::sp_mat& matrix) = 0;
    virtual void solve(Span u) = 0;
  };

  /// Takes the matrix and says what factorising it would cost.
  Cost prepare(Kind kind, arma::sp_mat matrix);
  /// Factorises the prepared matrix; false if it is singular, or not definite as its kind says.
  [[nodiscard]] bool factorise();
  /// u <- matrix^-1 u.
  void solve(Span u) { backend_->solve(u); }

  /// Frees the matrix and its analysis.
  void release();

  [[nodiscard]] std::string_view name() const;
  [[nodiscard]] std::int64_t factorisations() const { return factorisations_; }

 private:
  Kind kind_ = Kind::cholesky;
  std::unique_ptr<Backend> backend_;
  arma::sp_mat matrix_;
  Cost cost_;
  bool factorised_ = false;
  std::int64_t factorisations_ = 0;
};

std::unique_ptr<SparseFactor::Backend> make_cholmod_backend(bool quasi_definite);
std::unique_ptr<SparseFactor::Backend> make_umfpack_backend();

}  // namespace svip::detail
