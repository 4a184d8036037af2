#include "linalg/sparse_factor.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "linalg/factor/substitution.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

factor::Index sides_of(SparseFactor::Kind kind) {
  return kind == SparseFactor::Kind::lu ? 2 : 1;
}

/// Calls visit(position, value) for the entries that a factorisation of this kind reads.
template <class Visit>
void for_read_entries(SparseFactor::Kind kind, const arma::sp_mat& matrix, const Visit& visit) {
  for (factor::Index j = 0; j < matrix.n_cols; ++j) {
    for (std::size_t p = matrix.col_ptrs[j]; p < matrix.col_ptrs[j + 1]; ++p) {
      const auto i = static_cast<factor::Index>(matrix.row_indices[p]);
      if (i <= j || kind == SparseFactor::Kind::lu) visit({i, j}, matrix.values[p]);
    }
  }
}

}  // namespace

struct SparseFactor::State {
  // From the analysis.
  std::vector<Position> positions;
  factor::Outline outline;
  // From the first factorisation on.
  std::optional<factor::Factors> factors;
  factor::Elimination elimination;
  std::vector<double> scratch;
  // From `prepare`.
  std::vector<double> values;
  bool is_factorised = false;
};

SparseFactor::SparseFactor() = default;
SparseFactor::SparseFactor(SparseFactor&&) noexcept = default;
SparseFactor& SparseFactor::operator=(SparseFactor&&) noexcept = default;
SparseFactor::~SparseFactor() = default;

SparseFactor::Cost SparseFactor::analyse(Kind kind, std::size_t order,
                                         std::span<const Position> positions) {
  // An analysis that throws must not be taken for done.
  state_.reset();
  kind_ = kind;
  auto state = std::make_unique<State>();
  state->outline = factor::outline_factor(order, positions, sides_of(kind));
  state->positions.assign(positions.begin(), positions.end());
  state_ = std::move(state);
  return state_->outline.cost;
}

bool SparseFactor::factorise(View values, View floors) {
  State& state = *state_;
  if (std::isinf(state.outline.bytes))
    throw OutOfMemory("a sparse factor is too large for any memory");
  if (!state.factors) {
    // A control group kills the process that outgrows it, and no allocation fails first.
    require_memory(state.outline.bytes, "a sparse factorisation");
    state.scratch.resize(2 * state.outline.nodes.items.size());
    state.factors.emplace(factor::Layout(state.outline, state.positions, sides_of(kind_)));
  }
  state.is_factorised = false;
  const bool succeeded =
      state.elimination.run(values, {floors, kind_ == Kind::cholesky}, *state.factors);
  ++factorisations_;
  return succeeded;
}

std::size_t SparseFactor::repaired_pivots() const {
  return state_ ? state_->elimination.repaired_pivots() : 0;
}

SparseFactor::Cost SparseFactor::prepare(Kind kind, const arma::sp_mat& matrix) {
  matrix.sync();
  std::vector<Position> positions;
  std::vector<double> values;
  positions.reserve(matrix.n_nonzero);
  values.reserve(matrix.n_nonzero);
  for_read_entries(kind, matrix, [&](Position position, double value) {
    positions.push_back(position);
    values.push_back(value);
  });
  if (!state_ || kind != kind_ || matrix.n_cols != state_->outline.nodes.items.size() ||
      positions != state_->positions) {
    analyse(kind, matrix.n_cols, positions);
  }
  state_->is_factorised = state_->is_factorised && values == state_->values;
  state_->values = std::move(values);
  return state_->outline.cost;
}

bool SparseFactor::factorise() {
  if (!state_->is_factorised) state_->is_factorised = factorise(state_->values, {});
  return state_->is_factorised;
}

void SparseFactor::solve(Span u) {
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): a factorisation has come first
  factor::substitute(*state_->factors, u, state_->scratch);
}

void SparseFactor::release() {
  state_.reset();
}

std::string_view SparseFactor::name() const {
  if (kind_ == Kind::lu) return "sparse LU";
  return kind_ == Kind::ldl ? "sparse LDL" : "sparse Cholesky";
}

}  // namespace svip::detail
