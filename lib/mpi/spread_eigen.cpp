#include "mpi/spread_eigen.hpp"

#include <climits>
#include <cmath>
#include <vector>

#include "support/errors.hpp"

namespace svip::mpi {
namespace {

using detail::Layout;
using detail::Panel;

/// ScaLAPACK needs a block for each process, and gains nothing on so little.
bool is_tiny(const Layout& layout) {
  return layout.order() < std::max<std::size_t>(32, 2 * layout.team().size());
}

template <class T>
bool decompose_on_first(typename detail::Kernels<T>::Driver driver, const Panel<T>& matrix,
                        T* values) {
  const std::size_t n = matrix.rows;
  const detail::Kernels<T>& kernels = detail::kernels_of<T>(n);
  const auto needed = kernels.eigen_workspace(n);
  std::vector<T> whole(n * n);
  std::vector<T> work(needed.numbers);
  std::vector<int> integers(needed.integers);
  detail::gather_panel<T>(matrix, whole.data());
  const bool done =
      !matrix.layout.team().is_first() ||
      kernels.decompose(driver, Panel<T>::square(whole.data(), n), values, work, integers);
  detail::scatter_panel(whole.data(), matrix);
  return done;
}

}  // namespace

template <class T>
typename SpreadEigen<T>::Share SpreadEigen<T>::share_of(const Layout& layout) const {
  const auto most = [&](std::size_t processes) {
    const std::size_t round = processes * layout.block();
    return (layout.order() + round - 1) / round * layout.block();
  };
  return {most(square_.rows), most(square_.columns)};
}

template <class T>
typename SpreadEigen<T>::Kernels::Workspace SpreadEigen<T>::workspace(const Layout& layout) const {
  const std::size_t n = layout.order();
  const auto [rows, columns] = share_of(layout);
  // The documented minimum leaves out the panels of the back-transformation and of the sorting.
  const std::size_t panels = 4 * (n + layout.block()) * layout.block();
  const std::size_t driver = 2 * rows * columns + panels + 8 * n + 1;
  if (driver > INT_MAX) {
    detail::reject(
        "a matrix of order {} is too large for {} processes: 32-bit ScaLAPACK needs about {:.0f}",
        n, layout.team().size(),
        std::ceil(1.1 * static_cast<double>(driver * layout.team().size()) / INT_MAX));
  }
  return {std::max(driver, 2 * layout.own_entries()), 7 * n + 8 * square_.columns + 2};
}

/// In strips, because the routine buffers all that it is given.
template <class T>
void SpreadEigen<T>::move(const Layout& layout, Described<T> from, Described<T> to) const {
  const std::size_t n = layout.order();
  const std::size_t strip = 2 * layout.block() * line_.columns;
  for (std::size_t first = 0; first < n; first += strip) {
    from.first_column = to.first_column = count(first + 1);
    call(either<T>(psgemr2d_, pdgemr2d_), count(n), count(std::min(strip, n - first)), from, to,
         line_.context);
  }
}

template <class T>
bool SpreadEigen<T>::decompose(typename Kernels::Driver driver, const Panel<T>& matrix, T* values,
                               std::span<T> work, std::span<int> integers) const {
  const Layout& layout = matrix.layout;
  const std::size_t n = layout.order();
  int info = 0;
  if (is_tiny(layout)) {
    info = decompose_on_first(driver, matrix, values) ? 0 : 1;
  } else {
    const bool is_line = square_.rows == 1;
    const Share share = share_of(layout);
    // Held only for the call, so that they do not add to the peak of what follows it.
    std::vector<T> moved_matrix(share.rows * share.columns);
    std::vector<T> moved_vectors(is_line ? 0 : moved_matrix.size());
    const Described<T> input =
        square_.describe(moved_matrix.data(), n, n, layout.block(), share.rows);
    const Described<T> vectors = square_.describe(is_line ? matrix.data : moved_vectors.data(), n,
                                                  n, layout.block(), is_line ? n : share.rows);
    move(layout, line_.describe(matrix), input);
    const int size = count(std::min<std::size_t>(work.size(), INT_MAX));
    if (driver == Kernels::Driver::qr_iteration) {
      call(either<T>(pssyev_, pdsyev_), 'V', 'L', count(n), input, values, vectors, work.data(),
           size, &info, Length{}, Length{});
    } else {
      call(either<T>(pssyevd_, pdsyevd_), 'V', 'L', count(n), input, values, vectors, work.data(),
           size, integers.data(), count(integers.size()), &info, Length{}, Length{});
    }
    if (!is_line) move(layout, vectors, line_.describe(matrix));
  }
  // Decisions rest on the values, so all must have the same bits.
  layout.team().share(values, n);
  return !layout.team().any(info != 0);
}

template class SpreadEigen<float>;
template class SpreadEigen<double>;

}  // namespace svip::mpi
