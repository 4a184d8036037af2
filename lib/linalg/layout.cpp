#include "linalg/layout.hpp"

#include "linalg/backend.hpp"

namespace svip::detail {
namespace {

/// ScaLAPACK's usual block, or less if a process would not get two of them.
std::size_t block_for(std::size_t n, std::size_t processes) {
  return std::bit_floor(std::clamp<std::size_t>(n / (2 * processes), 1, 32));
}

}  // namespace

Layout::Layout(std::size_t n) : Layout(n, Backend::one_process()) {}

Layout::Layout(std::size_t n, const Backend& backend)
    : n_(n),
      backend_(&backend),
      team_(&backend.team()),
      processes_(team_->size()),
      rank_(team_->rank()),
      shift_(std::countr_zero(block_for(n, processes_))),
      reciprocal_(((std::size_t{1} << 32U) + processes_ - 1) / processes_) {}

}  // namespace svip::detail
