#include "mpi/scalapack_backend.hpp"

#include "linalg/cells.hpp"
#include "linalg/symmetric_matrix.hpp"
#include "mpi/spread_eigen.hpp"

namespace svip::mpi {
namespace {

using detail::blas::Transpose;

char letter(Transpose transpose) {
  return transpose == Transpose::yes ? 'T' : 'N';
}

template <class T>
bool has_no_entry(const detail::Panel<T>& panel) {
  return panel.rows == 0 || panel.columns == 0;
}

/// The greatest divisor up to the square root.
std::size_t squarest_rows(std::size_t processes) {
  std::size_t rows = 1;
  for (std::size_t divisor = 2; divisor * divisor <= processes; ++divisor) {
    if (processes % divisor == 0) rows = divisor;
  }
  return rows;
}

template <class T>
class ScalapackKernels final : public detail::Kernels<T> {
 public:
  using typename detail::Kernels<T>::In;
  using typename detail::Kernels<T>::Out;
  using typename detail::Kernels<T>::Driver;
  using typename detail::Kernels<T>::Workspace;

  ScalapackKernels(const Grid& line, const Grid& square) : line_(line), eigen_(line, square) {}

  void copy(Transpose transpose, const In& a, const Out& c) const override {
    if (has_no_entry(c)) return;
    call(either<T>(psgeadd_, pdgeadd_), letter(transpose), count(c.rows), count(c.columns), T{1},
         line_.describe(a), T{0}, line_.describe(c));
  }

  void gemm(Transpose transpose_a, const In& a, const In& b, T keep, const Out& c) const override {
    if (has_no_entry(c)) return;
    call(either<T>(psgemm_, pdgemm_), letter(transpose_a), 'N', count(c.rows), count(c.columns),
         count(b.rows), T{1}, line_.describe(a), line_.describe(b), keep, line_.describe(c));
  }

  void symm(const In& a, const In& b, const Out& c) const override {
    if (has_no_entry(c)) return;
    call(either<T>(pssymm_, pdsymm_), 'L', 'L', count(c.rows), count(c.columns), T{1},
         line_.describe(a), line_.describe(b), T{0}, line_.describe(c));
  }

  void syrk(const In& a, const Out& c) const override {
    call(either<T>(pssyrk_, pdsyrk_), 'L', 'N', count(a.rows), count(a.columns), T{1},
         line_.describe(a), T{0}, line_.describe(c));
  }

  void syr2k(const In& a, const In& b, const Out& c) const override {
    call(either<T>(pssyr2k_, pdsyr2k_), 'L', 'N', count(a.rows), count(a.columns), T{1},
         line_.describe(a), line_.describe(b), T{0}, line_.describe(c));
  }

  [[nodiscard]] Workspace eigen_workspace(const detail::Layout& layout) const override {
    return eigen_.workspace(layout);
  }

  bool decompose(Driver driver, const Out& matrix, T* values, std::span<T> work,
                 std::span<int> integers) const override {
    return eigen_.decompose(driver, matrix, values, work, integers);
  }

 private:
  const Grid& line_;
  SpreadEigen<T> eigen_;
};

class ScalapackBackend final : public detail::Backend {
 public:
  explicit ScalapackBackend(const MpiTeam& team)
      : team_(team),
        line_(1, team.size()),
        square_(squarest_rows(team.size()), team.size() / squarest_rows(team.size())) {}

  [[nodiscard]] const detail::Team& team() const override { return team_; }

  [[nodiscard]] bool cholesky(const Out& matrix) const override {
    if (has_no_entry(matrix)) return true;
    if (matrix.first > 0) {  // pdpotrf must start at the corner of a block
      detail::SymmetricMatrix aligned(matrix.layout.with_order(matrix.rows));
      doubles_.copy(Transpose::no, matrix, aligned.panel());
      const bool is_definite = aligned.cholesky();
      doubles_.copy(Transpose::no, aligned.cells(), matrix);
      return is_definite;
    }
    int info = 0;
    call(pdpotrf_, 'L', count(matrix.rows), line_.describe(matrix), &info, Length{});
    // OpenBLAS lets a NaN through, and it ends up in the last pivot.
    return !team_.any(info != 0) &&
           detail::entry_of(matrix, matrix.rows - 1, matrix.rows - 1) > 0.0;
  }

  void multiply_by_factor(const In& factor, const Out& b) const override {
    if (has_no_entry(b)) return;
    call(pdtrmm_, 'R', 'L', 'N', 'N', count(b.rows), count(b.columns), 1.0, line_.describe(factor),
         line_.describe(b));
  }

  void solve_factorised(const In& factor, double* u) const override {
    const std::size_t n = factor.rows;
    int info = 0;
    call(pdpotrs_, 'L', count(n), 1, line_.describe(factor),
         line_.describe(u, n, 1, factor.layout.block(), n), &info, Length{});
    team_.share(u, n);
  }

 private:
  [[nodiscard]] const detail::Kernels<float>& single_precision() const override { return floats_; }
  [[nodiscard]] const detail::Kernels<double>& double_precision() const override {
    return doubles_;
  }

  const MpiTeam& team_;
  Grid line_;
  Grid square_;
  ScalapackKernels<float> floats_{line_, square_};
  ScalapackKernels<double> doubles_{line_, square_};
};

}  // namespace

std::unique_ptr<detail::Backend> make_scalapack_backend(const MpiTeam& team) {
  return std::make_unique<ScalapackBackend>(team);
}

}  // namespace svip::mpi
