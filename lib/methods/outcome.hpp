#pragma once

namespace svip::detail {

/// What a judge or a stage has found. Limits and failures are the Run's, which makes the public
/// status from both, once, at the end.
enum class Outcome {
  open,         ///< nothing is decided
  handed_over,  ///< from a judge only: nothing is decided, and this stage should end
  solved,
  infeasible,
  unbounded
};

inline bool is_verdict(Outcome outcome) {
  return outcome >= Outcome::solved;
}

}  // namespace svip::detail
