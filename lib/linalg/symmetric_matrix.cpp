#include "linalg/symmetric_matrix.hpp"

#include "linalg/cells.hpp"
#include "linalg/packed.hpp"

namespace svip::detail {
namespace {

arma::uvec own_columns(const Layout& layout) {
  arma::uvec columns(layout.own_count());
  for (std::size_t local = 0; local < columns.n_elem; ++local)
    columns[local] = layout.global(local);
  return columns;
}

}  // namespace

arma::mat transposed_columns(const arma::mat& own, const Layout& layout) {
  const Layout rows = layout.with_order(own.n_rows);
  arma::mat result(layout.order(), rows.own_count(), arma::fill::none);
  kernels_of<double>(layout).copy(blas::Transpose::yes,
                                  Panel<const double>::of(own.memptr(), layout, own.n_rows),
                                  Panel<double>::of(result.memptr(), rows, layout.order()));
  return result;
}

SymmetricMatrix::SymmetricMatrix(const Layout& layout)
    : layout_(layout), own_(layout.order(), layout.own_count(), arma::fill::none) {}

SymmetricMatrix::SymmetricMatrix(const Layout& layout, double value) : SymmetricMatrix(layout) {
  fill(own_, value);
}

SymmetricMatrix& SymmetricMatrix::operator=(SymmetricMatrix&& other) noexcept {
  layout_ = std::exchange(other.layout_, Layout());
  own_ = std::move(other.own_);
  return *this;
}

SymmetricMatrix SymmetricMatrix::transpose_of(const Panel<const double>& cells) {
  SymmetricMatrix result(cells.layout);
  kernels_of<double>(cells.layout).copy(blas::Transpose::yes, cells, result.panel());
  return result;
}

arma::vec SymmetricMatrix::diagonal() const {
  return diagonal_of(cells());
}

void SymmetricMatrix::set_diagonal(const arma::vec& entries) {
  for_columns_in_order(layout_, [&](std::size_t j) { at(j, j) = entries[j]; });
}

void SymmetricMatrix::add_to_diagonal(const arma::vec& entries) {
  for_columns_in_order(layout_, [&](std::size_t j) { at(j, j) += entries[j]; });
}

void SymmetricMatrix::mirror() {
  if (layout_.team().is_solo()) return mirror_lower(layout_.order(), data());
  const SymmetricMatrix across = transpose_of(cells());
  for_columns(layout_, [&](std::size_t j) { std::copy_n(across.column(j), j, &at(0, j)); });
}

arma::mat SymmetricMatrix::times(const arma::mat& V) const {
  // An own column is a row too.
  arma::mat product(arma::size(V), arma::fill::zeros);
  product.rows(own_columns(layout_)) = own_.t() * V;
  layout_.team().add_up(product);
  return product;
}

void SymmetricMatrix::add_outer(double factor, const arma::mat& L, const arma::mat& R) {
  const arma::mat own_rows = -factor * R.rows(own_columns(layout_));
  blas::subtract_outer(own_.n_rows, own_.n_cols, L.n_cols, L.memptr(), L.n_rows, own_rows.memptr(),
                       own_rows.n_rows, 1.0, data(), own_.n_rows);
}

SymmetricMatrix SymmetricMatrix::select(const arma::uvec& variables) const {
  const arma::mat narrow = transposed_columns(own_.rows(variables), layout_);
  return {layout_.with_order(variables.n_elem), arma::mat(narrow.rows(variables))};
}

SymmetricMatrix SymmetricMatrix::embed(const arma::uvec& variables, std::size_t n) const {
  const auto lengthened = [&](const arma::mat& own) {
    arma::mat longer(n, own.n_cols, arma::fill::zeros);
    longer.rows(variables) = own;
    return longer;
  };
  return {layout_.with_order(n), lengthened(transposed_columns(lengthened(own_), layout_))};
}

}  // namespace svip::detail
