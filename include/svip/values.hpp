#pragma once

#include <armadillo>
#include <initializer_list>
#include <utility>

namespace svip {

/// One number for every entry, or a vector with a number for each.
class Values {
 public:
  Values(double repeated) : entries_{repeated}, repeated_(true) {}
  Values(std::initializer_list<double> entries) : entries_(entries) {}
  Values(arma::vec entries) : entries_(std::move(entries)) {}
  template <class Expression>
  Values(const arma::Base<double, Expression>& entries) : entries_(entries.get_ref()) {}

  [[nodiscard]] bool is_repeated() const { return repeated_; }
  /// The vector; of length one if it is repeated.
  [[nodiscard]] const arma::vec& entries() const { return entries_; }

 private:
  arma::vec entries_;
  bool repeated_ = false;
};

/// The vector that stands for a symmetric matrix in a block: the lower triangle, column by column,
/// with off-diagonal entries times sqrt(2), so that dot products are Frobenius products.
[[nodiscard]] arma::vec pack_symmetric(const arma::mat& matrix);

/// The inverse of pack_symmetric.
[[nodiscard]] arma::mat unpack_symmetric(const arma::vec& packed);

}  // namespace svip
