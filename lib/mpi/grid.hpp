#pragma once

#include <algorithm>
#include <array>
#include <tuple>
#include <type_traits>

#include "linalg/layout.hpp"
#include "mpi/scalapack.hpp"

namespace svip::mpi {

/// A matrix as ScaLAPACK takes it: four arguments.
template <class T>
struct Described {
  T* data;
  int first_row;
  int first_column;
  std::array<int, 9> descriptor;
};

/// All processes, arranged in rows and columns.
class Grid {
 public:
  Grid(std::size_t row_count, std::size_t column_count) : rows(row_count), columns(column_count) {
    Cblacs_get(0, 0, &context);
    Cblacs_gridinit(&context, "Row", static_cast<int>(rows), static_cast<int>(columns));
  }
  Grid(const Grid&) = delete;
  Grid& operator=(const Grid&) = delete;
  // Leaving a grid is collective, and so is left to the end of MPI.
  ~Grid() = default;

  /// A matrix of square blocks that starts on the first process.
  template <class T>
  [[nodiscard]] Described<T> describe(T* data, std::size_t height, std::size_t width,
                                      std::size_t block, std::size_t lead) const {
    const auto count = [](std::size_t size) { return std::max(1, static_cast<int>(size)); };
    return {
        data,
        1,
        1,
        {1, context, count(height), count(width), count(block), count(block), 0, 0, count(lead)}};
  }

  /// For a grid of one row, which is what a Layout is.
  template <class T>
  [[nodiscard]] Described<T> describe(const detail::Panel<T>& panel) const {
    Described<T> matrix =
        describe(panel.data, panel.rows, panel.layout.order(), panel.layout.block(), panel.lead);
    matrix.first_column += static_cast<int>(panel.first);
    return matrix;
  }

  std::size_t rows;
  std::size_t columns;
  int context = 0;
};

/// A string's length, which Fortran takes last and by value.
struct Length {};

/// Each value as the arguments that Fortran takes for it.
template <class T>
auto arguments(const Described<T>& matrix) {
  return std::tuple(matrix.data, &matrix.first_row, &matrix.first_column, matrix.descriptor.data());
}
inline auto arguments(Length /*one letter*/) {
  return std::tuple(std::size_t{1});
}
template <class T>
auto arguments(const T& value) {
  if constexpr (std::is_arithmetic_v<T>) {
    return std::tuple(&value);
  } else {
    return std::tuple(value);
  }
}

template <class Routine, class... Values>
void call(Routine routine, const Values&... values) {
  std::apply(routine, std::tuple_cat(arguments(values)...));
}

/// The routine for this precision.
template <class T, class Single, class Double>
auto either(Single for_float, Double for_double) {
  return std::get < std::is_same_v<T, float> ? 0 : 1 > (std::tuple(for_float, for_double));
}

inline int count(std::size_t size) {
  return static_cast<int>(size);
}

}  // namespace svip::mpi
