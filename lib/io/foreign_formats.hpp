#pragma once

#include "io/input_file.hpp"

namespace svip::detail {

/// Whether the file is a zip archive that may be an .xlsx workbook. Its reader refuses any other.
bool is_workbook(const InputFile& file);

/// Throws InputError, saying what the file seems to be and how to convert it, if it is in a format
/// that people keep matrices in and that we do not read, or if it is a workbook.
void reject_foreign_format(const InputFile& file);

}  // namespace svip::detail
