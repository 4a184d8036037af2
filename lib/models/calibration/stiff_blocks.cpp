#include "models/calibration/stiff_blocks.hpp"

namespace svip::detail::calibration {
namespace {

/// Blocks are held whole, several times over. Together they may be this share of a process's part.
constexpr double largest_block_share = 0.3;
/// A fixed block nearer than this to singular has multipliers beyond Newton's reach.
constexpr double least_block_room = 1e-5;

class StructureSearch {
 public:
  explicit StructureSearch(const Model& model) : model_(model), root_(arma::sqrt(model.unit)) {}

  std::optional<DualStructure> run() {
    if (!model_.element_weight.empty()) found_.usual_weight = least_element_weight();
    if (!(found_.usual_weight > 0.0 && found_.usual_weight < infinity) || has_inequality())
      return std::nullopt;
    const std::optional<std::vector<arma::uvec>> groups = find_groups();
    if (!groups) return std::nullopt;
    std::size_t offset = model_.n;
    for (const arma::uvec& variables : *groups) {
      StiffBlock& block = found_.blocks.emplace_back(describe(variables));
      if (block.has_fixed_entries && !has_room(block)) return std::nullopt;
      block.offset = std::exchange(offset, offset + block.target.n_elem);
    }
    return std::move(found_);
  }

 private:
  [[nodiscard]] bool is_fixed(std::size_t i, std::size_t j) const {
    return model_.lower(i, j) == model_.upper(i, j);
  }
  [[nodiscard]] double relative_weight(std::size_t i, std::size_t j) const {
    return model_.element_weight.empty() ? 1.0
                                         : model_.element_weight.at(i, j) / found_.usual_weight;
  }
  [[nodiscard]] bool is_stiff(std::size_t i, std::size_t j) const {
    return i != j && (is_fixed(i, j) || relative_weight(i, j) > 1.0);
  }

  [[nodiscard]] double least_element_weight() const {
    return arma::min(by_column(model_.layout, [&](std::size_t j) {
      double least = infinity;
      for (std::size_t i = 0; i < model_.n; ++i) {
        if (i != j && !is_fixed(i, j)) least = std::min(least, model_.element_weight.at(i, j));
      }
      return least;
    }));
  }

  /// |X_ij| <= sqrt(X_ii X_jj) holds anyway.
  [[nodiscard]] bool has_inequality() const {
    return first_cell(model_.layout,
                      [&](std::size_t i, std::size_t j) {
                        return i != j && !is_fixed(i, j) &&
                               std::min(-model_.lower(i, j), model_.upper(i, j)) <
                                   std::sqrt(model_.unit[i] * model_.unit[j]);
                      })
        .has_value();
  }

  /// In a whole block, all members have the same first member, and meet all the others.
  [[nodiscard]] std::optional<std::vector<arma::uvec>> find_groups() const {
    const std::size_t n = model_.n;
    const arma::vec partners = by_column(model_.layout, [&](std::size_t j) {
      double count = 0.0;
      for (std::size_t i = 0; i < n; ++i) count += is_stiff(i, j) ? 1.0 : 0.0;
      return count;
    });
    const double own_part =
        square(static_cast<double>(n)) / static_cast<double>(model_.layout.team().size());
    if (arma::accu(partners) > largest_block_share * own_part) return std::nullopt;
    const arma::vec first = by_column(model_.layout, [&](std::size_t j) {
      std::size_t i = 0;
      while (i < j && !is_stiff(i, j)) ++i;
      return static_cast<double>(i);
    });
    const auto is_out_of_place = [&](std::size_t i, std::size_t j) {
      return i != j && is_stiff(i, j) != (first[i] == first[j]);
    };
    if (first_cell(model_.layout, is_out_of_place)) return std::nullopt;
    std::vector<arma::uvec> groups;
    for (std::size_t j = 0; j < n; ++j) {
      if (partners[j] > 0.0 && first[j] == static_cast<double>(j))
        groups.emplace_back(arma::find(first == first[j]));
    }
    return groups;
  }

  [[nodiscard]] StiffBlock describe(const arma::uvec& variables) const {
    const auto off_diagonal = [&](const auto& entry) {
      return gather_block(model_.layout, variables,
                          [&](std::size_t i, std::size_t j) { return i == j ? 0.0 : entry(i, j); });
    };
    StiffBlock block{.variables = variables};
    block.input =
        off_diagonal([&](std::size_t i, std::size_t j) { return model_.target.at(i, j); });
    block.target = off_diagonal([&](std::size_t i, std::size_t j) {
      return is_fixed(i, j) ? model_.lower(i, j) : model_.target.at(i, j);
    });
    block.compliance = off_diagonal([&](std::size_t i, std::size_t j) {
      return is_fixed(i, j) ? 0.0 : 1.0 / (square(relative_weight(i, j)) - 1.0);
    });
    block.has_fixed_entries = arma::accu(block.compliance == 0.0) > variables.n_elem;
    return block;
  }

  [[nodiscard]] bool has_room(const StiffBlock& block) const {
    const arma::vec root = root_(block.variables);
    arma::mat correlations = block.target / (root * root.t());
    correlations.diag() = 1.0 - least_block_room - model_.floor / arma::square(root);
    return blas::cholesky(root.n_elem, correlations.memptr());
  }

  const Model& model_;
  arma::vec root_;
  DualStructure found_;
};

}  // namespace

arma::mat StiffBlock::read(const arma::vec& dual) const {
  return part_of(dual) + arma::diagmat(dual(variables));
}

void StiffBlock::write(const arma::mat& whole, arma::vec& dual) const {
  dual(variables) = whole.diag();
  part_of(dual) = 0.5 * (whole + whole.t()) - arma::diagmat(whole);
}

std::optional<DualStructure> find_dual_structure(const Model& model) {
  if (model.n == 0 || model.root_weight.min() == 0.0 ||
      arma::any(model.lower.diagonal != model.upper.diagonal) ||
      model.lower.diagonal.min() <= model.floor) {
    return std::nullopt;
  }
  const Table& lower = model.lower;
  const Table& upper = model.upper;
  if (lower.full.empty() && upper.full.empty() && model.element_weight.empty()) {
    if (std::min(-lower.off_diagonal, upper.off_diagonal) < model.unit.max()) return std::nullopt;
    return DualStructure{};
  }
  std::optional<DualStructure> found = StructureSearch(model).run();
  // The graded route knows no blocks.
  return found && model.is_graded && !found->blocks.empty() ? std::nullopt : found;
}

}  // namespace svip::detail::calibration
