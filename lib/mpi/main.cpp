#include <malloc.h>
#include <omp.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

#include "cli/command_line.hpp"
#include "cli/signals.hpp"
#include "io/jobs/calibration_job.hpp"
#include "mpi/scalapack_backend.hpp"
#include "support/memory.hpp"

namespace svip::mpi {
namespace {

void share_the_machine(const MpiTeam& team) {
  const int neighbours = team.neighbours();
  detail::share_memory_among(neighbours);
  // OpenMP's default would give each process all the cores that it is not bound away from.
  const int cores = static_cast<int>(std::thread::hardware_concurrency()) / neighbours;
  if (std::getenv("OMP_NUM_THREADS") == nullptr)
    omp_set_num_threads(std::clamp(cores, 1, omp_get_max_threads()));
}

/// Bad input fails on all processes at once, and the first tells of it. One that fails alone, as
/// when its memory runs out, must end the others, which are waiting for it.
int end_with_failure(const MpiTeam& team) {
  // Of several that fail alone, the lowest ends the job before the others speak.
  const std::chrono::milliseconds patience(3000 + 200 * std::min<std::size_t>(team.rank(), 100));
  if (!team.all_arrive(patience)) team.abort(cli::report_failure());
  return cli::report_failure(team.is_first());
}

}  // namespace
}  // namespace svip::mpi

int main(int argc, char** argv) {
  using namespace svip;
  const mpi::MpiTeam team;
  cli::catch_signals();
  cli::report_late_failures();
  mpi::share_the_machine(team);
  // Left to adapt, glibc would keep freed buffers of up to 32 MB, and PBLAS frees many.
  mallopt(M_MMAP_THRESHOLD, 8 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
  const std::unique_ptr<detail::Backend> spread = mpi::make_scalapack_backend(team);
  try {
    if (team.is_solo()) return cli::run(argc, argv);
    return cli::run(argc, argv, {team.is_first(), [&](const CalibrationJob& job) {
                                   return detail::calibrate_files_together(job, *spread);
                                 }});
  } catch (const std::exception&) {
    return mpi::end_with_failure(team);
  }
}
