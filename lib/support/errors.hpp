#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string_view>
#include <utility>

#include "svip/error.hpp"

namespace svip::detail {

InputError::Details in_field(std::string_view field);
InputError::Details in_file(std::string_view file, std::size_t line = 0, std::size_t column = 0);

/// Its message is "file: line 3, column 2: field: reason", without the parts that `where` lacks.
InputError input_error(InputError::Details where, std::string reason);

template <class... Arguments>
[[noreturn]] void reject(InputError::Details where, fmt::format_string<Arguments...> reason,
                         Arguments&&... arguments) {
  throw input_error(std::move(where), fmt::format(reason, std::forward<Arguments>(arguments)...));
}

/// For what no one field or file is to blame for.
template <class... Arguments>
[[noreturn]] void reject(fmt::format_string<Arguments...> reason, Arguments&&... arguments) {
  throw InputError(fmt::format(reason, std::forward<Arguments>(arguments)...));
}

/// For a field that is one number. `text` is its value and the rule, as in "tau is 2; it must...".
template <class... Arguments>
[[noreturn]] void reject_value(const std::string& field, fmt::format_string<Arguments...> text,
                               Arguments&&... arguments) {
  const std::string rest = fmt::format(text, std::forward<Arguments>(arguments)...);
  throw InputError(field + " is " + rest, {.reason = "it is " + rest, .field = field});
}

/// Passes on an error that arose in something which `outer` led to. The message names both places;
/// the details keep the inner file and field, and take the outer ones where there are none.
[[noreturn]] void reject_within(const InputError::Details& outer, const InputError& inner);

/// Ends a solve from deep inside it. It never reaches users: they get Status::numerical_failure.
class NumericalFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace svip::detail
