#pragma once

#include "convert.hpp"

/// The parts of the module _svip. _svip.pyi says what each function takes and returns.
namespace svip::python {

void bind_solves(nb::module_& module);
void bind_inputs(nb::module_& module);

}  // namespace svip::python
