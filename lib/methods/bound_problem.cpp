#include "methods/bound_problem.hpp"

#include <bit>

#include "support/memory.hpp"

namespace svip::detail {
namespace {

const arma::vec& checked_right_side(const Problem& problem) {
  if (problem.x.size == 0) reject_value("x.size", "0; the first block needs at least one variable");
  // Anderson's history, the metric and the method's own vectors.
  constexpr double vectors = 32.0;
  const double length = static_cast<double>(problem.x.size) + static_cast<double>(problem.y.size) +
                        static_cast<double>(problem.b.n_elem);
  require_memory(vectors * sizeof(double) * length, "the problem");
  for (std::size_t i = 0; i < problem.b.n_elem; ++i) {
    if (!std::isfinite(problem.b[i])) {
      reject(in_field("b"), "entry {} is {}; it must be finite", i + 1, problem.b[i]);
    }
  }
  return problem.b;
}

Matrix constraint_matrix(const LinearMap& map, std::size_t rows, std::size_t columns,
                         const char* name) {
  if (rows == 0 && columns > 0 && !Matrix::of(map).is_zero() && Matrix::of(map).rows() == 0 &&
      Matrix::of(map).kind() == Matrix::Kind::scalar) {
    reject(in_field("b"), "it is empty, but {} is given; b needs an entry for each constraint",
           name);
  }
  return Matrix::checked(map, rows, columns, name);
}

}  // namespace

arma::vec start_vector(const arma::vec& given, std::size_t size, std::string_view name) {
  if (given.empty()) return arma::zeros(size);
  return Place{{0, size}, "start"}.expand(given, name);
}

BoundProblem::BoundProblem(const Problem& problem)
    : b(checked_right_side(problem)),
      A(constraint_matrix(problem.A, b.n_elem, problem.x.size, "A")),
      B(constraint_matrix(problem.B, b.n_elem, problem.y.size, "B")),
      x(problem.x, "x"),
      y(problem.y, "y"),
      image_(b.n_elem, arma::fill::none) {}

std::size_t BoundProblem::work() const {
  return x.work() + y.work() + A.entry_count() + B.entry_count();
}

void BoundProblem::constraint_residual(View x_values, View y_values, Span out) {
  A.apply(x_values, out);
  if (B.is_diagonal() && !B.is_zero()) {
    return B.for_diagonal(
        [=, b = b.memptr()](std::size_t i, double entry) { out[i] += entry * y_values[i] - b[i]; });
  }
  B.apply(y_values, image_);
  for_entries(out.size(), [out, image = image_.memptr(), b = b.memptr()](std::size_t i) {
    out[i] += image[i] - b[i];
  });
}

std::size_t BoundProblem::fingerprint() {
  std::size_t hash = 0;
  const auto mix = [&](std::size_t i, std::size_t j, double value) {
    hash = (std::rotl(hash, 5) ^ std::bit_cast<std::size_t>(value) ^ (i << 32U) ^ j) *
           0x9E3779B97F4A7C15ULL;
  };
  for (const Part& part : parts()) {
    part.matrix.for_each(mix);
    for (std::size_t i = 0; i < part.size; ++i) mix(i, i, part.block.op().slope()[i]);
    for (const PlacedMatrix& placed : part.block.op().matrices()) placed.matrix.for_each(mix);
  }
  return hash;
}

std::optional<double> BoundProblem::objective(const PointView& point) {
  const std::optional<double> of_x = x.op().potential(point.x);
  const std::optional<double> of_y = y.op().potential(point.y);
  return of_x && of_y ? std::optional(*of_x + *of_y) : std::nullopt;
}

}  // namespace svip::detail
