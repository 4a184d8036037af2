#include "linalg/packed.hpp"

#include "support/errors.hpp"
#include "svip/values.hpp"

namespace svip {

void detail::mirror_lower(std::size_t n, double* matrix) {
  for_lower_tiles(n, [=](std::size_t i, std::size_t j) { matrix[j + i * n] = matrix[i + j * n]; });
}

arma::vec pack_symmetric(const arma::mat& matrix) {
  if (!matrix.is_square()) {
    detail::reject("pack_symmetric: the matrix is {} x {}; it must be square", matrix.n_rows,
                   matrix.n_cols);
  }
  arma::vec packed(detail::packed_size(matrix.n_rows), arma::fill::none);
  detail::pack_lower(matrix.n_rows, matrix.memptr(), packed.memptr());
  return packed;
}

arma::mat unpack_symmetric(const arma::vec& packed) {
  const auto n = detail::packed_order(packed.n_elem);
  if (!n) detail::reject("unpack_symmetric: the length, {}, is not n(n+1)/2", packed.n_elem);
  arma::mat matrix(*n, *n, arma::fill::none);
  detail::unpack_lower(*n, matrix.memptr(), [&](std::size_t k) { return packed[k]; });
  detail::mirror_lower(*n, matrix.memptr());
  return matrix;
}

}  // namespace svip
