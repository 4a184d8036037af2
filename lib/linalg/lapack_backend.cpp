#include <climits>

#include "linalg/backend.hpp"
#include "linalg/symmetric_eigen.hpp"

namespace svip::detail {
namespace {

template <class T>
blas::Block<T> block_of(const Panel<T>& panel) {
  return {panel.data + panel.first * panel.lead, panel.rows, panel.columns, panel.lead};
}

template <class T>
class LapackKernels final : public Kernels<T> {
 public:
  using typename Kernels<T>::In;
  using typename Kernels<T>::Out;
  using typename Kernels<T>::Driver;
  using typename Kernels<T>::Workspace;

  void copy(blas::Transpose transpose, const In& a, const Out& c) const override {
    if (transpose == blas::Transpose::no)
      return c.for_own([&](std::size_t k) { std::copy_n(a.column(k), c.rows, c.column(k)); });
    // A band of rows stays in cache while it is read across.
    constexpr std::size_t band = 32;
    const blas::Block<const T> from = block_of(a);
    const blas::Block<T> to = block_of(c);
    for_tasks((c.columns + band - 1) / band, threads_for(c.rows * c.columns), [&](std::size_t k) {
      const std::size_t end = std::min(to.columns, (k + 1) * band);
      for (std::size_t i = 0; i < to.rows; ++i) {
        for (std::size_t j = k * band; j < end; ++j)
          to.data[i + j * to.lead] = from.data[j + i * from.lead];
      }
    });
  }

  void gemm(blas::Transpose transpose_a, const In& a, const In& b, T keep,
            const Out& c) const override {
    blas::gemm(transpose_a, block_of(a), block_of(b), keep, block_of(c));
  }
  void symm(const In& a, const In& b, const Out& c) const override {
    blas::symm(block_of(a), block_of(b), block_of(c));
  }
  void syrk(const In& a, const Out& c) const override {
    blas::syrk(block_of(a), T{0}, block_of(c));
  }
  void syr2k(const In& a, const In& b, const Out& c) const override {
    blas::syr2k(block_of(a), block_of(b), block_of(c));
  }

  [[nodiscard]] Workspace eigen_workspace(const Layout& layout) const override {
    const std::size_t n = layout.order();
    require_eigen_order(n);
    // Beyond the documented minimum, room for the blocked back-transformation at small n.
    constexpr std::size_t block_room = 64 * 65;
    return {std::min<std::size_t>(2 * n * n + 70 * n + (n > 32 ? block_room : 1), INT_MAX),
            5 * n + 3};
  }

  bool decompose(Driver driver, const Out& matrix, T* values, std::span<T> work,
                 std::span<int> integers) const override {
    const auto size = static_cast<int>(work.size());
    if (driver == Driver::qr_iteration)
      return blas::syev(matrix.rows, matrix.data, values, work.data(), size) == 0;
    return blas::syevd(matrix.rows, matrix.data, values, work.data(), size, integers.data(),
                       static_cast<int>(integers.size())) == 0;
  }
};

class LapackBackend final : public Backend {
 public:
  [[nodiscard]] const Team& team() const override { return Team::solo(); }

  [[nodiscard]] bool cholesky(const Out& matrix) const override {
    return blas::cholesky(matrix.rows, block_of(matrix).data, matrix.lead);
  }
  void multiply_by_factor(const In& factor, const Out& b) const override {
    blas::multiply_by_factor(block_of(factor), block_of(b));
  }
  void solve_factorised(const In& factor, double* u) const override {
    blas::solve_factorised(factor.rows, factor.data, u);
  }

 private:
  [[nodiscard]] const Kernels<float>& single_precision() const override { return floats_; }
  [[nodiscard]] const Kernels<double>& double_precision() const override { return doubles_; }

  LapackKernels<float> floats_;
  LapackKernels<double> doubles_;
};

}  // namespace

const Backend& Backend::one_process() {
  static const LapackBackend backend;
  return backend;
}

}  // namespace svip::detail
