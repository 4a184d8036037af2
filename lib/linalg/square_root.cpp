#include "linalg/square_root.hpp"

#include <limits>

#include "linalg/definiteness.hpp"
#include "linalg/factor/elimination.hpp"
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

/// D^(1/2) L', with its columns back in the order of the matrix.
arma::sp_mat root_of(const factor::Factors& factors) {
  const factor::Layout& layout = factors.layout;
  std::vector<SparseRows::Entry> entries;
  for (factor::Index s = 0; s < layout.nodes.size(); ++s) {
    const factor::Node node = layout.node(s);
    for (factor::Index j = 0; j < node.width; ++j) {
      const double* column = factors.side(0) + node.offset + j * node.height;
      const double root = std::sqrt(factors.pivots[node.first + j]);
      for (factor::Index i = j; i < node.height; ++i) {
        const double value = i == j ? root : root * column[i];
        if (value != 0.0)
          entries.push_back({node.first + j, layout.nodes.items[node.rows[i]], value});
      }
    }
  }
  return SparseRows(factors.pivots.size(), factors.pivots.size(), entries).to_armadillo();
}

/// Without pivoting the rank cannot be told, so a singular Q gets the least shift that works. For
/// exact data that is of the size of the factorisation's own rounding.
std::optional<arma::sp_mat> sparse_root(const arma::sp_mat& Q) {
  // The shift comes first.
  std::vector<factor::Position> positions;
  for (factor::Index i = 0; i < Q.n_rows; ++i) positions.push_back({i, i});
  std::vector<double> values(Q.n_rows);
  for (auto entry = Q.begin(); entry != Q.end(); ++entry) {
    if (entry.row() > entry.col()) continue;
    positions.push_back(
        {static_cast<factor::Index>(entry.row()), static_cast<factor::Index>(entry.col())});
    values.push_back(*entry);
  }
  const factor::Outline outline = factor::outline_factor(Q.n_rows, positions, 1);
  constexpr double bytes_each = 100.0;  // an entry of L, and its copies on the way into a program
  require_memory(bytes_each * outline.cost.entries, "its Cholesky factor");
  factor::Factors factors(factor::Layout(outline, positions, 1));
  factor::Elimination elimination;
  for (const double shift : {0.0, 1e-14, 1e-12, 1e-10, 1e-8, 1e-7, 1e-6, monotonicity_slack}) {
    std::fill_n(values.begin(), Q.n_rows, shift);
    if (elimination.run(values, {.is_definite = true}, factors)) return root_of(factors);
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
