#include "models/semidefinite/block_split.hpp"

#include "support/sided_sets.hpp"

namespace svip::detail::semidefinite {

BlockSplit::BlockSplit(const SemidefiniteProgram& given, bool splits) : given_(given) {
  if (!splits) return;
  // The rows of all blocks are numbered together, and a diagonal block stays one part.
  std::vector<std::size_t> starts{0};
  for (const auto& shape : given.blocks) starts.push_back(starts.back() + shape.order);
  SidedSets joined(starts.back());
  for (std::size_t block = 0; block < given.blocks.size(); ++block) {
    for (std::size_t i = 1; given.blocks[block].diagonal && i < given.blocks[block].order; ++i) {
      joined.join(starts[block], starts[block] + i, false);
    }
  }
  for (const auto& entry : given.entries) {
    if (entry.value == 0.0) continue;
    joined.join(starts[entry.block] + entry.row, starts[entry.block] + entry.column, false);
  }

  std::vector<std::size_t> part_of(starts.back());
  std::vector<std::size_t> place_in_part(starts.back());
  for (std::size_t block = 0; block < given.blocks.size(); ++block) {
    for (std::size_t row = starts[block]; row < starts[block + 1]; ++row) {
      const std::size_t first = joined.find(row).root;
      if (first == row) parts_.push_back({block, {}});
      part_of[row] = first == row ? parts_.size() - 1 : part_of[first];
      place_in_part[row] = parts_[part_of[row]].rows.size();
      parts_[part_of[row]].rows.push_back(row - starts[block]);
    }
  }
  if (parts_.size() == given.blocks.size()) return;

  SemidefiniteProgram& split = split_.emplace(SemidefiniteProgram{.c = given.c});
  for (const Part& part : parts_) {
    split.blocks.push_back({part.rows.size(), given.blocks[part.block].diagonal});
  }
  for (const auto& entry : given.entries) {
    if (entry.value == 0.0) continue;
    const std::size_t row = starts[entry.block] + entry.row;
    const std::size_t column = starts[entry.block] + entry.column;
    split.entries.push_back(
        {entry.matrix, part_of[row], place_in_part[row], place_in_part[column], entry.value});
  }
}

std::vector<arma::mat> BlockSplit::to_parts(const std::vector<arma::mat>& blocks) const {
  if (!split_ || blocks.empty()) return blocks;
  std::vector<arma::mat> parts;
  for (const Part& part : parts_) {
    const arma::uvec rows(part.rows);
    const arma::mat& block = blocks[part.block];
    parts.push_back(given_.blocks[part.block].diagonal ? block : arma::mat(block(rows, rows)));
  }
  return parts;
}

std::vector<arma::mat> BlockSplit::to_blocks(std::vector<arma::mat> parts) const {
  if (!split_ || parts.empty()) return parts;
  std::vector<arma::mat> blocks;
  for (const auto& shape : given_.blocks) {
    blocks.emplace_back(shape.order, shape.diagonal ? 1 : shape.order, arma::fill::zeros);
  }
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    const arma::uvec rows(parts_[k].rows);
    arma::mat& block = blocks[parts_[k].block];
    if (given_.blocks[parts_[k].block].diagonal) {
      block = parts[k];
    } else {
      block(rows, rows) = parts[k];
    }
  }
  return blocks;
}

}  // namespace svip::detail::semidefinite
