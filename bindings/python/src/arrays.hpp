#pragma once

#include <nanobind/nanobind.h>

#include <armadillo>

/// Arrays between NumPy and Armadillo. The Python side hands over only contiguous arrays of
/// doubles.
namespace svip::python {

namespace nb = nanobind;

/// A vector becomes one column.
arma::mat copy_matrix(nb::handle array);
/// For a matrix that means the same as its transpose. It shares the array's memory if it can, so it
/// must not be written to, or outlive the array.
arma::mat borrow_matrix(nb::handle array);
/// From a dense array, or from the (data, indices, indptr, shape) of sorted compressed columns.
arma::sp_mat copy_sparse(nb::handle source);

/// The arrays take over the memory. An empty matrix is None.
nb::object to_array(arma::mat matrix);
nb::object to_array(arma::vec vector);
/// As copy_sparse takes them.
nb::object to_compressed_columns(const arma::sp_mat& matrix);

}  // namespace svip::python
