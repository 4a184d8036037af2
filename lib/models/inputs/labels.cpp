#include "models/inputs/labels.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>

#include "support/errors.hpp"
#include "svip/inputs.hpp"

namespace svip::detail {
namespace {

std::optional<double> number_named(const std::string& name) {
  double value = 0.0;
  const char* end = name.data() + name.size();
  const auto [stop, error] = std::from_chars(name.data(), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

/// Levenshtein's: the fewest characters to add, drop or replace.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> costs(to.size() + 1);
  std::iota(costs.begin(), costs.end(), std::size_t{0});
  for (const char c : from) {
    std::size_t diagonal = costs[0]++;
    for (std::size_t k = 1; k <= to.size(); ++k) {
      const std::size_t replaced = diagonal + (c == to[k - 1] ? 0 : 1);
      diagonal = std::exchange(costs[k], std::min({replaced, costs[k] + 1, costs[k - 1] + 1}));
    }
  }
  return costs.back();
}

}  // namespace

std::string label_key(const std::string& label) {
  std::string key =
      label.size() > 1 && label[0] == 'X' && std::isdigit(static_cast<unsigned char>(label[1])) != 0
          ? label.substr(1)
          : label;
  std::ranges::transform(key, key.begin(), [](unsigned char c) {
    if (c >= 'A' && c <= 'Z') return static_cast<char>(c - 'A' + 'a');
    return c < 128 && std::isalnum(c) == 0 ? '.' : static_cast<char>(c);
  });
  return key;
}

LabelIndex::LabelIndex(const std::vector<std::string>& labels, std::size_t count)
    : labels_(labels), count_(count) {
  for (std::size_t k = 0; k < labels.size(); ++k) {
    const auto enter = [&](auto& positions, const auto& key) {
      if (!positions.emplace(key, k).second) positions[key] = count;
    };
    enter(exact_, labels[k]);
    enter(similar_, label_key(labels[k]));
    if (const auto number = number_named(labels[k])) enter(numbers_, *number);
  }
}

std::optional<std::size_t> LabelIndex::position(const std::string& name) const {
  if (const auto same = exact_.find(name); same != exact_.end()) return same->second;
  if (const auto alike = similar_.find(label_key(name)); alike != similar_.end())
    return alike->second;
  const std::optional<double> number = number_named(name);
  const auto equal = number ? numbers_.find(*number) : numbers_.end();
  return equal != numbers_.end() ? std::optional(equal->second) : std::nullopt;
}

std::optional<std::size_t> LabelIndex::find_label(const std::string& name) const {
  const std::optional<std::size_t> at = position(name);
  return at == count_ ? std::nullopt : at;
}

std::optional<std::size_t> LabelIndex::find_variable(const std::string& name) const {
  if (position(name)) return find_label(name);
  const double number = number_named(name).value_or(0.0);
  if (number < 1.0 || number > static_cast<double>(count_) || number != std::floor(number))
    return std::nullopt;
  return static_cast<std::size_t>(number) - 1;
}

std::string LabelIndex::why_unknown(const std::string& name) const {
  if (position(name)) return "several variables have that label, so give its number";
  if (labels_.empty())
    return fmt::format("the matrix has no labels, so its variables are 1 to {}", count_);
  if (const auto near = number_named(name) ? std::nullopt : nearest_label(name, labels_))
    return fmt::format("did you mean \"{}\"?", *near);
  return fmt::format("a name is a label, such as \"{}\", or a number from 1 to {}", labels_[0],
                     count_);
}

arma::uvec positions_of(const std::vector<std::string>& wanted,
                        const std::vector<std::string>& labels) {
  const LabelIndex index(labels, labels.size());
  arma::uvec positions(wanted.size());
  std::vector<bool> taken(labels.size() + 1);
  for (std::size_t k = 0; k < wanted.size(); ++k) {
    const arma::uword at = index.find_label(wanted[k]).value_or(labels.size());
    positions[k] = taken[at] ? labels.size() : at;
    taken[at] = true;
  }
  return positions;
}

arma::mat select_variables(const arma::mat& values, const arma::uvec& positions) {
  if (values.is_square()) return values(positions, positions);
  return values.elem(positions);
}

bool is_counter(const std::vector<std::string>& labels) {
  const auto counts_from = [&](std::string_view prefix, std::size_t first) {
    for (std::size_t k = 0; k < labels.size(); ++k) {
      if (labels[k] != fmt::format("{}{}", prefix, first + k)) return false;
    }
    return true;
  };
  return counts_from("", 0) || counts_from("", 1) || counts_from("V", 1) || counts_from("Var", 1);
}

std::optional<std::string> nearest_label(const std::string& name,
                                         const std::vector<std::string>& labels) {
  constexpr std::size_t compared = 64;  // characters: the cost grows with their square
  const std::string key = label_key(name).substr(0, compared);
  std::optional<std::string> nearest;
  std::size_t least = key.size() / 2 + 1;  // half of the name must be right
  for (const std::string& label : labels) {
    const std::size_t distance = edit_distance(key, label_key(label).substr(0, compared));
    if (distance >= least) continue;
    least = distance;
    nearest = label;
  }
  return nearest;
}

std::string absent_label_reason(std::string_view quoted_label) {
  return fmt::format("the variable {} is missing from its labels, or is there twice", quoted_label);
}

}  // namespace svip::detail

svip::LabelledMatrix svip::match_by_label(LabelledMatrix side,
                                          const std::vector<std::string>& labels) {
  using namespace detail;
  if (!side.values.is_square() && !side.values.is_vec()) {
    reject(in_field("side"), "it is {} x {}; it must be square or a vector", side.values.n_rows,
           side.values.n_cols);
  }
  const std::size_t order = std::max(side.values.n_rows, side.values.n_cols);
  if (!side.labels.empty() && side.labels.size() != order)
    reject(in_field("side"), "it has {} labels, but {} variables", side.labels.size(), order);
  if (side.labels == labels) return side;
  if (labels.empty()) {
    if (!is_counter(side.labels)) side.warnings.emplace_back(unused_labels_warning);
    return side;
  }

  const arma::uvec positions = positions_of(labels, side.labels);
  if (positions.max() < side.labels.size()) {
    side.values = select_variables(side.values, positions);
  } else if (!is_counter(side.labels)) {
    reject(in_field("side"), "{}",
           absent_label_reason(fmt::format("\"{}\"", labels[positions.index_max()])));
  } else if (order != labels.size()) {
    reject(in_field("side"), "it is matched by position, but has {} variables where {} are wanted",
           order, labels.size());
  }
  side.labels = labels;
  return side;
}
