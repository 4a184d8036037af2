#include "sets/place.hpp"

#include <cmath>

#include "linalg/packed.hpp"

namespace svip::detail {
namespace {

/// The rule that the value breaks, or nothing.
const char* broken_rule(double value, Allowed allowed) {
  if (std::isnan(value)) return "a number";
  if (allowed != Allowed::finite_or_infinite && std::isinf(value)) return "finite";
  if (allowed == Allowed::nonnegative && value < 0.0) return "at least 0";
  if (allowed == Allowed::positive && value <= 0.0) return "positive";
  return nullptr;
}

}  // namespace

InputError::Details Place::member(std::string_view name) const {
  return field.empty() ? in_field(name) : in_field(fmt::format("{}.{}", field, name));
}

arma::vec Place::expand(const Values& values, std::string_view name, Allowed allowed,
                        std::size_t count) const {
  const arma::vec& entries = values.entries();
  if (values.is_repeated()) {
    check(entries[0], name, allowed);
    return {count, arma::fill::value(entries[0])};
  }
  if (entries.n_elem != count) {
    reject(member(name), "it has {} entries, but {} are needed", entries.n_elem, count);
  }
  for (std::size_t i = 0; i < count; ++i) {
    if (const char* rule = broken_rule(entries[i], allowed)) {
      reject(member(name), "entry {} is {}; it must be {}", i + 1, entries[i], rule);
    }
  }
  return entries;
}

void Place::check(double value, std::string_view name, Allowed allowed) const {
  if (const char* rule = broken_rule(value, allowed)) {
    reject(member(name), "it is {}; it must be {}", value, rule);
  }
}

std::size_t Place::matrix_order() const {
  const auto order = packed_order(size);
  if (!order) {
    reject(in_field(field),
           "a packed symmetric matrix has n(n+1)/2 entries, and {} is no such number", size);
  }
  return *order;
}

}  // namespace svip::detail
