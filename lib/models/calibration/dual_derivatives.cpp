#include "models/calibration/dual_derivatives.hpp"

#include <algorithm>

#include "linalg/vector.hpp"

namespace svip::detail::calibration {
namespace {

using blas::Transpose;

/// out = H columns.
template <class T>
void apply_change(const arma::vec& h, StiffBlocks blocks, const Panel<T>& columns,
                  const Panel<T>& out) {
  out.for_own([&](std::size_t k) {
    std::transform(h.begin(), h.begin() + out.rows, columns.column(k), out.column(k),
                   [](double factor, T entry) { return static_cast<T>(factor) * entry; });
  });
  for (const StiffBlock& block : blocks) {
    own_part(out).rows(block.variables) += arma::conv_to<arma::Mat<T>>::from(block.part_of(h)) *
                                           own_part(columns).rows(block.variables);
  }
}

/// Those entries of the symmetric part of L R', where own column k counts weight(k) times.
template <class T, class Weight>
void entries_of_product(const Panel<T>& left, const Panel<T>& right, const Weight& weight,
                        StiffBlocks blocks, arma::vec& entries) {
  entries.zeros();
  std::size_t own = 0;
  left.for_own_in_order([&](std::size_t k) {
    const double factor = weight(own++);
    const T* a = left.column(k);
    const T* b = right.column(k);
    for (std::size_t i = 0; i < left.rows; ++i) entries[i] += factor * a[i] * b[i];
  });
  for (const StiffBlock& block : blocks) {
    arma::mat rows = own_rows(left, block.variables);
    for (std::size_t k = 0; k < own; ++k) rows.col(k) *= weight(k);
    block.write(rows * own_rows(right, block.variables).t(), entries);
  }
  left.layout.team().add_up(entries);
}

/// For each k of one side: t_ik, the sum of Q_il^2 / |value_k - value_l| over the other side.
template <class T>
Panel<T> pulls_on(SymmetricEigen<T>& eigen, Side side) {
  const T* own_values = eigen.values().memptr() + eigen.first(side);
  const T* other_values = eigen.values().memptr() + eigen.first(opposite(side));
  const Panel<T> others = eigen.on(opposite(side), eigen.basis());
  const Panel<T> shares = eigen.on(opposite(side), eigen.square(0));
  const Panel<T> pulls = eigen.on(side, eigen.square(0));
  const Panel<T> inverse_gaps = eigen.on(side, eigen.square(1)).some_rows(0, others.columns);
  shares.for_own([&](std::size_t l) {
    std::transform(others.column(l), others.column(l) + others.rows, shares.column(l),
                   [](T entry) { return entry * entry; });
  });
  inverse_gaps.for_own([&](std::size_t k) {
    std::transform(other_values, other_values + others.columns, inverse_gaps.column(k),
                   [own = own_values[k]](T other) { return 1 / std::abs(own - other); });
    std::fill_n(pulls.column(k), pulls.rows, T{0});
  });
  kernels_of<T>(eigen.layout()).gemm(Transpose::no, shares, inverse_gaps, 0, pulls);
  return pulls;
}

}  // namespace

template <class T>
void find_positive_entries(const SymmetricEigen<T>& eigen, arma::vec& entries, StiffBlocks blocks) {
  const Panel<const T> vectors = eigen.on(Side::positive, eigen.basis());
  const arma::vec values = own_values(eigen, Side::positive);
  entries_of_product(
      vectors, vectors, [&](std::size_t k) { return values[k]; }, blocks, entries);
}

template <class T>
void multiply_jacobian(SymmetricEigen<T>& eigen, const arma::vec& h, arma::vec& product,
                       StiffBlocks blocks) {
  const Side side = eigen.smaller_side();
  const Panel<T> vectors = eigen.on(side, eigen.basis());
  const Panel<T> thin = eigen.on(side, eigen.square(0));
  apply_change(h, blocks, vectors, thin);
  eigen.differentiate(thin, eigen.on(side, eigen.square(1)));
  entries_of_product(
      thin, vectors, [](std::size_t) { return 2.0; }, blocks, product);
  if (side == Side::negative) product = h - product;
}

/// diag(Q (Omega o Q' diag(h) P) P'), where P is the positive side of Q. Omega is 1 within that
/// side, and 2 value_k / (value_k - value_l) across.
void multiply_graded_jacobian(SymmetricEigen<double>& eigen, const arma::vec& h,
                              arma::vec& product) {
  const Kernels<double>& kernels = kernels_of<double>(eigen.layout());
  const double* values = eigen.values().memptr();
  const Panel<double> P = eigen.on(Side::positive, eigen.basis());
  const Panel<double> thin = eigen.on(Side::positive, eigen.square(0));
  const Panel<double> core = eigen.on(Side::positive, eigen.square(1));
  apply_change(h, {}, P, thin);
  kernels.gemm(Transpose::yes, eigen.basis(), thin, 0.0, core);
  core.for_own([&](std::size_t k) {
    const double own = values[P.first + k];
    for (std::size_t l = 0; l < P.first; ++l) core.at(l, k) *= 2.0 * own / (own - values[l]);
  });
  kernels.gemm(Transpose::no, eigen.basis(), core, 0.0, thin);
  entries_of_product(
      thin, P, [](std::size_t) { return 1.0; }, {}, product);
}

/// With s_ik = Q_ik^2, over the positive side and over both:
///
///     slope_i = (sum of s_ik)^2 + 2 sum of s_ik t_ik value_k,
///     bend_i = 3 sum of s_ik t_ik^2 |value_k|.
template <class T>
Panel<T> fit_parabolas(SymmetricEigen<T>& eigen, arma::vec& slope, arma::vec& bend) {
  const std::size_t n = slope.n_elem;
  // Calls visit(i, s_ik, t_ik, |value_k|); each thread has its own rows.
  const auto for_terms = [&](const Panel<T>& pulls, const auto& visit) {
    for_parts(n, threads_for(n * pulls.columns), [&](int, std::size_t begin, std::size_t end) {
      pulls.for_own_in_order([&](std::size_t k) {
        const T* vector = eigen.basis().column(pulls.first + k);
        const T* pull = pulls.column(k);
        const double size = std::abs(eigen.values()[pulls.first + k]);
#pragma omp simd
        for (std::size_t i = begin; i < end; ++i) visit(i, square(vector[i]), pull[i], size);
      });
    });
  };
  const auto add_bend = [to = bend.memptr()](std::size_t i, double s, double t, double size) {
    to[i] += 3.0 * s * t * t * size;
  };
  double* slopes = slope.memptr();
  slope.zeros();
  bend.zeros();
  for_terms(pulls_on(eigen, Side::negative), add_bend);
  const Panel<T> pulls = pulls_on(eigen, Side::positive);
  for_terms(pulls, [=](std::size_t i, double s, double, double) { slopes[i] += s; });
  const Team& team = eigen.layout().team();
  team.add_up(slope);
  // Each process adds its terms to a share of the square.
  slope %= slope / static_cast<double>(team.size());
  for_terms(pulls, [=](std::size_t i, double s, double t, double size) {
    slopes[i] += 2.0 * s * t * size;
    add_bend(i, s, t, size);
  });
  team.add_up(slope);
  team.add_up(bend);
  return pulls;
}

/// In the basis Q the matrix is M = diag(values) + Q' H Q. The columns of [I; -R'] and [R;
/// I], with R_kl = M_kl / (value_l - value_k), span its two sides to first order, and the Cholesky
/// factors of its diagonal blocks scale them.
bool perturb_parts(SymmetricEigen<double>& eigen, const arma::vec& h, StiffBlocks blocks) {
  const std::size_t n = eigen.layout().order();
  const std::size_t negatives = eigen.count(Side::negative);
  const std::size_t positives = n - negatives;
  const double* values = eigen.values().memptr();
  const Backend& backend = eigen.layout().backend();
  const Panel<double> Q = eigen.basis();
  const Panel<double> M = eigen.square(0);
  const Panel<double> work = eigen.square(1);
  apply_change(h, blocks, Q, work);
  backend.kernels<double>().gemm(Transpose::yes, Q, work, 0.0, M);
  M.for_own([=](std::size_t j) {
    double* column = M.column(j);
    column[j] += values[j];
    for (std::size_t i = 0; i < n; ++i) {
      if ((i < negatives) != (j < negatives)) {
        column[i] /= values[j] - values[i];
      } else {
        column[i] = i < j ? 0.0 : j < negatives ? -column[i] : column[i];
      }
    }
  });
  const Panel<double> left = eigen.on(Side::negative, M);
  const Panel<double> right = eigen.on(Side::positive, M);
  const Panel<double> left_factor = left.some_rows(0, negatives);
  const Panel<double> right_factor = right.some_rows(negatives, positives);
  if (!backend.cholesky(left_factor) || !backend.cholesky(right_factor)) return false;
  backend.multiply_by_factor(left_factor, left.some_rows(negatives, positives));
  backend.multiply_by_factor(right_factor, right.some_rows(0, negatives));
  backend.kernels<double>().gemm(Transpose::no, Q, M, 0.0, work);
  assign(eigen.vectors(), {work.data, eigen.vectors().n_elem});
  eigen.values().transform([](double value) { return value < 0.0 ? -1.0 : 1.0; });
  return true;
}

template void find_positive_entries(const SymmetricEigen<float>&, arma::vec&, StiffBlocks);
template void multiply_jacobian(SymmetricEigen<float>&, const arma::vec&, arma::vec&, StiffBlocks);
template Panel<float> fit_parabolas(SymmetricEigen<float>&, arma::vec&, arma::vec&);
template void find_positive_entries(const SymmetricEigen<double>&, arma::vec&, StiffBlocks);
template void multiply_jacobian(SymmetricEigen<double>&, const arma::vec&, arma::vec&, StiffBlocks);
template Panel<double> fit_parabolas(SymmetricEigen<double>&, arma::vec&, arma::vec&);

}  // namespace svip::detail::calibration
