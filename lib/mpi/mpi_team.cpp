#include "mpi/mpi_team.hpp"

#include <mpi.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

namespace svip::mpi {
namespace {

/// Apart from the solve's messages, of which some may never be answered.
MPI_Comm failures = MPI_COMM_NULL;

/// MPI counts in 32 bits.
template <class T, class Send>
void in_pieces(std::span<T> values, const Send& send) {
  constexpr std::size_t piece = std::size_t{1} << 27U;
  for (std::size_t done = 0; done < values.size(); done += piece)
    send(&values[done], static_cast<int>(std::min(piece, values.size() - done)));
}

void reduce(std::span<double> values, MPI_Op operation) {
  in_pieces(values, [&](double* piece, int count) {
    MPI_Allreduce(MPI_IN_PLACE, piece, count, MPI_DOUBLE, operation, MPI_COMM_WORLD);
  });
}

}  // namespace

MpiTeam::Place MpiTeam::start() {
  int granted = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &granted);
  MPI_Comm_dup(MPI_COMM_WORLD, &failures);
  Place place;
  MPI_Comm_size(MPI_COMM_WORLD, &place.size);
  MPI_Comm_rank(MPI_COMM_WORLD, &place.rank);
  return place;
}

MpiTeam::MpiTeam() : MpiTeam(start()) {}

MpiTeam::MpiTeam(Place place) : Team(place.size, place.rank) {}

MpiTeam::~MpiTeam() {
  MPI_Finalize();
}

void MpiTeam::add_up(std::span<double> values) const {
  reduce(values, MPI_SUM);
}

void MpiTeam::maximise(std::span<double> values) const {
  reduce(values, MPI_MAX);
}

void MpiTeam::broadcast(std::span<std::byte> bytes, std::size_t from) const {
  in_pieces(bytes, [&](std::byte* piece, int count) {
    MPI_Bcast(piece, count, MPI_BYTE, static_cast<int>(from), MPI_COMM_WORLD);
  });
}

int MpiTeam::neighbours() const {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  int count = 1;
  MPI_Comm_size(machine, &count);
  MPI_Comm_free(&machine);
  return count;
}

bool MpiTeam::all_arrive(std::chrono::milliseconds patience) const {
  const auto end = std::chrono::steady_clock::now() + patience;
  MPI_Request arrival = MPI_REQUEST_NULL;
  MPI_Ibarrier(failures, &arrival);
  for (int done = 0; std::chrono::steady_clock::now() < end;) {
    MPI_Test(&arrival, &done, MPI_STATUS_IGNORE);
    if (done != 0) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

void MpiTeam::abort(int exit_code) const {
  MPI_Abort(MPI_COMM_WORLD, exit_code);
  std::_Exit(exit_code);
}

}  // namespace svip::mpi
