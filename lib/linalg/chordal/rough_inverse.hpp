#pragma once

#include "linalg/chordal/chordal_pattern.hpp"
#include "linalg/chordal/clique_kernels.hpp"

namespace svip::detail::chordal {

/// Solves with a Cholesky factor for `count` right-hand sides at once, in single precision. A
/// band's nodes wait for each other, so threads share out the right-hand sides instead.
class RoughInverse {
 public:
  RoughInverse(const ChordalPattern& pattern, std::size_t count);

  /// Copies the pattern's last factorisation.
  void adopt(const factor::Factors& factors);
  /// Each has `count` numbers for each variable, one variable after another.
  void apply(View right, Span solution);

 private:
  struct Panel {
    std::size_t first;
    std::size_t count;
    CliqueKernels<float> kernels;
    std::vector<float> values;
    std::vector<float> own;
  };

  void substitute(Panel& panel) const;

  const factor::Layout& layout_;
  std::size_t count_;
  /// For a node with the blocks L1 and L2 of L D L', this has D^-1/2 L1^-1 above -L2 L1^-1.
  std::vector<float> blocks_;
  std::vector<Panel> panels_;
};

}  // namespace svip::detail::chordal
