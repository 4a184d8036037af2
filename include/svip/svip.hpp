#pragma once

#include "svip/calibrate.hpp"
#include "svip/cone.hpp"
#include "svip/error.hpp"
#include "svip/files.hpp"
#include "svip/program_solver.hpp"
#include "svip/quadratic.hpp"
#include "svip/semidefinite.hpp"
#include "svip/solver.hpp"
#include "svip/sparse_calibration.hpp"
#include "svip/version.hpp"
