#include "models/calibration/fixed_blocks.hpp"

#include <algorithm>
#include <optional>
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
    std::vector<bool> covered(n * n);
    // Pairs at +-1 come first, whatever the budget; zeros alone make no block singular.
    for (const bool extreme : {true, false}) {
      for (std::size_t j = 0; j < n; ++j) {
        for (std::size_t i = j + 1; i < n && (extreme || budget_ > 0.0); ++i) {
          const std::optional<double> value = forced(i, j);
          if (!value || *value == 0.0 || covered[i + j * n] || !forced(i, i) || !forced(j, j))
            continue;
          if (extreme && std::abs(*value) < (1.0 - 1e-12) * root_[i] * root_[j]) continue;
          const std::vector<arma::uword> block = grow({j, i});
          for (const arma::uword a : block) {
            for (const arma::uword b : block) covered[a + b * n] = true;
          }
          inspect(block);
        }
      }
    }
    found_.null_vectors = arma::mat(null_entries_.data(), n, null_entries_.size() / n);
    return found_;
  }

 private:
  /// The one value that the entry can have, if there is only one.
  [[nodiscard]] std::optional<double> forced(std::size_t i, std::size_t j) const {
    const double lower = model_.lower(i, j);
    const double upper = model_.upper(i, j);
    const double reach = i == j ? infinity : root_[i] * root_[j];
    if (lower == upper || lower >= reach) return lower;
    return upper <= -reach ? std::optional(upper) : std::nullopt;
  }

  std::vector<arma::uword> grow(std::vector<arma::uword> block) {
    for (std::size_t k = 0; k < model_.n; ++k) {
      const auto joins = [&](arma::uword member) {
        budget_ -= 100.0;  // a look-up, in the flops of a decomposition
        return member != k && forced(k, member);
      };
      if (std::ranges::all_of(block, joins) && forced(k, k)) block.push_back(k);
    }
    return block;
  }

  void inspect(const std::vector<arma::uword>& block) {
    const std::size_t size = block.size();
    budget_ -= 1e4 + std::pow(static_cast<double>(size), 3);
    SymmetricEigen<double> eigen(size);
    eigen.decompose([&](double* entries) {
      for (std::size_t b = 0; b < size; ++b) {
        for (std::size_t a = b; a < size; ++a) {
          const double value =
              forced(block[a], block[b]).value_or(0.0) - (a == b ? model_.floor : 0.0);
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
      null_entries_.insert(null_entries_.end(), vector.begin(), vector.end());
    }
    if (k < size) found_.room = std::min(found_.room, values[k]);
    arma::vec weakest = embedded(0);
    const double limit = model_.floor + values[0] / dot(weakest, weakest);
    if (limit < found_.eigenvalue_limit) {
      found_.eigenvalue_limit = limit;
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
