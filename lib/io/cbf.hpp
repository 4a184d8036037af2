#pragma once

#include <string>
#include <vector>

#include "io/cbf_model.hpp"
#include "io/input_file.hpp"

namespace svip::detail {

/// Whether a file is CBF, by its extension or else by its first keyword.
bool is_cbf(const InputFile& file);

/// The Conic Benchmark Format, versions 1 to 4. Nothing of a size that the file only declares is
/// allocated here.
CbfModel read_cbf_file(InputFile& file, std::vector<std::string>& warnings);

}  // namespace svip::detail
