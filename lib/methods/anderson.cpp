#include "methods/anderson.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/blas.hpp"
#include "support/errors.hpp"
#include "support/random.hpp"

namespace svip::detail {
namespace {

/// Entries handled at a time, so that one pass over the history finds its partners in cache.
constexpr std::size_t history_chunk = 1024;
/// An extrapolation is undone if the residual grows by more than this.
constexpr double max_growth = 2.0;
/// One with a coefficient above this must reduce it: where the residual is flat, long jumps lead
/// ever further astray without showing.
constexpr double long_jump = 30.0;
constexpr double regularisation = 1e-9;
/// Bound on the coefficients, which keeps an extrapolation within a multiple of recent steps.
constexpr double max_coefficient = 1e4;

/// Products of folded vectors err by about one over the root of this many entries.
constexpr std::size_t least_folded_size = 16 * history_chunk;
constexpr std::size_t widest_fold = 32;

/// Random signs for a chunk's entries: a window into one table.
const float* signs_for(std::size_t chunk) {
  constexpr std::size_t windows = 4093;  // a prime, so that the chunks of a group all differ
  static const auto table = [] {
    Random random(1);
    std::array<float, windows + history_chunk> signs{};
    for (float& sign : signs) sign = random.uniform(-1.0, 1.0) < 0.0 ? -1.0F : 1.0F;
    return signs;
  }();
  return &table[chunk * 127 % windows];
}

SVIP_VECTORISED std::array<double, 2> dot_with_both(const float* column, const float* first,
                                                    const float* second, std::size_t count) {
  double with_first = 0.0;
  double with_second = 0.0;
#pragma omp simd reduction(+ : with_first, with_second)
  for (std::size_t i = 0; i < count; ++i) {
    with_first += static_cast<double>(column[i]) * first[i];
    with_second += static_cast<double>(column[i]) * second[i];
  }
  return {with_first, with_second};
}

SVIP_VECTORISED void subtract_multiple(double* to, double factor, const float* column,
                                       std::size_t count) {
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) to[i] -= factor * column[i];
}

}  // namespace

Anderson::Anderson(std::size_t size, std::size_t memory)
    : memory_(std::min(memory, max_memory)),
      fold_(std::clamp<std::size_t>(size / least_folded_size, 1, widest_fold)),
      residual_changes_(std::min(size, (size / (fold_ * history_chunk) + 1) * history_chunk),
                        memory_, arma::fill::none),
      image_changes_(size, memory_, arma::fill::none),
      last_residual_(memory_ > 0 ? residual_changes_.n_rows : 0, arma::fill::zeros),
      last_image_(memory_ > 0 ? size : 0, arma::fill::zeros) {}

void Anderson::reset() {
  recorded_ = 0;
  extrapolated_ = false;
}

void Anderson::restart() {
  reset();
  first_norm_ = extrapolations_ = 0.0;
}

void Anderson::advance(Span w, View image, double safe_fraction, View weights) {
  const double length = residual_norm(w, image, weights);
  const bool was_long =
      extrapolated_ &&
      max_norm(View(coefficients_).first(std::min(recorded_ - 1, memory_))) > long_jump;
  if (extrapolated_ && !(length < (was_long ? 0.999 : max_growth) * last_norm_)) {
    // The extrapolation made things worse: take the proved step from the point before it.
    assign(w, last_image_);
    for_entries(to_safe_point_.n_elem, [&](std::size_t i) { w[i] += to_safe_point_[i]; });
    return reset();
  }
  if (!std::isfinite(length)) throw NumericalFailure("the iterates are no longer finite");

  extrapolated_ = false;
  if (memory_ > 0) {
    const Products products = record(w, image, weights);
    if (first_norm_ == 0.0) first_norm_ = length;
    last_norm_ = length;
    keep_safe_step(w, image, safe_fraction);
    // Extrapolate only under a summable envelope, so that the plain method's proof carries over.
    const bool under_envelope = length <= 1e6 * first_norm_ * std::pow(extrapolations_ + 1.0, -1.1);
    extrapolated_ = recorded_ > 1 && solve_coefficients(products) && under_envelope;
  }
  if (extrapolated_) {
    ++extrapolations_;
    extrapolate(w);
  } else {
    take_safe_step(w, image, safe_fraction);
  }
}

void Anderson::keep_safe_step(View w, View image, double safe_fraction) {
  if (safe_fraction != 1.0) to_safe_point_.set_size(w.size());
  for_entries(to_safe_point_.n_elem, [=, to = to_safe_point_.memptr()](std::size_t i) {
    to[i] = static_cast<float>((safe_fraction - 1.0) * (image[i] - w[i]));
  });
}

/// Stores the new differences, and returns each column's product with the newest column and with
/// the residual.
Anderson::Products Anderson::record(View w, View image, View weights) {
  const std::size_t columns = std::min(recorded_, memory_);
  const std::size_t newest = (recorded_ + memory_ - 1) % memory_;
  ++recorded_;
  float* image_change = image_changes_.colptr(newest);
  double* last_image = last_image_.memptr();
  const std::size_t group_size = fold_ * history_chunk;
  return sum_ranges<2 * max_memory>(w.size(), [&](std::size_t begin, std::size_t end) {
    Products sums{};
    std::array<double, history_chunk> folded;
    std::array<float, history_chunk> residual;
    // A group goes with its first entry.
    for (std::size_t group = (begin + group_size - 1) / group_size; group * group_size < end;
         ++group) {
      const std::size_t place = group * history_chunk;
      const std::size_t count = std::min(history_chunk, w.size() - group * group_size);
      float* residual_change = residual_changes_.colptr(newest) + place;
      std::fill_n(folded.data(), count, 0.0);
      const std::size_t last = std::min(w.size(), (group + 1) * group_size);
      for (std::size_t first = group * group_size; first < last; first += history_chunk) {
        const float* signs = signs_for(first / history_chunk);
#pragma omp simd
        for (std::size_t i = first; i < std::min(last, first + history_chunk); ++i) {
          const double weight = signs[i - first] * (weights.empty() ? 1.0 : weights[i]);
          folded[i - first] += weight * (image[i] - w[i]);
          image_change[i] = static_cast<float>(image[i] - last_image[i]);
          last_image[i] = image[i];
        }
      }
      for (std::size_t i = 0; i < count; ++i) {
        residual[i] = static_cast<float>(folded[i]);
        residual_change[i] =
            static_cast<float>(folded[i] - std::exchange(last_residual_[place + i], folded[i]));
      }
      for (std::size_t k = 0; k < columns; ++k) {
        const auto [with_newest, with_residual] = dot_with_both(
            residual_changes_.colptr(k) + place, residual_change, residual.data(), count);
        sums[k] += with_newest;
        sums[max_memory + k] += with_residual;
      }
    }
    return sums;
  });
}

/// Least squares for the residual in the span of its past changes, by a Cholesky factorisation of
/// the regularised normal equations.
bool Anderson::solve_coefficients(const Products& products) {
  const std::size_t columns = std::min(recorded_ - 1, memory_);
  const std::size_t newest = (recorded_ - 2) % memory_;
  for (std::size_t k = 0; k < columns; ++k) gram_(k, newest) = gram_(newest, k) = products[k];

  std::array<double, max_memory * max_memory> system{};
  for (std::size_t j = 0; j < columns; ++j) {
    std::copy_n(gram_.colptr(j), columns, &system[j * columns]);
    system[j * (columns + 1)] += regularisation * (gram_(j, j) + square(last_norm_));
    coefficients_[j] = products[max_memory + j];
  }
  return blas::solve_definite(columns, system.data(), coefficients_.data()) &&
         max_norm(View(coefficients_).first(columns)) <= max_coefficient;
}

void Anderson::extrapolate(Span w) const {
  const std::size_t columns = std::min(recorded_ - 1, memory_);
  for_parts(w.size(), threads_for(w.size()), [&](int, std::size_t begin, std::size_t end) {
    for (std::size_t first = begin; first < end; first += history_chunk) {
      const std::size_t count = std::min(history_chunk, end - first);
      std::copy_n(last_image_.memptr() + first, count, &w[first]);
      for (std::size_t k = 0; k < columns; ++k) {
        subtract_multiple(&w[first], coefficients_[k], image_changes_.colptr(k) + first, count);
      }
    }
  });
}

}  // namespace svip::detail
