#pragma once

#include <optional>
#include <vector>

#include "svip/semidefinite.hpp"

namespace svip::detail::semidefinite {

/// The same program with each block split into the parts that no entry joins. They may be in
/// different units, and each is then scaled and judged by itself.
class BlockSplit {
 public:
  /// The program must be well formed. Without `splits`, every block stays whole.
  BlockSplit(const SemidefiniteProgram& given, bool splits);

  [[nodiscard]] const SemidefiniteProgram& program() const { return split_ ? *split_ : given_; }
  /// Between the user's blocks and the parts. No blocks stay none.
  [[nodiscard]] std::vector<arma::mat> to_parts(const std::vector<arma::mat>& blocks) const;
  [[nodiscard]] std::vector<arma::mat> to_blocks(std::vector<arma::mat> parts) const;

 private:
  struct Part {
    std::size_t block = 0;
    std::vector<arma::uword> rows;
  };

  const SemidefiniteProgram& given_;
  std::optional<SemidefiniteProgram> split_;  // absent if no block splits
  std::vector<Part> parts_;
};

}  // namespace svip::detail::semidefinite
