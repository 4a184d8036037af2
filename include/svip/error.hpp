#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

namespace svip {

/// Bad input: the message names the field (or file and line), the value and the rule it breaks.
/// Numerical outcomes are never thrown; they are a Status.
class InputError : public std::invalid_argument {
 public:
  /// The message in parts, for callers that word it themselves. A part that is unknown or does not
  /// apply is empty, or 0.
  struct Details {
    /// What is wrong, without the parts below. It is text for people, and may change.
    std::string reason{};
    /// A member of the problem or the options, or a key of a JSON file: "weights", "tau",
    /// "start.x", "x.set.parts[2].radius". Block::op goes by its key, "operator".
    std::string field{};
    std::string file{};
    /// In the file, from 1. A column is a cell of a table.
    std::size_t line = 0;
    std::size_t column = 0;
    /// A setting that may settle it: a member such as "missing_is_free", or what a table left in
    /// doubt, which is "decimal", "delimiter" or "labels".
    std::string option{};
  };

  /// A message alone is its own reason.
  using std::invalid_argument::invalid_argument;
  InputError(const std::string& message, Details details)
      : std::invalid_argument(message), details_(std::make_shared<Details>(std::move(details))) {}

  [[nodiscard]] Details details() const { return details_ ? *details_ : Details{.reason = what()}; }

 private:
  std::shared_ptr<const Details> details_;  // shared, so that copying an exception cannot throw
};

}  // namespace svip
