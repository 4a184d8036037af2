#pragma once

#include <armadillo>
#include <memory>
#include <mutex>
#include <string_view>

#include "linalg/sparse_rows.hpp"
#include "linalg/sparse_tiles.hpp"
#include "linalg/vector.hpp"
#include "svip/linear_map.hpp"

namespace svip::detail {

/// An Armadillo vector over memory it does not own, for handing to users' functions.
inline arma::vec borrow(View u) {
  return {const_cast<double*>(u.data()), u.size(), false, true};
}

inline arma::vec to_vector(View u) {
  return {u.data(), u.size()};
}

/// A LinearMap of known shape. Copies share the entries, which never change.
class Matrix {
 public:
  enum class Kind { scalar, diagonal, dense, sparse, matrix_free };
  struct Products {
    LinearMap::Product apply;
    LinearMap::Product apply_transpose;
  };

  Matrix() = default;
  Matrix(double scale, std::size_t rows, std::size_t columns);
  explicit Matrix(arma::mat dense);
  explicit Matrix(SparseRows sparse);
  Matrix(std::size_t rows, std::size_t columns, Products products);
  static Matrix from_diagonal(arma::vec entries);

  /// The map as a rows x columns matrix. Throws InputError, naming `field`, if it has another shape
  /// or an entry that is not finite.
  static Matrix checked(const LinearMap& map, std::size_t rows, std::size_t columns,
                        std::string_view field);
  /// The map as it was given: a number has no shape yet.
  static const Matrix& of(const LinearMap& map) { return *map.matrix_; }
  [[nodiscard]] LinearMap to_map() const;

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  [[nodiscard]] bool is_stored() const { return kind_ != Kind::matrix_free; }
  [[nodiscard]] bool is_diagonal() const { return kind_ <= Kind::diagonal; }
  [[nodiscard]] bool is_zero() const { return kind_ == Kind::scalar && scale_ == 0.0; }
  /// The cost of a product.
  [[nodiscard]] std::size_t entry_count() const;

  /// `in` and `out` must not overlap, unless the matrix is diagonal.
  void apply(View in, Span out) const;
  void apply_transpose(View in, Span out) const;

  /// Calls visit(row, column, value) for each non-zero entry; for none if the matrix is not stored.
  /// Those of any one row or column come in order, but rows may be interleaved.
  template <class Visit>
  void for_each(const Visit& visit) const {
    if (tiles_) return tiles_->for_each(visit);
    if (kind_ == Kind::sparse) return sparse_->by_rows.for_each(visit);
    if (is_zero() || !is_stored()) return;
    for (std::size_t j = 0; j < columns_; ++j) {
      const std::size_t last = is_diagonal() ? j + 1 : rows_;
      for (std::size_t i = is_diagonal() ? j : 0; i < last; ++i) {
        const double value = kind_ == Kind::scalar     ? scale_
                             : kind_ == Kind::diagonal ? (*dense_)[j]
                                                       : dense_->at(i, j);
        if (value != 0.0) visit(i, j, value);
      }
    }
  }

  /// For a square matrix that is_diagonal: calls body(i, entry i) as for_entries does, which fuses
  /// its product with the passes around it.
  template <class Body>
  void for_diagonal(const Body& body) const {
    if (kind_ == Kind::scalar) {
      return for_entries(rows_, [body, scale = scale_](std::size_t i) { body(i, scale); });
    }
    for_entries(rows_, [body, entries = dense_->memptr()](std::size_t i) { body(i, entries[i]); });
  }

  /// These need a stored matrix.
  [[nodiscard]] arma::vec diagonal() const;
  /// It may be a copy, which lives only as long as the pointer.
  [[nodiscard]] std::shared_ptr<const SparseRows> to_rows() const;
  [[nodiscard]] SparseRows to_transposed_rows() const;
  [[nodiscard]] arma::mat to_dense() const;
  [[nodiscard]] arma::sp_mat to_sparse() const;
  /// M' weight M, for a stored symmetric weight.
  [[nodiscard]] arma::sp_mat gram(const Matrix& weight) const;

 private:
  struct Sparse {
    SparseRows by_rows;
    // Built on first use: an operator's matrix is never transposed.
    mutable std::once_flag transposed_once;
    mutable SparseRows transposed;
  };

  static void call(const LinearMap::Product& product, View in, Span out);
  [[nodiscard]] bool has_only_diagonal_entries() const;

  Kind kind_ = Kind::scalar;
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  double scale_ = 0.0;
  std::shared_ptr<const arma::mat> dense_;  // a column of entries for Kind::diagonal
  // Kind::sparse has one of these two.
  std::shared_ptr<const Sparse> sparse_;
  std::shared_ptr<const SparseTiles> tiles_;
  std::shared_ptr<const Products> products_;
};

}  // namespace svip::detail
