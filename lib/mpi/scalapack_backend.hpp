#pragma once

#include <memory>

#include "linalg/backend.hpp"
#include "mpi/mpi_team.hpp"

namespace svip::mpi {

/// Dense algebra by ScaLAPACK, on all processes of the team.
std::unique_ptr<detail::Backend> make_scalapack_backend(const MpiTeam& team);

}  // namespace svip::mpi
