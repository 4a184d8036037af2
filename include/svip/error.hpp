#pragma once

#include <stdexcept>

namespace svip {

/// Bad input: the message names the field (or file and line), the value and the rule it breaks.
/// Numerical outcomes are never thrown; they are a Status.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

}  // namespace svip
