#pragma once

#include <string>

#include "io/table.hpp"
#include "svip/inputs.hpp"

/// Tables with a row for each observation and a column for each variable.
namespace svip::detail {

/// svip::read_observations, of an open file. Only the dialect and the labels of `options` count.
LabelledMatrix read_observation_table(InputFile& file, const TableOptions& options);

/// The columns of numbers among the cells, with their names. Numeric dates are still among them.
Table observations_in(CellGrid grid, const TableOptions& options, const std::string& file);

}  // namespace svip::detail
