#include "methods/termination/yardstick.hpp"

#include <algorithm>

namespace svip::detail {
namespace {

/// Terms count up to this multiple of the greatest size that the data forces. Beyond it they only
/// cancel each other, as those of a diverging point do.
constexpr double headroom = 10.0;
/// Terms beyond this multiple make the test stricter in proportion: where there is no solution, an
/// error may fade as the point runs away, like 1 / x.
constexpr double far = 1e4;
/// What a solve can reach: as a share of an equation's own terms, and of those around it.
constexpr double own_rounding = 100.0 * epsilon;
constexpr double spread_rounding = 1e4 * epsilon;

}  // namespace

Yardstick::Yardstick(const Units& units, double tolerance)
    : units_(units), tolerance_(tolerance), floors_(units.kinds().count()) {}

void Yardstick::observe(View unknowns, View terms, std::size_t variables) {
  unknowns_ = unknowns;
  terms_ = terms;
  const Kinds& kinds = units_.kinds();
  std::ranges::fill(floors_, 0.0);
  const auto raise = [&](std::size_t kind, double size) {
    floors_[kind] = std::max(floors_[kind], size);
  };
  for (std::size_t k = 0; k < unknowns.size(); ++k) {
    if (!units_.is_idle(k)) raise(kinds.of_unknown[k], std::abs(unknowns[k]) / units_.scale(k));
    if (k < variables) raise(kinds.of_equation(k), terms[k] * units_.scale(k));
  }
  // If most of the data is huge and plays no part, only the point shows it.
  for (std::size_t kind = 0; kind < floors_.size(); ++kind) {
    floors_[kind] = std::clamp(floors_[kind], units_.sizes(kind).least, units_.sizes(kind).usual);
  }
}

double Yardstick::of_equation(std::size_t k, double constant) const {
  const double scale = units_.scale(k);
  const double greatest = units_.equation_sizes(k).greatest;
  const double terms = terms_[k] * scale;
  double floor = floors_[units_.kinds().of_equation(k)];
  // Equations of one size differ by chance, and the smallest of a million must not hold up the
  // rest.
  const double peers =
      std::min({headroom * std::max(terms, constant * scale), headroom * floor, greatest});
  if (constant * scale > spread_rounding * floor)
    floor *= std::min(1.0, spread_rounding / tolerance_);
  if (const double forcing = units_.forcing(k) * scale; forcing > spread_rounding * floor) {
    floor = std::min(floor, headroom * forcing);
  }
  // The floor shrinks likewise as the equation's own unknown runs away.
  const double reach = headroom * units_.unknown_sizes(k).greatest * scale;
  if (!units_.is_idle(k) && std::abs(unknowns_[k]) > reach) floor *= reach / std::abs(unknowns_[k]);
  const double nearness = terms > far * greatest ? far * greatest / terms : 1.0;
  const double size = nearness * std::max({std::min(terms, headroom * greatest), peers, floor});
  // Rounding gives back no more than the data's own size.
  const double rounding = std::min({own_rounding * terms / tolerance_, terms, greatest});
  return std::max(constant, std::max(size, rounding) / scale);
}

double Yardstick::of_unknown(std::size_t k) const {
  return std::max(std::abs(unknowns_[k]), floor_of_unknown(k));
}

double Yardstick::floor_of_unknown(std::size_t k) const {
  return floors_[units_.kinds().of_unknown[k]] * units_.scale(k);
}

double Yardstick::floor_of_objective() const {
  double largest = 0.0;
  for (std::size_t kind = 0; kind < floors_.size(); ++kind) {
    largest = std::max(largest, floors_[kind] * floors_[units_.kinds().partner[kind]]);
  }
  return largest;
}

}  // namespace svip::detail
