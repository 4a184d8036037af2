#include "models/calibration/dual_derivatives.hpp"

#include "linalg/vector.hpp"

namespace svip::detail::calibration {
namespace {

/// out = diag(h) columns.
template <class T>
void scale_rows(const arma::vec& h, const T* columns, std::size_t count, T* out) {
  const std::size_t n = h.n_elem;
  for_parts(count, threads_for(n * count), [&](int, std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      for (std::size_t i = 0; i < n; ++i)
        out[i + k * n] = static_cast<T>(h[i]) * columns[i + k * n];
    }
  });
}

/// For each k of one side: t_ik, the sum of Q_il^2 / |value_k - value_l| over the other side.
template <class T>
const T* pulls_on(SymmetricEigen<T>& eigen, Side side) {
  const std::size_t n = eigen.values().n_elem;
  const Side other = side == Side::positive ? Side::negative : Side::positive;
  const std::size_t own_count = eigen.count(side);
  const std::size_t other_count = eigen.count(other);
  const T* own_values = eigen.values().memptr() + eigen.first(side);
  const T* other_values = eigen.values().memptr() + eigen.first(other);
  const T* other_vectors = eigen.vectors().memptr() + n * eigen.first(other);
  T* shares = eigen.workspace();
  T* inverse_gaps = shares + n * other_count;
  T* pulls = inverse_gaps + other_count * own_count;
  for_entries(n * other_count,
              [=](std::size_t k) { shares[k] = other_vectors[k] * other_vectors[k]; });
  for (std::size_t k = 0; k < own_count; ++k) {
    for (std::size_t l = 0; l < other_count; ++l)
      inverse_gaps[l + k * other_count] = 1 / std::abs(own_values[k] - other_values[l]);
  }
  std::fill_n(pulls, n * own_count, T{0});
  blas::gemm(blas::Transpose::no, n, own_count, other_count, shares, inverse_gaps, pulls);
  return pulls;
}

}  // namespace

template <class T>
void multiply_jacobian(SymmetricEigen<T>& eigen, const arma::vec& h, arma::vec& product) {
  const std::size_t n = h.n_elem;
  const Side side = eigen.smaller_side();
  const std::size_t rank = eigen.count(side);
  const T* side_vectors = eigen.vectors().memptr() + n * eigen.first(side);
  T* thin = eigen.workspace();
  scale_rows(h, side_vectors, rank, thin);
  eigen.differentiate(thin, thin + n * rank);
  product.zeros();
  for (std::size_t k = 0; k < rank; ++k) {
    for (std::size_t i = 0; i < n; ++i)
      product[i] += 2.0 * thin[i + k * n] * side_vectors[i + k * n];
  }
  if (side == Side::negative) product = h - product;
}

/// diag(Q (Omega o Q' diag(h) P) P'), where P is the positive side of Q. Omega is 1 within that
/// side, and 2 value_k / (value_k - value_l) across.
void multiply_graded_jacobian(SymmetricEigen<double>& eigen, const arma::vec& h,
                              arma::vec& product) {
  const std::size_t n = h.n_elem;
  const std::size_t negatives = eigen.count(Side::negative);
  const std::size_t rank = n - negatives;
  const double* values = eigen.values().memptr();
  const double* Q = eigen.vectors().memptr();
  const double* P = Q + n * negatives;
  double* thin = eigen.workspace();
  double* core = thin + n * rank;
  scale_rows(h, P, rank, thin);
  blas::gemm(blas::Transpose::yes, n, rank, n, Q, thin, core);
  for (std::size_t k = 0; k < rank; ++k) {
    const double own = values[negatives + k];
    for (std::size_t l = 0; l < negatives; ++l) core[l + k * n] *= 2.0 * own / (own - values[l]);
  }
  blas::gemm(blas::Transpose::no, n, rank, n, Q, core, thin);
  product.zeros();
  for (std::size_t k = 0; k < rank; ++k) {
    for (std::size_t i = 0; i < n; ++i) product[i] += thin[i + k * n] * P[i + k * n];
  }
}

/// With s_ik = Q_ik^2, over the positive side and over both:
///
///     slope_i = (sum of s_ik)^2 + 2 sum of s_ik t_ik value_k,
///     bend_i = 3 sum of s_ik t_ik^2 |value_k|.
template <class T>
void fit_parabolas(SymmetricEigen<T>& eigen, arma::vec& slope, arma::vec& bend) {
  const std::size_t n = slope.n_elem;
  // Calls visit(i, s_ik, t_ik, |value_k|); each thread has its own rows.
  const auto for_terms = [&](Side side, const T* pulls, const auto& visit) {
    const std::size_t first = eigen.first(side);
    const std::size_t count = eigen.count(side);
    for_parts(n, threads_for(n * count), [&](int, std::size_t begin, std::size_t end) {
      for (std::size_t k = 0; k < count; ++k) {
        const T* vector = eigen.vectors().colptr(first + k);
        const double size = std::abs(eigen.values()[first + k]);
#pragma omp simd
        for (std::size_t i = begin; i < end; ++i)
          visit(i, square(vector[i]), pulls[i + k * n], size);
      }
    });
  };
  const auto add_bend = [to = bend.memptr()](std::size_t i, double s, double t, double size) {
    to[i] += 3.0 * s * t * t * size;
  };
  double* slopes = slope.memptr();
  slope.zeros();
  bend.zeros();
  for_terms(Side::negative, pulls_on(eigen, Side::negative), add_bend);
  const T* pulls = pulls_on(eigen, Side::positive);
  for_terms(Side::positive, pulls,
            [=](std::size_t i, double s, double, double) { slopes[i] += s; });
  slope %= slope;
  for_terms(Side::positive, pulls, [=](std::size_t i, double s, double t, double size) {
    slopes[i] += 2.0 * s * t * size;
    add_bend(i, s, t, size);
  });
}

/// In the basis Q the matrix is M = diag(values) + Q' diag(h) Q. The columns of [I; -R'] and [R;
/// I], with R_kl = M_kl / (value_l - value_k), span its two sides to first order, and the Cholesky
/// factors of its diagonal blocks scale them.
bool perturb_parts(SymmetricEigen<double>& eigen, const arma::vec& h) {
  const std::size_t n = h.n_elem;
  const std::size_t negatives = eigen.count(Side::negative);
  const std::size_t positives = n - negatives;
  const double* values = eigen.values().memptr();
  double* Q = eigen.vectors().memptr();
  double* M = eigen.workspace();
  double* work = M + n * n;
  scale_rows(h, Q, n, work);
  blas::gemm(blas::Transpose::yes, n, n, n, Q, work, M);
  for_columns(n, [=](std::size_t j) {
    double* column = M + j * n;
    column[j] += values[j];
    for (std::size_t i = 0; i < n; ++i) {
      if ((i < negatives) != (j < negatives)) {
        column[i] /= values[j] - values[i];
      } else {
        column[i] = i < j ? 0.0 : j < negatives ? -column[i] : column[i];
      }
    }
  });
  double* right = M + negatives * n;
  if (!blas::cholesky(negatives, M, n) || !blas::cholesky(positives, right + negatives, n))
    return false;
  blas::multiply_by_factor(positives, negatives, M, M + negatives, n);
  blas::multiply_by_factor(negatives, positives, right + negatives, right, n);
  blas::gemm(blas::Transpose::no, n, n, n, Q, M, work);
  assign({Q, n * n}, {work, n * n});
  eigen.values().transform([](double value) { return value < 0.0 ? -1.0 : 1.0; });
  return true;
}

template void multiply_jacobian(SymmetricEigen<float>&, const arma::vec&, arma::vec&);
template void multiply_jacobian(SymmetricEigen<double>&, const arma::vec&, arma::vec&);
template void fit_parabolas(SymmetricEigen<float>&, arma::vec&, arma::vec&);
template void fit_parabolas(SymmetricEigen<double>&, arma::vec&, arma::vec&);

}  // namespace svip::detail::calibration
