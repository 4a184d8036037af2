#pragma once

#include <chrono>

#include "support/team.hpp"

namespace svip::mpi {

/// All processes of the job. MPI runs for as long as the one team lives.
class MpiTeam final : public detail::Team {
 public:
  MpiTeam();
  ~MpiTeam() override;

  void add_up(std::span<double> values) const override;
  void maximise(std::span<double> values) const override;
  void broadcast(std::span<std::byte> bytes, std::size_t from) const override;

  /// How many of its processes run on this machine.
  [[nodiscard]] int neighbours() const;
  /// Whether every process calls this within that time, whatever the others are waiting in.
  [[nodiscard]] bool all_arrive(std::chrono::milliseconds patience) const;
  /// Ends all processes at once.
  [[noreturn]] void abort(int exit_code) const;

 private:
  struct Place {
    int size = 1;
    int rank = 0;
  };

  explicit MpiTeam(Place place);
  static Place start();
};

}  // namespace svip::mpi
