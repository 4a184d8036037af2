#include "models/calibration/fixed_blocks.hpp"

#include <algorithm>
#include <vector>

#include "linalg/symmetric_eigen.hpp"

namespace svip::detail::calibration {
namespace {

class BlockSearch {
 public:
  BlockSearch(const Model& model, double ample_room)
      : model_(model),
        layout_(model.layout),
        ample_room_(ample_room),
        root_(arma::sqrt(model.unit)),
        reach_(arma::sqrt(arma::clamp(model.upper.diagonal - model.floor, 0.0, infinity))),
        budget_(1e7 + 2.0 * std::pow(static_cast<double>(model.n), 3)),
        marks_(model.n, layout_.own_count(), arma::fill::none) {}

  FixedBlocks run() {
    const std::size_t n = model_.n;
    for (std::size_t i = 0; i < n; ++i) {
      if (has_forced_diagonal(i)) inspect({i});
    }
    for_columns(layout_, [&](std::size_t j) {
      for (std::size_t i = 0; i < n; ++i) marks_[layout_.index(i, j)] = mark(i, j);
    });
    // Pairs at their limit come first, whatever the budget.
    search(nonzero | forced | extreme);
    search(nonzero | forced);
    budget_ = std::min(budget_, 1e8);
    search(nonzero);
    found_.null_vectors = arma::mat(null_entries_.data(), n, null_entries_.size() / n);
    return found_;
  }

 private:
  /// What is known of an entry between two variables whose diagonals are forced. It is `nonzero` if
  /// its bounds hold it away from zero, and `covered` once this search has had it in a block.
  using Marks = unsigned char;
  static constexpr Marks nonzero = 1;
  static constexpr Marks forced = 2;
  static constexpr Marks extreme = 4;
  static constexpr Marks covered = 8;

  [[nodiscard]] bool has_forced_diagonal(std::size_t i) const {
    return model_.lower.diagonal[i] == model_.upper.diagonal[i];
  }

  /// The value of a forced entry, and the least that any other can be in size.
  [[nodiscard]] double nearest(std::size_t i, std::size_t j) const {
    return model_.clipped(0.0, i, j);
  }

  [[nodiscard]] Marks mark(std::size_t i, std::size_t j) const {
    if (i == j || !has_forced_diagonal(i) || !has_forced_diagonal(j)) return 0;
    const double size = std::abs(nearest(i, j));
    // |X_ij| cannot exceed this, less a few bits for the rounding of the data.
    if (size > 0.0 && size >= (1.0 - 4.0 * epsilon) * (reach_[i] * reach_[j]))
      return nonzero | forced | extreme;
    return (size > 0.0 ? nonzero : 0) | (model_.lower(i, j) == model_.upper(i, j) ? forced : 0);
  }

  [[nodiscard]] arma::Col<Marks> marks_of(std::size_t j) const {
    arma::Col<Marks> column(model_.n, arma::fill::none);
    gather_panel(Panel<const Marks>::square(marks_.memptr(), layout_).some_columns(j, 1),
                 column.memptr());
    return column;
  }

  /// Grows a block from each entry with just these marks. Zeros alone make no block singular.
  void search(Marks seed) {
    if (!layout_.team().any(std::ranges::find(marks_, seed) != marks_.end())) return;
    const auto may_go_on = [&] { return (seed & extreme) != 0 || budget_ > 0.0; };
    for (std::size_t j = 0; j < model_.n && may_go_on(); ++j) {
      arma::Col<Marks> column = marks_of(j);
      for (std::size_t i = j + 1; i < model_.n && may_go_on(); ++i) {
        if (column[i] != seed) continue;
        const std::vector<arma::uword> block = grow({j, i}, seed == nonzero);
        for (const arma::uword b : block) {
          column[b] |= covered;
          if (!layout_.owns(b)) continue;
          for (const arma::uword a : block) marks_[layout_.index(a, b)] |= covered;
        }
        inspect(block);
      }
    }
    marks_.transform([](Marks marks) { return marks & ~covered; });
  }

  /// A block that `is_pinned` also takes entries that a bound holds away from zero, at that bound.
  std::vector<arma::uword> grow(std::vector<arma::uword> block, bool is_pinned) {
    constexpr std::size_t largest_pinned = 50;
    const Marks joining = is_pinned ? forced | nonzero : forced;
    std::vector<char> joins(model_.n, 1);
    const auto admit = [&](std::size_t member) {
      budget_ -= 20.0 * static_cast<double>(model_.n);  // a pass, in the flops of a decomposition
      const arma::Col<Marks> column = marks_of(member);
      for (std::size_t k = 0; k < model_.n; ++k) joins[k] &= (column[k] & joining) != 0 ? 1 : 0;
    };
    std::ranges::for_each(block, admit);
    for (std::size_t k = 0; k < model_.n && (!is_pinned || block.size() < largest_pinned); ++k) {
      if (joins[k] == 0) continue;
      block.push_back(k);
      admit(k);
    }
    return block;
  }

  void inspect(const std::vector<arma::uword>& block) {
    const std::size_t size = block.size();
    budget_ -= 1e4 + std::pow(static_cast<double>(size), 3);
    const arma::mat entries = gather_block(layout_, block, [&](std::size_t i, std::size_t j) {
      return (nearest(i, j) - (i == j ? model_.floor : 0.0)) / (root_[i] * root_[j]);
    });
    arma::mat lowered = entries;
    lowered.diag() -= ample_room_ + 8.0 * epsilon * square(static_cast<double>(size));
    if (blas::cholesky(size, lowered.memptr())) return;
    const arma::mat pinned = gather_block(layout_, block, [&](std::size_t i, std::size_t j) {
      return i == j || (mark(i, j) & forced) != 0 ? 0.0 : nearest(i, j);
    });
    SymmetricEigen<double> eigen(size);
    eigen.decompose([&](double* to) { std::ranges::copy(entries, to); });
    layout_.team().share(eigen.values().memptr(), size);
    layout_.team().share(eigen.vectors().memptr(), size * size);
    // Whether no feasible X has a larger v' X v than the block at its bounds has.
    const auto is_worst_case = [&](std::size_t k) {
      return (eigen.vectors().col(k) * eigen.vectors().col(k).t() % pinned).max() <= 0.0;
    };
    const auto embedded = [&](std::size_t k) {
      arma::vec vector(model_.n, arma::fill::zeros);
      for (std::size_t a = 0; a < size; ++a)
        vector[block[a]] = eigen.vectors()(a, k) / root_[block[a]];
      return vector;
    };

    const arma::vec& values = eigen.values();
    const double rounding = 8.0 * epsilon * static_cast<double>(size) * std::max(1.0, values.max());
    std::size_t k = 0;
    for (; k < size && values[k] <= rounding; ++k) {
      if (!is_worst_case(k)) continue;
      const arma::vec vector = embedded(k);
      null_entries_.insert(null_entries_.end(), vector.begin(), vector.end());
    }
    if (k < size && is_worst_case(k)) found_.room = std::min(found_.room, values[k]);
    if (values[0] < found_.least_room && is_worst_case(0)) {
      found_.least_room = values[0];
      found_.weakest = embedded(0);
    }
  }

  const Model& model_;
  const Layout& layout_;
  double ample_room_;
  arma::vec root_;
  arma::vec reach_;
  double budget_;
  arma::Mat<Marks> marks_;  // the own columns
  std::vector<double> null_entries_;
  FixedBlocks found_;
};

}  // namespace

FixedBlocks inspect_fixed_blocks(const Model& model, double ample_room) {
  return BlockSearch(model, ample_room).run();
}

}  // namespace svip::detail::calibration
