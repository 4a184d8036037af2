#pragma once

#include <armadillo>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "linalg/fill_estimate.hpp"
#include "linalg/matrix.hpp"
#include "sets/ties.hpp"
#include "svip/operator.hpp"

namespace svip::detail {

/// A monotone map at a fixed size, with its workspace. It offers values, a resolvent, or both.
class MonotoneMap {
 public:
  struct Traits {
    bool has_values = false;
    bool has_resolvent = false;
    Tie tie = Tie::uniform;  ///< of the resolvent's steps; none if it acts entry by entry
    bool calls_user = false;
    bool curves = false;  ///< offers estimate_curvature
  };
  /// The map is u -> matrix u or, if `squared`, u -> matrix' matrix u, plus a constant.
  struct Linear {
    Matrix matrix;
    bool squared = false;
    bool symmetric = false;
  };

  /// What the rest of the problem says about each variable; 0 where it says nothing.
  struct Expected {
    View least_size;
    View size;
    View force;
  };

  explicit MonotoneMap(Traits traits) : traits_(traits) {}
  virtual ~MonotoneMap() = default;

  [[nodiscard]] const Traits& traits() const { return traits_; }
  virtual void evaluate(View /*u*/, Span /*value*/) {}
  /// u <- (I + diag(steps) f)^-1 u. The steps respect the tie within each group.
  virtual void resolve(Span /*u*/, View /*steps*/) {}
  /// The convex function whose subdifferential this is, if it is one.
  virtual std::optional<double> potential(View /*u*/) { return std::nullopt; }
  [[nodiscard]] virtual const Linear* linear() const { return nullptr; }

  /// The parts on which it acts separately; none if it is all one.
  [[nodiscard]] virtual std::span<const Range> groups() const { return {}; }
  /// For a norm: the size of each entry of its subgradients.
  virtual void write_weights(Span /*weights*/) const {}
  /// For a map that is not linear: the diagonal of its Jacobian at a point of the expected size.
  virtual void estimate_curvature(const Expected& /*expected*/, View /*offset*/,
                                  Span /*curvature*/) const {}

 private:
  Traits traits_;
};

/// An Operator fitted to a block: u -> slope * u + offset, entry by entry, plus other maps on
/// disjoint ranges where the slope is zero.
class BlockOperator {
 public:
  BlockOperator(const Operator& op, std::size_t size, const std::string& field);

  void add(const Place& place, const Operator& op);
  void add_slope(const Place& place, const arma::vec& slope);
  void add_offset(const Range& range, const arma::vec& offset);
  void add_to_potential(double constant) { constant_ += constant; }
  void add_map(const Range& range, std::unique_ptr<MonotoneMap> map);
  /// Records that a part is not monotone, which ends any solve.
  void report_defect(std::string message) { defect_ = std::move(message); }

  /// The sum of the parts that have values.
  void evaluate(View u, Span value);
  std::optional<double> potential(View u);
  /// The constant term of the affine parts.
  [[nodiscard]] arma::vec constant() const;
  /// sums += the sizes of the terms of the value, without its constant.
  void add_term_sizes(View u, Span sums);
  /// The transposed Jacobian of the affine parts times d; `sums` gains the sizes of its terms.
  void apply_transpose(View d, Span out, Span sums) const;

  [[nodiscard]] const arma::vec& slope() const { return slope_; }
  [[nodiscard]] const arma::vec& offset() const { return offset_; }
  [[nodiscard]] const std::vector<Piece<MonotoneMap>>& pieces() const { return pieces_; }
  [[nodiscard]] const std::string& defect() const { return defect_; }
  [[nodiscard]] bool has_values() const;
  /// Whether the whole map is affine, with stored matrices.
  [[nodiscard]] bool is_stored_affine() const;
  /// The matrices of its affine and least-squares parts.
  [[nodiscard]] std::vector<PlacedMatrix> matrices() const;
  /// The diagonal of the Jacobian of its stored affine parts.
  [[nodiscard]] arma::vec diagonal() const;

 private:
  Span workspace(std::size_t size);

  arma::vec slope_;
  arma::vec offset_;
  double constant_ = 0.0;
  std::vector<Piece<MonotoneMap>> pieces_;  // in order
  std::string defect_;
  arma::vec work_;
};

}  // namespace svip::detail
