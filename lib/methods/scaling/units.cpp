#include "methods/scaling/units.hpp"

#include <algorithm>
#include <numeric>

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

/// Data below this share of the largest of its kind is what rounding left of a zero.
constexpr double noise_share = 1e-14;

Span above(double least, Span samples) {
  return {samples.begin(), std::partition(samples.begin(), samples.end(),
                                          [=](double value) { return value > least; })};
}

/// The smaller of two sizes, where 0 is none.
double lesser(double left, double right) {
  return left == 0.0 || (right > 0.0 && right < left) ? right : left;
}

}  // namespace

Units::Units(const Outline& outline, const Units* earlier)
    : kinds_(earlier != nullptr ? earlier->kinds_ : Kinds(outline)),
      is_slack_(earlier != nullptr ? earlier->is_slack_ : find_slacks(outline)),
      is_idle_(outline.size()),
      is_curved_(kinds_.count()),
      is_flat_(kinds_.count()),
      scale_(earlier != nullptr ? earlier->scale_ : equilibrate(outline, is_slack_)),
      constant_(outline.constant),
      forcing_(outline.size(), arma::fill::zeros),
      evidence_(kinds_.count()) {
  std::vector<std::size_t> members(kinds_.count());
  for (std::size_t k = 0; k < size(); ++k) {
    if (outline.curvature[k] == 0.0 && !is_slack_[k]) is_flat_[kinds_.of_unknown[k]] = true;
    is_idle_[k] = is_slack_[k] && constant_[k] == 0.0 && outline.limit[k] == 0.0;
    if (outline.curvature[k] > 0.0) is_curved_[kinds_.of_unknown[k]] = true;
    if (outline.extent[k] > 0.0) evidence_[kinds_.of_unknown[k]].has_bounds = true;
    ++members[kinds_.of_unknown[k]];
  }
  // Large entries may play no part, so a low quantile stands for them all; and of many more
  // constraints than unknowns, only the tightest few are active.
  const auto offer = [&](std::size_t kind, Span all) {
    const double top = std::ranges::max(all);
    const Span samples = above(noise_share * top, all);
    std::size_t rank = (samples.size() - 1) / 4;
    if (members[kind] > 0) rank = std::min(rank, members[kind] / 2);
    Sizes& sizes = evidence_[kind];
    sizes.top = std::max(sizes.top, top);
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

void Units::include_forcing(View rest, View residuals, std::vector<bool> is_held) {
  is_held_ = std::move(is_held);
  const auto force = [&](std::size_t kind, Span samples) {
    Sizes& sizes = evidence_[kind];
    const double greatest = std::ranges::max(samples);
    const Span real = above(100.0 * noise_share * greatest, samples);  // these are sums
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
  for (std::size_t k = 0; k < size(); ++k) forcing_[k] = std::abs(residuals[k]);
  settle();
}

void Units::settle() {
  sizes_ = evidence_;
  for (std::size_t kind = 0; kind < kinds_.count(); ++kind) discard_noise(kind);
  for (Sizes& sizes : sizes_) sizes.usual = sizes.forced > 0.0 ? sizes.forced : sizes.offered;
  for (std::size_t kind = 0; kind < kinds_.count(); ++kind) {
    const std::size_t partner = kinds_.partner[kind];
    if (partner < kind) continue;
    is_curved_[partner] ? settle_pair(partner, kind) : settle_pair(kind, partner);
  }
}

/// Tiny data is real if nothing else moves the problem. The least size stays, so that a wrong guess
/// cannot loosen a verdict.
void Units::discard_noise(std::size_t kind) {
  const std::size_t partner = kinds_.partner[kind];
  const double other = evidence_[partner].forced;
  if (other == 0.0 || partner == kind) return;
  Sizes& sizes = sizes_[kind];
  // Bounds of the same size would show that it is the curvature that is tiny.
  const bool is_tied = (is_curved_[kind] || is_curved_[partner]) && !sizes.has_bounds;
  const double noise = noise_share * std::max(sizes.top, is_tied ? other : 0.0);
  if (sizes.greatest < noise) sizes.forced = sizes.greatest = 0.0;
  if (sizes.offered < noise) sizes.offered = 0.0;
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
    sizes->least = lesser(sizes->least, sizes->usual);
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
    const std::size_t kind = kinds_.of_unknown[k];
    const std::size_t partner = kinds_.partner[kind];
    // Where every variable is curved, that is the stiffness, whatever the constants suggest.
    const bool is_set =
        (is_curved_[kind] && !is_flat_[kind]) || (is_curved_[partner] && !is_flat_[partner]);
    const double usual = is_set ? 1.0 / square(scale_[k]) : 1.0 / step(k);
    const bool is_held = forcing_[k] == 0.0 || (k < is_held_.size() && is_held_[k]);
    metric[k] = usual * std::max(1.0, is_held ? constant_[k] / (huge * of_equation(k)) : 0.0);
  }
  return metric;
}

}  // namespace svip::detail
