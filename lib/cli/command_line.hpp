#pragma once

#include "linalg/backend.hpp"

namespace svip::cli {

/// Parses the arguments and runs the command, on all processes of the back end together. Returns
/// the exit code.
int run(int argc, char** argv, const detail::Backend& backend);

/// The exit code for the exception that is being handled; if `tells`, after its message.
int report_failure(bool tells = true);

/// Memory can also run out where nothing may be thrown: freeing a JSON tree allocates. From here on
/// that is reported too.
void report_late_failures();

}  // namespace svip::cli
