#pragma once

#include "io/input_file.hpp"

namespace svip::detail {

/// Throws InputError, saying what the file seems to be and how to convert it, if it is in a format
/// that people keep matrices in and that we do not read.
void reject_foreign_format(const InputFile& file);

}  // namespace svip::detail
