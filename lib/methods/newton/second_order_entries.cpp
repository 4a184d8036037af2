#include "methods/newton/second_order_entries.hpp"

#include "sets/second_order_cone.hpp"

namespace svip::detail {
namespace {

/// Above this size, two extra unknowns keep D sparse.
constexpr std::size_t largest_dense_cone = 5;

}  // namespace

SecondOrderEntries::SecondOrderEntries(const ScaledForm::Block& block, NewtonMatrix& matrix)
    : first_entry_(matrix.off_diagonal.values.size()) {
  // The extra unknowns also keep more of D's digits, so where cones are few, all get them.
  const bool are_few =
      matrix.form.cones.size() <= std::max<std::size_t>(100, matrix.form.size() / 50);
  if (block.size <= (are_few ? 1 : largest_dense_cone)) {
    for (std::size_t i = block.offset; i < block.end(); ++i) {
      for (std::size_t j = block.offset; j < i; ++j) matrix.off_diagonal.declare(i, j);
    }
    return;
  }
  extra_ = matrix.order();
  if (block.kind == Cone::Kind::rotated)
    matrix.off_diagonal.declare(block.offset + 1, block.offset);
  for (const double sign : {-block.sign, block.sign}) {
    for (std::size_t i = block.offset; i < block.end(); ++i) {
      matrix.off_diagonal.declare(matrix.order(), i);
    }
    matrix.signs.push_back(sign);
  }
}

void SecondOrderEntries::enter(const ScaledForm::Block& block, View w, double eta,
                               NewtonMatrix& matrix) const {
  extra_ == 0 ? enter_whole(block, w, eta, matrix) : enter_sparse(block, w, eta, matrix);
  // Rounding in D dw lies along the slack, where it does no harm.
  std::ranges::fill(block.of(matrix.error_weights), 1.0 / std::max(1.0, eta * w[0]));
}

void SecondOrderEntries::enter_whole(const ScaledForm::Block& block, View w, double eta,
                                     NewtonMatrix& matrix) const {
  const bool is_rotated = block.kind == Cone::Kind::rotated;
  std::array<double, largest_dense_cone> turned{};
  std::ranges::copy(w, turned.begin());
  if (is_rotated) turn(turned[0], turned[1]);
  const double factor = block.sign * square(eta);
  double* entry = matrix.off_diagonal.values.data() + first_entry_;
  for (std::size_t i = 0; i < w.size(); ++i) {
    // J is diag(1, -1, ..., -1), and starts with [0 1; 1 0] once it is turned.
    const double of_j = is_rotated ? (i < 2 ? 0.0 : -1.0) : (i == 0 ? 1.0 : -1.0);
    matrix.diagonal[block.offset + i] += factor * (2.0 * square(turned[i]) - of_j);
    for (std::size_t j = 0; j < i; ++j) {
      *entry++ = factor * (2.0 * turned[i] * turned[j] - (is_rotated && i == 1 ? 1.0 : 0.0));
    }
  }
}

/// 2 w w' - J = diag(d, 1, ..., 1) + p p' - m m', which is definite even without p.
void SecondOrderEntries::enter_sparse(const ScaledForm::Block& block, View w, double eta,
                                      NewtonMatrix& matrix) const {
  const bool is_rotated = block.kind == Cone::Kind::rotated;
  const double factor = block.sign * square(eta);
  const double corner = 2.0 * square(w[0]) - 1.0;
  const double d = 0.5 / corner;
  const Span diagonal = block.of(matrix.diagonal);
  for (std::size_t i = 0; i < w.size(); ++i) {
    diagonal[i] += factor * (is_rotated && i < 2 ? 0.5 * (d + 1.0) : i == 0 ? d : 1.0);
  }
  double* entry = matrix.off_diagonal.values.data() + first_entry_;
  if (is_rotated) *entry++ = factor * 0.5 * (d - 1.0);
  const auto enter_column = [&](double head, double tail_factor) {
    const Span column(std::exchange(entry, entry + w.size()), w.size());
    for (std::size_t i = 0; i < w.size(); ++i)
      column[i] = eta * (i == 0 ? head : tail_factor * w[i]);
    if (is_rotated) turn(column[0], column[1]);
  };
  const double p_head = std::sqrt(corner - d);
  enter_column(p_head, 2.0 * w[0] / p_head);
  enter_column(0.0, std::sqrt(2.0 + 2.0 * d) / p_head);
  matrix.diagonal[extra_] = -block.sign;
  matrix.diagonal[extra_ + 1] = block.sign;
  matrix.floors[extra_ + 1] = block.sign * 0.1 * d;
}

}  // namespace svip::detail
