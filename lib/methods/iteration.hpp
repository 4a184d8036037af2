#pragma once

#include <cstdint>
#include <functional>

#include "linalg/vector.hpp"
#include "methods/accelerator.hpp"
#include "methods/run.hpp"

namespace svip::detail {

/// A method, as a map on a state vector w.
class Iteration {
 public:
  struct Step {
    /// w + safe_fraction (image - w) is the step that the convergence proof covers.
    double safe_fraction = 1.0;
    /// The prediction changed the metric, so earlier images are of another map.
    bool map_changed = false;
  };

  virtual ~Iteration() = default;
  /// Solves the sub-problems at w. That gives the candidate answer.
  virtual void predict(View w) = 0;
  /// Writes the image of w under the map.
  virtual Step correct(View w, Span image) = 0;
  /// May adapt the penalty; if so, it moves w on by itself and returns true.
  virtual bool retune(Span w) = 0;
  /// The square roots of the diagonal of the method's metric; empty for the identity.
  [[nodiscard]] virtual View weights() const = 0;
};

/// Looks at the candidate after a prediction.
using Judge = std::function<Outcome()>;

/// Runs the method from w until the judge or a limit ends it.
Outcome iterate(Iteration& method, Span w, Accelerator& accelerator, const Judge& judge, Run& run);

}  // namespace svip::detail
