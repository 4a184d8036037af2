#include "models/calibration/fixed_blocks.hpp"

#include <algorithm>
#include <vector>

#include "linalg/symmetric_eigen.hpp"

namespace svip::detail::calibration {
namespace {

class BlockSearch {
 public:
  explicit BlockSearch(const Model& model)
      : model_(model),
        root_(arma::sqrt(model.unit)),
        budget_(1e7 + 2.0 * std::pow(static_cast<double>(model.n), 3)) {}

  FixedBlocks run() {
    const std::size_t n = model_.n;
    for (std::size_t i = 0; i < n; ++i) {
      if (forced(i, i)) inspect({i});
    }
    // Pairs at their limit come first, whatever the budget.
    search(Pass::extreme);
    search(Pass::forced);
    budget_ = std::min(budget_, 1e8);
    search(Pass::pinned);
    found_.null_vectors = arma::mat(null_entries_.data(), n, null_entries_.size() / n);
    return found_;
  }

 private:
  /// `pinned` blocks also take entries that a bound holds away from zero, at that bound.
  enum class Pass { extreme, forced, pinned };

  /// |X_ij| cannot exceed this, less a few bits for the rounding of the data.
  [[nodiscard]] double reach(std::size_t i, std::size_t j) const {
    const auto spare = [&](std::size_t k) {
      return std::max(0.0, model_.upper.diagonal[k] - model_.floor);
    };
    return i == j ? infinity : (1.0 - 4.0 * epsilon) * std::sqrt(spare(i)) * std::sqrt(spare(j));
  }

  /// Whether the entry can have only one value, which is then the one nearest to zero.
  [[nodiscard]] bool forced(std::size_t i, std::size_t j) const {
    return model_.lower(i, j) == model_.upper(i, j) ||
           (nearest(i, j) != 0.0 && std::abs(nearest(i, j)) >= reach(i, j));
  }

  [[nodiscard]] double nearest(std::size_t i, std::size_t j) const {
    return model_.clipped(0.0, i, j);
  }

  void search(Pass pass) {
    const std::size_t n = model_.n;
    std::vector<bool> covered(n * n);
    for (std::size_t j = 0; j < n; ++j) {
      for (std::size_t i = j + 1; i < n && (pass == Pass::extreme || budget_ > 0.0); ++i) {
        // Zeros alone make no block singular.
        if (nearest(i, j) == 0.0 || covered[i + j * n] || !forced(i, i) || !forced(j, j)) continue;
        const bool is_extreme = std::abs(nearest(i, j)) >= reach(i, j);
        if (pass != (is_extreme ? Pass::extreme : forced(i, j) ? Pass::forced : Pass::pinned))
          continue;
        const std::vector<arma::uword> block = grow({j, i}, pass);
        for (const arma::uword a : block) {
          for (const arma::uword b : block) covered[a + b * n] = true;
        }
        inspect(block);
      }
    }
  }

  std::vector<arma::uword> grow(std::vector<arma::uword> block, Pass pass) {
    constexpr std::size_t largest_pinned = 50;
    for (std::size_t k = 0; k < model_.n && (pass != Pass::pinned || block.size() < largest_pinned);
         ++k) {
      const auto joins = [&](arma::uword member) {
        budget_ -= 100.0;  // a look-up, in the flops of a decomposition
        return member != k &&
               (forced(k, member) || (pass == Pass::pinned && nearest(k, member) != 0.0));
      };
      if (std::ranges::all_of(block, joins) && forced(k, k)) block.push_back(k);
    }
    return block;
  }

  /// Whether no feasible X has a larger v' X v than the block at its bounds has.
  [[nodiscard]] bool is_worst_case(const std::vector<arma::uword>& block,
                                   const arma::vec& v) const {
    for (const arma::uword i : block) {
      for (const arma::uword j : block) {
        if (!forced(i, j) && v[i] * v[j] * nearest(i, j) > 0.0) return false;
      }
    }
    return true;
  }

  void inspect(const std::vector<arma::uword>& block) {
    const std::size_t size = block.size();
    budget_ -= 1e4 + std::pow(static_cast<double>(size), 3);
    SymmetricEigen<double> eigen(size);
    eigen.decompose([&](double* entries) {
      for (std::size_t b = 0; b < size; ++b) {
        for (std::size_t a = b; a < size; ++a) {
          const double value = nearest(block[a], block[b]) - (a == b ? model_.floor : 0.0);
          entries[a + b * size] = value / (root_[block[a]] * root_[block[b]]);
        }
      }
    });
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
      const arma::vec vector = embedded(k);
      if (is_worst_case(block, vector))
        null_entries_.insert(null_entries_.end(), vector.begin(), vector.end());
    }
    if (k < size && is_worst_case(block, embedded(k)))
      found_.room = std::min(found_.room, values[k]);
    arma::vec weakest = embedded(0);
    if (values[0] < found_.least_room && is_worst_case(block, weakest)) {
      found_.least_room = values[0];
      found_.weakest = std::move(weakest);
    }
  }

  const Model& model_;
  arma::vec root_;
  double budget_;
  std::vector<double> null_entries_;
  FixedBlocks found_;
};

}  // namespace

FixedBlocks inspect_fixed_blocks(const Model& model) {
  return BlockSearch(model).run();
}

}  // namespace svip::detail::calibration
