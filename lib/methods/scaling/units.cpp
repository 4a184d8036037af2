#include "methods/scaling/units.hpp"

#include <algorithm>
#include <numeric>

#include "linalg/sparse_assembly.hpp"
#include "methods/scaling/equilibration.hpp"

namespace svip::detail {
namespace {

/// Calls take(kind, samples) for each kind that has any. sample(k) is 0 for none.
template <class KindOf, class Sample, class Take>
void for_samples_by_kind(const Kinds& kinds, const KindOf& kind_of, const Sample& sample,
                         const Take& take) {
  const auto for_samples = [&](const auto& visit) {
    for (std::size_t k = 0; k < kinds.of_unknown.size(); ++k) {
      if (const double value = sample(k); value > 0.0 && value < infinity) visit(kind_of(k), value);
    }
  };
  std::vector<std::size_t> starts(kinds.count() + 2);
  for_samples([&](std::size_t kind, double) { ++starts[kind + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<double> sorted(starts.back());
  for_samples([&](std::size_t kind, double value) { sorted[starts[kind + 1]++] = value; });
  for (std::size_t kind = 0; kind < kinds.count(); ++kind) {
    const Span samples = Span(sorted).subspan(starts[kind], starts[kind + 1] - starts[kind]);
    if (!samples.empty()) take(kind, samples);
  }
}

double at_rank(Span samples, std::size_t rank) {
  std::nth_element(samples.begin(), samples.begin() + static_cast<std::ptrdiff_t>(rank),
                   samples.end());
  return samples[rank];
}

/// The smaller of two sizes, where 0 is none.
double lesser(double left, double right) {
  return left == 0.0 || (right > 0.0 && right < left) ? right : left;
}

}  // namespace

Units::Units(const Outline& outline)
    : kinds_(outline),
      is_idle_(find_slacks(outline)),
      is_forced_(outline.size()),
      is_curved_(kinds_.count()),
      scale_(equilibrate(outline, is_idle_)),
      constant_(outline.constant),
      evidence_(kinds_.count()) {
  std::vector<std::size_t> members(kinds_.count());
  for (std::size_t k = 0; k < size(); ++k) {
    is_idle_[k] = is_idle_[k] && constant_[k] == 0.0 && outline.limit[k] == 0.0;
    if (outline.curvature[k] > 0.0) is_curved_[kinds_.of_unknown[k]] = true;
    ++members[kinds_.of_unknown[k]];
  }
  // Large entries may play no part, so a low quantile stands for them all; and of many more
  // constraints than unknowns, only the tightest few are active.
  const auto offer = [&](std::size_t kind, Span samples) {
    std::size_t rank = (samples.size() - 1) / 4;
    if (members[kind] > 0) rank = std::min(rank, members[kind] / 2);
    Sizes& sizes = evidence_[kind];
    sizes.offered = lesser(sizes.offered, at_rank(samples, rank));
    sizes.least = lesser(sizes.least, std::ranges::min(samples));
  };
  for_samples_by_kind(
      kinds_, [&](std::size_t k) { return kinds_.of_equation(k); },
      [&](std::size_t k) { return lesser(constant_[k], outline.limit[k]) * scale_[k]; }, offer);
  for_samples_by_kind(
      kinds_, [&](std::size_t k) { return kinds_.of_unknown[k]; },
      [&](std::size_t k) { return outline.extent[k] / scale_[k]; }, offer);
  settle();
}

void Units::include_forcing(View rest, View residuals) {
  const auto force = [&](std::size_t kind, Span samples) {
    Sizes& sizes = evidence_[kind];
    const double greatest = std::ranges::max(samples);
    // What is within rounding of zero, beside the greatest, forces nothing.
    const auto end = std::partition(samples.begin(), samples.end(),
                                    [=](double value) { return value > 1e-12 * greatest; });
    const Span real(samples.begin(), end);
    sizes.forced = std::max(sizes.forced, at_rank(real, (real.size() - 1) / 2));
    sizes.least = lesser(sizes.least, std::ranges::min(real));
    sizes.greatest = std::max(sizes.greatest, greatest);
  };
  for_samples_by_kind(
      kinds_, [&](std::size_t k) { return kinds_.of_equation(k); },
      [&](std::size_t k) { return std::abs(residuals[k]) * scale_[k]; }, force);
  for_samples_by_kind(
      kinds_, [&](std::size_t k) { return kinds_.of_unknown[k]; },
      [&](std::size_t k) { return std::abs(rest[k]) / scale_[k]; }, force);
  for (std::size_t k = 0; k < size(); ++k) {
    is_forced_[k] = std::abs(residuals[k]) > 1e-3 * constant_[k];
  }
  settle();
}

void Units::settle() {
  sizes_ = evidence_;
  for (Sizes& sizes : sizes_) sizes.usual = sizes.forced > 0.0 ? sizes.forced : sizes.offered;
  for (std::size_t kind = 0; kind < kinds_.count(); ++kind) {
    const std::size_t partner = kinds_.partner[kind];
    if (partner < kind) continue;
    is_curved_[partner] ? settle_pair(partner, kind) : settle_pair(kind, partner);
  }
}

void Units::settle_pair(std::size_t kind, std::size_t partner) {
  Sizes& own = sizes_[kind];
  Sizes& other = sizes_[partner];
  if (is_curved_[kind]) {
    // An equilibrated curvature of 1 ties a variable to its force, unless it is too weak to matter.
    constexpr double negligible = 0.01;
    if (own.forced == 0.0) own.usual = lesser(own.usual, other.usual);
    if (is_curved_[partner]) own.usual = std::max(own.usual, other.usual);
    if (own.usual > negligible * other.usual) other.usual = own.usual;
    own.least = other.least = lesser(own.least, other.least);
    own.greatest = other.greatest = std::max(own.greatest, other.greatest);
  }
  // A kind of which the data says nothing is zero, or arbitrary, at a solution.
  if (own.usual == 0.0) own.usual = other.usual > 0.0 ? other.usual : 1.0;
  if (other.usual == 0.0) other.usual = own.usual;
  for (Sizes* sizes : {&own, &other}) {
    sizes->least = std::max(lesser(sizes->least, sizes->usual), 1e-12 * sizes->usual);
    sizes->greatest = std::max(sizes->greatest, sizes->usual);
  }
}

arma::vec Units::of_unknowns() const {
  arma::vec sizes(size());
  for (std::size_t k = 0; k < size(); ++k) sizes[k] = of_unknown(k);
  return sizes;
}

arma::vec Units::of_equations() const {
  arma::vec sizes(size());
  for (std::size_t k = 0; k < size(); ++k) sizes[k] = of_equation(k);
  return sizes;
}

arma::vec Units::metric() const {
  // A huge constant that forces nothing holds its unknown at a bound. Stiffness in proportion keeps
  // its rounding error out of the others.
  constexpr double huge = 1e4;
  arma::vec metric(size());
  for (std::size_t k = 0; k < size(); ++k) {
    const double force = std::max(of_equation(k), is_forced_[k] ? 0.0 : constant_[k] / huge);
    metric[k] = force / of_unknown(k);
  }
  return metric;
}

Matrix in_units(const Matrix& matrix, View rows, View columns) {
  SparseAssembly entries;
  matrix.for_each(
      [&](std::size_t i, std::size_t j, double v) { entries.add(i, j, v * columns[j] / rows[i]); });
  return entries.to_matrix(matrix.rows(), matrix.columns());
}

}  // namespace svip::detail
