#pragma once

#include <armadillo>
#include <functional>
#include <utility>
#include <vector>

#include "svip/linear_map.hpp"
#include "svip/values.hpp"

namespace svip {

namespace detail {
class BlockOperator;
struct Place;
}  // namespace detail

/// A monotone map. It takes its dimension from the block it is used in, and is checked there.
/// Those named after a convex function are its subdifferential.
class Operator {
 public:
  /// The zero map.
  Operator() = default;

  /// u -> matrix u + offset. The matrix need not be symmetric; its symmetric part must be
  /// positive semidefinite.
  [[nodiscard]] static Operator affine(LinearMap matrix, Values offset = 0.0);
  /// 1/2 |matrix u - target|^2.
  [[nodiscard]] static Operator least_squares(LinearMap matrix, Values target);
  /// sum of weight_i |u_i|.
  [[nodiscard]] static Operator l1(Values weight = 1.0);
  /// sum of weight_k |u_k|, over consecutive groups u_k of the given sizes (one size: repeated).
  [[nodiscard]] static Operator group_l2(std::vector<arma::uword> sizes, Values weight = 1.0);
  /// -weight log det U + offset' u, with U laid out as by pack_symmetric.
  [[nodiscard]] static Operator negative_log_det(double weight = 1.0, Values offset = 0.0);
  /// weight times the sum of the singular values of a matrix with `rows` rows, stored by columns.
  [[nodiscard]] static Operator nuclear_norm(arma::uword rows, double weight = 1.0);
  /// u_i -> offset_i + scale_i sign(u_i) |u_i|^exponent_i, as in link delays.
  [[nodiscard]] static Operator power(Values scale, Values exponent, Values offset = 0.0);
  /// Consecutive parts of the block, each given by its size and its map.
  [[nodiscard]] static Operator blocks(std::vector<std::pair<arma::uword, Operator>> parts);

  /// Your own continuous map f: `evaluate` writes f(u) to `value`. It is called only at points of
  /// the block's set, and no Lipschitz constant is needed.
  [[nodiscard]] static Operator from_values(
      std::function<void(const arma::vec& u, arma::vec& value)> evaluate);
  /// Your own map f: `resolve` replaces u by (I + step f)^-1 u, the proximal point if f is a
  /// subdifferential.
  [[nodiscard]] static Operator from_resolvent(
      std::function<void(double step, arma::vec& u)> resolve);

 private:
  friend class detail::BlockOperator;
  using Placer = std::function<void(const detail::Place&, detail::BlockOperator&)>;
  explicit Operator(Placer place) : place_(std::move(place)) {}
  Placer place_;
};

}  // namespace svip
