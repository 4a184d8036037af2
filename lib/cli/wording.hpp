#pragma once

#include <string>

#include "cli/commands.hpp"
#include "svip/error.hpp"

/// The library names fields and settings; here they become the command's files and flags.
namespace svip::cli {

/// An error of `calibrate`, with the file or flag that gave its field in the field's place.
InputError in_terms_of_flags(const CalibrateFlags& flags, const InputError& error);

/// The message, and the flags that may settle it.
std::string with_advice(const InputError& error);

/// A warning is a plain string, which quotes a setting in backticks. This puts its flag there.
std::string with_flags(std::string warning);

/// All of a calibration's warnings, likewise.
std::vector<std::string> in_terms_of_flags(std::vector<std::string> of_reading,
                                           const std::vector<std::string>& of_solving);

}  // namespace svip::cli
