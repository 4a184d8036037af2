#include "linalg/square_root.hpp"

#include <cholmod.h>

#include <array>
#include <limits>

#include "linalg/definiteness.hpp"
#include "linalg/symmetric_eigen.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

/// Triangular if Cholesky's method succeeds; otherwise a row for each positive eigenvalue.
std::optional<arma::sp_mat> dense_root(const arma::sp_mat& Q) {
  const std::size_t n = Q.n_rows;
  arma::mat L(Q);
  if (blas::cholesky(n, L.memptr())) return arma::sp_mat(arma::mat(arma::trimatl(L).t()));
  L = Q;
  SymmetricEigen<double> eigen(n);
  eigen.decompose([&](double* lower) { std::ranges::copy(L, lower); });
  const arma::vec& values = eigen.values();
  if (values.front() < -monotonicity_slack * values.back()) return std::nullopt;
  const double rounding = static_cast<double>(n) * std::numeric_limits<double>::epsilon();
  const arma::uvec kept = arma::find(values > rounding * values.back());
  L = eigen.vectors().cols(kept);
  L.each_row() %= arma::sqrt(values(kept)).t();
  return arma::sp_mat(arma::mat(L.t()));
}

/// CHOLMOD's simplicial L L', whose entries can be read; SparseFactor only solves.
class VisibleCholesky {
 public:
  explicit VisibleCholesky(const arma::sp_mat& Q)
      : upper_{.nrow = Q.n_rows,
               .ncol = Q.n_cols,
               .nzmax = Q.n_nonzero,
               .p = const_cast<arma::uword*>(Q.col_ptrs),
               .i = const_cast<arma::uword*>(Q.row_indices),
               .nz = nullptr,
               .x = const_cast<double*>(Q.values),
               .z = nullptr,
               .stype = 1,
               .itype = CHOLMOD_LONG,
               .xtype = CHOLMOD_REAL,
               .dtype = CHOLMOD_DOUBLE,
               .sorted = 1,
               .packed = 1} {
    cholmod_l_start(&common_);
    common_.print = 0;
    common_.nmethods = 1;
    common_.method[0].ordering = CHOLMOD_AMD;
    common_.supernodal = CHOLMOD_SIMPLICIAL;
    common_.final_ll = 1;
    factor_ = cholmod_l_analyze(&upper_, &common_);
  }
  VisibleCholesky(const VisibleCholesky&) = delete;
  VisibleCholesky& operator=(const VisibleCholesky&) = delete;
  ~VisibleCholesky() {
    cholmod_l_free_factor(&factor_, &common_);
    cholmod_l_finish(&common_);
  }

  /// Of Q + shift I; false if that is not positive definite.
  bool factorise(double shift) {
    constexpr double bytes_each = 100.0;  // an entry of L, and its copies on the way into a program
    require_memory(bytes_each * common_.lnz, "its Cholesky factor");
    std::array<double, 2> beta{shift, 0.0};
    if (factor_ != nullptr)
      cholmod_l_factorize_p(&upper_, beta.data(), nullptr, 0, factor_, &common_);
    if (common_.status < CHOLMOD_OK)
      throw OutOfMemory("not enough memory for a sparse Cholesky factorisation");
    return factor_->minor == factor_->n;
  }

  /// L', with its columns back in the order of Q's.
  [[nodiscard]] arma::sp_mat root() const {
    const auto at = [](const void* array, std::size_t k) {
      return static_cast<std::size_t>(static_cast<const SuiteSparse_long*>(array)[k]);
    };
    std::vector<SparseRows::Entry> entries;
    for (std::uint32_t j = 0; j < factor_->n; ++j) {
      for (std::size_t k = at(factor_->p, j); k < at(factor_->p, j) + at(factor_->nz, j); ++k) {
        entries.push_back({j, static_cast<std::uint32_t>(at(factor_->Perm, at(factor_->i, k))),
                           static_cast<const double*>(factor_->x)[k]});
      }
    }
    return SparseRows(factor_->n, factor_->n, entries).to_armadillo();
  }

 private:
  cholmod_sparse upper_;
  cholmod_common common_{};
  cholmod_factor* factor_ = nullptr;
};

/// Without pivoting the rank cannot be told, so a singular Q gets the least shift that works. For
/// exact data that is of the size of the factorisation's own rounding.
std::optional<arma::sp_mat> sparse_root(const arma::sp_mat& Q) {
  VisibleCholesky cholesky(Q);
  for (const double shift : {0.0, 1e-14, 1e-12, 1e-10, 1e-8, 1e-7, 1e-6, monotonicity_slack}) {
    if (cholesky.factorise(shift)) return cholesky.root();
  }
  return std::nullopt;
}

/// For a connected Q with a unit diagonal.
std::optional<arma::sp_mat> connected_root(const arma::sp_mat& Q) {
  // From an eighth of the entries on, the factor is as good as dense.
  return 8 * Q.n_nonzero >= Q.n_elem ? dense_root(Q) : sparse_root(Q);
}

constexpr std::uint32_t unvisited = UINT32_MAX;

/// The variables that entries of Q link to `first`. `place` gets their positions in that list.
std::vector<std::uint32_t> component_of(const SparseRows& Q, std::uint32_t first,
                                        std::vector<std::uint32_t>& place) {
  std::vector<std::uint32_t> members{first};
  place[first] = 0;
  for (std::size_t k = 0; k < members.size(); ++k) {
    for (const std::uint32_t j : Q.columns_of(members[k])) {
      if (place[j] != unvisited) continue;
      place[j] = members.size();
      members.push_back(j);
    }
  }
  return members;
}

}  // namespace

std::optional<SparseRows> square_root(const SparseRows& Q) {
  const std::size_t n = Q.rows();
  arma::vec scale(n, arma::fill::zeros);
  Q.for_each([&](std::size_t i, std::size_t j, double value) {
    if (i == j && value > 0.0) scale[i] = std::sqrt(value);
  });
  std::vector<SparseRows::Entry> entries;
  std::uint32_t rows = 0;
  std::vector<std::uint32_t> place(n, unvisited);
  for (std::uint32_t first = 0; first < n; ++first) {
    if (place[first] != unvisited || Q.columns_of(first).empty()) continue;
    const std::vector<std::uint32_t> members = component_of(Q, first, place);
    std::vector<SparseRows::Entry> scaled;
    for (const std::uint32_t i : members) {
      for (std::size_t k = 0; k < Q.columns_of(i).size(); ++k) {
        const std::uint32_t j = Q.columns_of(i)[k];
        const double value = Q.values_of(i)[k] / scale[i] / scale[j];
        // Semidefinite matrices have |value| <= 1. A diagonal entry that is not positive ends here.
        if (std::abs(value) > 2.0) return std::nullopt;
        scaled.push_back({place[i], place[j], value});
      }
    }
    if (members.size() == 1) {
      entries.push_back({rows++, first, scale[first]});
      continue;
    }
    const std::optional<arma::sp_mat> F =
        connected_root(SparseRows(members.size(), members.size(), scaled).to_armadillo());
    if (!F) return std::nullopt;
    for (auto entry = F->begin(); entry != F->end(); ++entry) {
      const std::uint32_t j = members[entry.col()];
      entries.push_back({rows + static_cast<std::uint32_t>(entry.row()), j, *entry * scale[j]});
    }
    rows += F->n_rows;
  }
  return SparseRows(rows, n, entries);
}

}  // namespace svip::detail
