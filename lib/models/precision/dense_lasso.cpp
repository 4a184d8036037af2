#include "models/precision/dense_lasso.hpp"

#include "linalg/blas.hpp"
#include "models/precision/column_sums.hpp"

namespace svip::detail::sparse_inverse {

void DenseLasso::resize(std::size_t order) {
  order_ = order;
  if (gram_.size() < order * order) gram_.resize(order * order);
  columns_.resize(order);
  for (std::size_t k = 0; k < order; ++k) columns_[k] = gram_column(k);
  for (std::vector<double>* vector :
       {&s, &a, &x, &residual_, &face_, &trial_, &descent_, &safe_, &direction_, &image_}) {
    vector->resize(order);
  }
}

void DenseLasso::minimise(double tolerance) {
  // A handful is usual. What is left after these is left to the next sweep.
  constexpr int most_rounds = 50;
  combine_columns(columns_, x, residual_);
  for (std::size_t i = 0; i < order_; ++i) residual_[i] = s[i] - residual_[i];
  for (int round = 0; round < most_rounds && violation() > tolerance; ++round) {
    descend_by_coordinates();
    if (violation() > tolerance) descend_on_face(tolerance);
  }
}

double DenseLasso::violation() const {
  double worst = 0.0;
  for (std::size_t i = 0; i < order_; ++i) {
    worst = std::max(worst, x[i] == 0.0 ? std::abs(residual_[i]) - a[i]
                                        : std::abs(residual_[i] - std::copysign(a[i], x[i])));
  }
  return worst;
}

void DenseLasso::descend_by_coordinates() {
  for (std::size_t i = 0; i < order_; ++i) {
    const double curvature = columns_[i][i];
    const double pull = residual_[i] + curvature * x[i];
    const double next = (pull - clip(pull, -a[i], a[i])) / curvature;
    if (next != x[i]) add_column(residual_, x[i] - next, columns_[i]);
    x[i] = next;
  }
}

/// With the signs of x held, the objective is quadratic. Entries that cross zero on the way to its
/// minimum all leave the face at once. That nearly always descends; if not, the step ends at the
/// first crossing, which always does.
void DenseLasso::descend_on_face(double tolerance) {
  const auto force = [&](std::size_t i) { return x[i] == 0.0 ? 0.0 : std::copysign(a[i], x[i]); };
  for (std::size_t i = 0; i < order_; ++i) {
    face_[i] = x[i] == 0.0 ? 0.0 : 1.0;
    descent_[i] = residual_[i] - force(i);
  }
  trial_ = x;
  solve_face(tolerance);
  double gain = 0.0;
  if (any_has_crossed()) {
    keep_safe_step();
    do {
      for (std::size_t i = 0; i < order_; ++i) {
        if (!has_crossed(i)) continue;
        add_column(descent_, trial_[i], columns_[i]);
        trial_[i] = face_[i] = 0.0;
      }
      solve_face(tolerance);
    } while (any_has_crossed());
    for (std::size_t i = 0; i < order_; ++i) {
      gain += (trial_[i] - x[i]) * (residual_[i] - force(i) + descent_[i]);
    }
  }
  if (gain >= 0.0) {
    for (std::size_t i = 0; i < order_; ++i) residual_[i] = descent_[i] + force(i);
    x = trial_;
    return;
  }
  combine_columns(columns_, safe_, image_);
  add_column(residual_, -1.0, image_.data());
  add_column(x, 1.0, safe_.data());
}

bool DenseLasso::any_has_crossed() const {
  for (std::size_t i = 0; i < order_; ++i) {
    if (has_crossed(i)) return true;
  }
  return false;
}

void DenseLasso::keep_safe_step() {
  const auto room = [&](std::size_t i) { return has_crossed(i) ? x[i] / (x[i] - trial_[i]) : 2.0; };
  double length = 1.0;
  for (std::size_t i = 0; i < order_; ++i) length = std::min(length, room(i));
  for (std::size_t i = 0; i < order_; ++i) {
    safe_[i] = room(i) == length ? -x[i] : length * (trial_[i] - x[i]);
  }
}

void DenseLasso::solve_face(double tolerance) {
  // About what a Cholesky factorisation costs, in products.
  const std::size_t most_steps = 30 + order_ / 10;
  // Once the squared residual has fallen to this share, a crossing is believed.
  constexpr double telling_fall = 0.01;
  double first = 0.0;
  double last = infinity;
  std::ranges::fill(direction_, 0.0);
  for (std::size_t step = 0; step < most_steps; ++step) {
    double size = 0.0;
    double worst = 0.0;
#pragma omp simd reduction(+ : size) reduction(max : worst)
    for (std::size_t i = 0; i < order_; ++i) {
      const double error = std::abs(face_[i] * descent_[i]);
      size += error * error;
      worst = error > worst ? error : worst;
    }
    if (step == 0) first = size;
    if (worst <= tolerance || (size < telling_fall * first && any_has_crossed())) return;
    const double kept = size / std::exchange(last, size);
    for (std::size_t i = 0; i < order_; ++i) {
      direction_[i] = face_[i] * descent_[i] + kept * direction_[i];
    }
    combine_columns(columns_, direction_, image_);
    const double curvature = dot(direction_, image_);
    if (!(curvature > 0.0)) return;
    add_column(trial_, size / curvature, direction_.data());
    add_column(descent_, -size / curvature, image_.data());
  }
  solve_face_directly();
}

void DenseLasso::solve_face_directly() {
  factor_.resize(order_ * order_);
  for (std::size_t j = 0; j < order_; ++j) {
    double* column = &factor_[j * order_];
    for (std::size_t i = j; i < order_; ++i) column[i] = face_[i] * face_[j] * columns_[j][i];
    column[j] = columns_[j][j];
    direction_[j] = face_[j] * descent_[j];
  }
  if (!blas::solve_definite(order_, factor_.data(), direction_.data())) return;
  combine_columns(columns_, direction_, image_);
  add_column(trial_, 1.0, direction_.data());
  add_column(descent_, -1.0, image_.data());
}

}  // namespace svip::detail::sparse_inverse
