#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

#include "svip/error.hpp"

namespace svip::detail {

template <class... Arguments>
[[noreturn]] void reject(fmt::format_string<Arguments...> text, Arguments&&... arguments) {
  throw InputError(fmt::format(text, std::forward<Arguments>(arguments)...));
}

/// Ends a solve from deep inside it. It never reaches users: they get Status::numerical_failure.
class NumericalFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace svip::detail
