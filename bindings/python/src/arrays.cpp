#include "arrays.hpp"

#include <nanobind/ndarray.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>

#include "svip/error.hpp"

namespace svip::python {
namespace {

template <class Entry>
using Contiguous = nb::ndarray<const Entry, nb::any_contig, nb::device::cpu>;

struct Dense {
  explicit Dense(nb::handle source)
      : array(nb::cast<Contiguous<double>>(source, false)),
        rows(array.ndim() > 0 ? array.shape(0) : 1),
        columns(array.ndim() > 1 ? array.shape(1) : 1),
        is_by_rows(rows > 1 && columns > 1 && array.stride(0) != 1) {}

  /// The memory as Armadillo sees it, which is the transpose if it is laid out by rows.
  [[nodiscard]] arma::mat stored() const {
    return {const_cast<double*>(array.data()), is_by_rows ? columns : rows,
            is_by_rows ? rows : columns, false, false};
  }

  Contiguous<double> array;
  arma::uword rows;
  arma::uword columns;
  bool is_by_rows;
};

bool is_symmetric_to_rounding(const arma::mat& matrix) {
  // NumPy's corrcoef divides by two deviations, in either order.
  constexpr double rounding = 4 * std::numeric_limits<double>::epsilon();
  constexpr arma::uword band = 32;  // rows whose mirror images stay in the cache
  const arma::uword order = matrix.n_rows;
  for (arma::uword first = 0; first < order; first += band) {
    for (arma::uword j = first; j < order; ++j) {
      for (arma::uword i = first; i < std::min(first + band, j); ++i) {
        const double entry = matrix.at(i, j);
        const double mirror = matrix.at(j, i);
        if (entry == mirror || (std::isnan(entry) && std::isnan(mirror))) continue;
        if (!(std::abs(entry - mirror) < rounding * std::abs(entry))) return false;
      }
    }
  }
  return true;
}

/// `owned` is freed with the array.
template <class Owned>
nb::object owning_array(Owned owned, std::size_t dimensions) {
  auto kept = std::make_unique<Owned>(std::move(owned));
  const std::array<std::size_t, 2> shape{kept->n_rows, kept->n_cols};
  const nb::capsule owner(kept.get(),
                          [](void* held) noexcept { delete static_cast<Owned*>(held); });
  Owned* held = kept.release();
  void* data = held->empty() ? static_cast<void*>(held) : held->memptr();
  return nb::ndarray<nb::numpy, nb::f_contig>(data, dimensions, shape.data(), owner, nullptr,
                                              nb::dtype<typename Owned::elem_type>())
      .cast();
}

nb::object index_array(const arma::uword* first, arma::uword count) {
  arma::Col<arma::sword> indices(count, arma::fill::none);
  std::copy_n(first, count, indices.begin());
  return owning_array(std::move(indices), 1);
}

arma::sp_mat from_compressed_columns(nb::handle parts) {
  const auto values = nb::cast<Contiguous<double>>(parts[0], false);
  const auto indices = nb::cast<Contiguous<std::int64_t>>(parts[1]);
  const auto starts = nb::cast<Contiguous<std::int64_t>>(parts[2]);
  const auto rows = nb::cast<std::int64_t>(parts[3][0]);
  const auto columns = nb::cast<arma::uword>(parts[3][1]);
  const auto require = [](bool holds) {
    if (!holds) throw InputError("a sparse matrix has indices that do not fit its shape");
  };
  const std::int64_t* start = starts.data();
  require(starts.size() == columns + 1 && start[0] == 0 &&
          std::is_sorted(start, start + columns + 1));
  const auto stored = static_cast<std::size_t>(start[columns]);
  require(stored <= values.size() && stored <= indices.size());

  // Armadillo may not hold a zero.
  const arma::uword count = stored - std::count(values.data(), values.data() + stored, 0.0);
  arma::sp_mat matrix(arma::arma_reserve_indicator(), rows, columns, count);
  arma::uword filled = 0;
  for (arma::uword j = 0; j < columns; ++j) {
    std::int64_t previous = -1;
    for (std::int64_t k = start[j]; k < start[j + 1]; ++k) {
      const std::int64_t row = indices.data()[k];
      require(std::exchange(previous, row) < row && row < rows);
      if (values.data()[k] == 0.0) continue;
      arma::access::rw(matrix.row_indices[filled]) = row;
      arma::access::rw(matrix.values[filled++]) = values.data()[k];
    }
    arma::access::rw(matrix.col_ptrs[j + 1]) = filled;
  }
  return matrix;
}

}  // namespace

arma::mat copy_matrix(nb::handle array) {
  const Dense dense(array);
  const arma::mat stored = dense.stored();
  if (dense.is_by_rows) return stored.t();
  return {stored.memptr(), stored.n_rows, stored.n_cols};
}

arma::mat borrow_matrix(nb::handle array) {
  const Dense dense(array);
  arma::mat stored = dense.stored();
  // Otherwise a message about a cell would name its mirror image.
  if (!dense.is_by_rows || (stored.is_square() && is_symmetric_to_rounding(stored))) return stored;
  return stored.t();
}

arma::sp_mat copy_sparse(nb::handle source) {
  if (nb::isinstance<nb::tuple>(source)) return from_compressed_columns(source);
  const Dense dense(source);
  return arma::sp_mat(dense.is_by_rows ? copy_matrix(source) : dense.stored());
}

nb::object to_array(arma::mat matrix) {
  return matrix.empty() ? nb::none() : owning_array(std::move(matrix), 2);
}

nb::object to_array(arma::vec vector) {
  return owning_array(std::move(vector), 1);
}

nb::object to_compressed_columns(const arma::sp_mat& matrix) {
  if (matrix.empty()) return nb::none();
  matrix.sync();
  return nb::make_tuple(to_array(arma::vec(matrix.values, matrix.n_nonzero)),
                        index_array(matrix.row_indices, matrix.n_nonzero),
                        index_array(matrix.col_ptrs, matrix.n_cols + 1),
                        nb::make_tuple(matrix.n_rows, matrix.n_cols));
}

}  // namespace svip::python
