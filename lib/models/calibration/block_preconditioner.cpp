#include "models/calibration/block_preconditioner.hpp"

#include "models/calibration/dual_derivatives.hpp"

namespace svip::detail::calibration {

/// With s_ak = (U' Q)_ak^2 and the pulls t of fit_parabolas, summed over the positive side:
///
///     slope_ab = (sum of s_ak) (sum of s_bk) + sum of value_k (t_ak s_bk + s_ak t_bk).
template <class T>
void BlockPreconditioner::fit(SymmetricEigen<T>& eigen, const arma::vec& y, arma::vec& slope,
                              arma::vec& bend) {
  const std::vector<StiffBlock>& blocks = dual_.blocks();
  const auto rotate = [&](const StiffBlock& block, const arma::mat& rotation) {
    arma::Mat<T>& Q = eigen.vectors();
    Q.rows(block.variables) = arma::conv_to<arma::Mat<T>>::from(rotation) * Q.rows(block.variables);
  };
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    const StiffBlock& block = blocks[k];
    arma::mat own = block.input + block.read(y) + arma::diagmat(dual_.b()(block.variables));
    SymmetricEigen<double> small(own.n_rows);
    small.decompose([&](double* entries) { std::ranges::copy(own, entries); });
    parts_[k].basis = small.vectors();
    eigen.layout().team().share(parts_[k].basis.memptr(), own.n_elem);
    parts_[k].values = small.values();
    rotate(block, parts_[k].basis.t());
  }
  const Panel<T> pulls = fit_parabolas(eigen, slope, bend);
  const Panel<T> vectors = eigen.on(Side::positive, eigen.basis());
  const arma::vec values = own_values(eigen, Side::positive);
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    Part& part = parts_[k];
    const arma::mat shares = arma::square(own_rows(vectors, blocks[k].variables));
    arma::vec masses = arma::sum(shares, 1);
    part.variances = shares * values;
    part.slopes = (shares.each_row() % values.t()) * own_rows(pulls, blocks[k].variables).t();
    for (const Span sums : {Span(masses), Span(part.variances), Span(part.slopes)})
      eigen.layout().team().add_up(sums);
    part.slopes += arma::mat(part.slopes.t()) + masses * masses.t() + 1e-12;
    part.compliance = arma::mean(arma::vectorise(blocks[k].compliance));
    rotate(blocks[k], part.basis);
  }
}

/// A variance that is too large falls as 1 / y^2, so Newton's step for 1 / sqrt(variance) is the
/// one to take. Compliance is linear, and needs no such lengthening.
void BlockPreconditioner::aim(const arma::vec& gradient, arma::vec& wanted) const {
  constexpr double longest = 10.0;
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    const Part& part = parts_[k];
    const StiffBlock& block = dual_.blocks()[k];
    const arma::mat excess = part.basis.t() * block.read(gradient) * part.basis;
    arma::vec roots(excess.n_rows, arma::fill::ones);
    for (std::size_t a = 0; a < roots.n_elem; ++a) {
      const double ratio = part.variances[a] / (part.variances[a] - excess(a, a));
      if (!(ratio > 1.0 && ratio < infinity)) continue;
      const double factor = std::min(2.0 * ratio / (1.0 + std::sqrt(ratio)), longest);
      const double curved_share = part.slopes(a, a) / (part.slopes(a, a) + part.compliance);
      roots[a] = std::sqrt(1.0 + (factor - 1.0) * curved_share);
    }
    block.write(-part.basis * (excess % (roots * roots.t())) * part.basis.t(), wanted);
  }
}

void BlockPreconditioner::solve(const arma::vec& change, arma::vec& step) const {
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    const Part& part = parts_[k];
    const StiffBlock& block = dual_.blocks()[k];
    const arma::mat turned = part.basis.t() * block.read(change) * part.basis;
    block.write(part.basis * (turned / (part.slopes + part.compliance)) * part.basis.t(), step);
  }
}

/// Where a block presses too hard, X hardly answers, and Newton's step would go far past the point
/// at which it lets go. So a negative eigenvalue may lose only half of itself, and any may gain a
/// typical variance.
bool BlockPreconditioner::restrain(arma::vec& step) const {
  bool has_cut = false;
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    const Part& part = parts_[k];
    const StiffBlock& block = dual_.blocks()[k];
    const arma::rowvec roots = arma::sqrt(0.5 * arma::clamp(-part.values, 0.0, infinity) +
                                          arma::mean(dual_.b()(block.variables)))
                                   .t();
    const arma::mat shrinking = part.basis.each_row() / roots;
    const arma::mat shares = shrinking.t() * block.read(step) * shrinking;
    arma::vec values;
    arma::mat vectors;
    if (!shares.is_finite() || !arma::eig_sym(values, vectors, arma::symmatl(shares)) ||
        values.max() <= 1.0)
      continue;
    vectors = (part.basis.each_row() % roots) * vectors;
    block.write(vectors * arma::diagmat(arma::clamp(values, -infinity, 1.0)) * vectors.t(), step);
    has_cut = true;
  }
  return has_cut;
}

template void BlockPreconditioner::fit(SymmetricEigen<float>&, const arma::vec&, arma::vec&,
                                       arma::vec&);
template void BlockPreconditioner::fit(SymmetricEigen<double>&, const arma::vec&, arma::vec&,
                                       arma::vec&);

}  // namespace svip::detail::calibration
