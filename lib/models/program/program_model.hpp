#pragma once

#include "models/program/loaded_program.hpp"

namespace svip::detail {

struct ProgramAnswer : Summary {
  FormPoint point{};
  /// Its y if the program is infeasible, and its x if it is unbounded.
  FormPoint certificate{};
};

/// One solve of a program of any kind. With `is_warm`, the start is a solution of a nearby program.
/// The run is offered FormPoints.
ProgramAnswer solve_program(LoadedProgram& loaded, FormPoint start, bool is_warm, Run& run);

}  // namespace svip::detail
