#pragma once

#include <functional>

#include "linalg/chordal/chordal_pattern.hpp"
#include "linalg/chordal/clique_kernels.hpp"

namespace svip::detail::chordal {

/// Products of a pattern with a tall V, whose rows of `rank` numbers follow each other in memory.
/// The cliques are shared out among threads, and each is finished while it is in the cache.
class CliqueSweep {
 public:
  /// Turns the entries of V V' from `first` on into those of a symmetric X, in place. Threads call
  /// it at once, for whole columns, and add up what it returns.
  using Rule = std::function<double(std::size_t first, Span entries)>;

  CliqueSweep(const ChordalPattern& pattern, std::size_t rank);

  /// The entries of V V' in the pattern.
  void pair_up(View V, Span entries);
  /// product = X V, for the X that the rule makes of V V'. Returns the rule's sum.
  double multiply(View V, const Rule& rule, Span product);

 private:
  /// Nodes and entries from these on, up to those of the next batch.
  struct Batch {
    Index node;
    std::size_t entry;
  };

  /// One thread's share. What it adds to the rows of later shares waits in `spill`.
  struct Share {
    std::vector<Batch> batches;  ///< the last one is the end
    CliqueKernels<double> kernels;
    std::vector<double> blocks{};
    std::vector<double> entries{};
    factor::Indices spilt_rows{};
    std::vector<double> spill{};
    double sum = 0.0;
  };

  void make_room(Share& share);
  Span pair_up_batch(Share& share, std::size_t b, const double* V) const;
  void multiply_batch(Share& share, std::size_t b, const double* V, double* product) const;

  const factor::Layout& layout_;
  std::size_t rank_;
  std::vector<Share> shares_;
  /// Beside the layout's rows: for one of a later share, its place in the spill.
  factor::Indices spill_places_;
};

}  // namespace svip::detail::chordal
