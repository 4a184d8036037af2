#include "methods/termination/yardstick.hpp"

#include <algorithm>

namespace svip::detail {
namespace {

/// Terms count up to this multiple of the greatest size that the data forces. Beyond it they only
/// cancel each other, as those of a diverging point do.
constexpr double headroom = 10.0;
/// What a solve can reach, as a share of the terms involved.
constexpr double attainable = 1e4 * epsilon;
/// Rounding never excuses an error of more than this share of the data.
constexpr double most_excused = 1e-4;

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
  if (constant * scale > attainable * floor) floor *= std::min(1.0, attainable / tolerance_);
  // An unknown that runs away while its equation fades, like x with 1 / x, has no solution.
  const double reach = headroom * units_.unknown_sizes(k).greatest * scale;
  if (!units_.is_idle(k) && std::abs(unknowns_[k]) > reach) floor *= reach / std::abs(unknowns_[k]);
  const double rounding = std::min(attainable * terms, most_excused * greatest) / tolerance_;
  return std::max(
      constant,
      std::max({std::min(terms, headroom * greatest), std::min(terms, rounding), floor}) / scale);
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
