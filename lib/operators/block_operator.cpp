#include "operators/block_operator.hpp"

#include <algorithm>
#include <utility>

#include "linalg/term_sizes.hpp"

namespace svip {

Operator Operator::blocks(std::vector<std::pair<arma::uword, Operator>> parts) {
  return Operator(
      [parts = std::move(parts)](const detail::Place& place, detail::BlockOperator& block) {
        place.divide(parts,
                     [&](const detail::Place& part, const Operator& op) { block.add(part, op); });
      });
}

namespace detail {

BlockOperator::BlockOperator(const Operator& op, std::size_t size, const std::string& field)
    : slope_(size, arma::fill::zeros), offset_(size, arma::fill::zeros) {
  add(Place{{0, size}, field}, op);
}

void BlockOperator::add(const Place& place, const Operator& op) {
  if (op.place_ && place.size > 0) op.place_(place, *this);
}

void BlockOperator::add_slope(const Place& place, const arma::vec& slope) {
  if (const arma::uword i = slope.index_min(); slope[i] < 0.0) {
    report_defect(fmt::format("{} is not monotone: diagonal entry {} of its matrix is {}",
                              place.field, i + 1, slope[i]));
  }
  assign(place.of(slope_), slope);
}

void BlockOperator::add_offset(const Range& range, const arma::vec& offset) {
  assign(range.of(offset_), offset);
}

void BlockOperator::add_map(const Range& range, std::unique_ptr<MonotoneMap> map) {
  pieces_.push_back({range, std::move(map)});
}

void BlockOperator::evaluate(View u, Span value) {
  const View slope = slope_;
  const View offset = offset_;
  for_entries(u.size(), [=](std::size_t i) { value[i] = slope[i] * u[i] + offset[i]; });
  for (const auto& piece : pieces_) {
    if (!piece.action->traits().has_values) continue;
    piece.action->evaluate(piece.read(u), piece.of(value));
    add_scaled(piece.of(value), 1.0, piece.read(offset));
  }
}

std::optional<double> BlockOperator::potential(View u) {
  double sum = constant_ + sum_of(u.size(), [&](std::size_t i) {
                 return (0.5 * slope_[i] * u[i] + offset_[i]) * u[i];
               });
  for (const auto& piece : pieces_) {
    const std::optional<double> term = piece.action->potential(piece.read(u));
    if (!term) return std::nullopt;
    sum += *term;
  }
  return sum;
}

arma::vec BlockOperator::constant() const {
  arma::vec result = offset_;
  for (const auto& piece : pieces_) {
    const MonotoneMap::Linear* linear = piece.action->linear();
    if (linear == nullptr || !linear->squared) continue;
    piece.action->evaluate(arma::vec(piece.size, arma::fill::zeros), piece.of(result));
  }
  return result;
}

Span BlockOperator::workspace(std::size_t size) {
  if (work_.n_elem < size) work_.zeros(size);
  return Span(work_).first(size);
}

void BlockOperator::add_term_sizes(View u, Span sums) {
  for_entries(u.size(), [&](std::size_t i) { sums[i] += std::abs(slope_[i] * u[i]); });
  for (const auto& piece : pieces_) {
    const MonotoneMap::Linear* linear = piece.action->linear();
    if (linear != nullptr && !linear->squared) {
      detail::add_term_sizes(linear->matrix, piece.read(u), piece.of(sums));
    } else if (linear != nullptr) {
      const Span image = workspace(linear->matrix.rows());
      linear->matrix.apply(piece.read(u), image);
      add_transposed_term_sizes(linear->matrix, image, piece.of(sums));
    } else if (piece.action->traits().has_values) {
      const Span value = workspace(piece.size);
      piece.action->evaluate(piece.read(u), value);
      for_entries(piece.size,
                  [=, own = piece.of(sums)](std::size_t i) { own[i] += std::abs(value[i]); });
    }
  }
}

void BlockOperator::apply_transpose(View d, Span out, Span sums) const {
  for_entries(d.size(), [&](std::size_t i) {
    out[i] = slope_[i] * d[i];
    sums[i] += std::abs(out[i]);
  });
  for (const auto& piece : pieces_) {
    const MonotoneMap::Linear* linear = piece.action->linear();
    if (linear == nullptr) continue;
    if (!linear->squared) {
      add_transposed_product(linear->matrix, piece.read(d), piece.of(out), piece.of(sums));
      continue;
    }
    arma::vec inner(linear->matrix.rows(), arma::fill::zeros);
    arma::vec inner_sizes = inner;
    add_product(linear->matrix, piece.read(d), inner, inner_sizes);
    linear->matrix.apply_transpose(inner, piece.of(out));
    add_transposed_term_sizes(linear->matrix, inner_sizes, piece.of(sums));
  }
}

bool BlockOperator::has_values() const {
  return std::ranges::all_of(pieces_,
                             [](const auto& piece) { return piece.action->traits().has_values; });
}

bool BlockOperator::is_stored_affine() const {
  return std::ranges::all_of(pieces_, [](const auto& piece) {
    const MonotoneMap::Linear* linear = piece.action->linear();
    return linear != nullptr && linear->matrix.is_stored();
  });
}

std::vector<PlacedMatrix> BlockOperator::matrices() const {
  std::vector<PlacedMatrix> result;
  for (const auto& piece : pieces_) {
    if (const auto* linear = piece.action->linear())
      result.push_back({linear->matrix, piece.offset});
  }
  return result;
}

arma::vec BlockOperator::diagonal() const {
  arma::vec result = slope_;
  for (const auto& piece : pieces_) {
    const MonotoneMap::Linear* linear = piece.action->linear();
    if (linear == nullptr) continue;
    linear->matrix.for_each([&, sums = piece.of(result)](std::size_t i, std::size_t j, double v) {
      sums[j] += linear->squared ? v * v : i == j ? std::abs(v) : 0.0;
    });
  }
  return result;
}

}  // namespace detail
}  // namespace svip
