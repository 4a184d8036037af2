// Semidefinite cones, in the direction of Helmberg, Kojima and Monteiro. With the own unknowns Y
// and the slack Z, dY = aim - sym(Y dZ Z^-1). So Y is eliminated, and leaves a Schur complement.
#include "linalg/blas.hpp"
#include "linalg/lanczos.hpp"
#include "methods/newton/barrier.hpp"
#include "methods/newton/schur_complement.hpp"
#include "support/deadline.hpp"
#include "support/errors.hpp"

namespace svip::detail {
namespace {

/// The flops of a dense product in the time of one entry of a sparse one.
constexpr double dense_speedup = 20.0;

/// One side of a pair.
struct DefiniteMatrix {
  arma::mat value;
  arma::mat root;  // the inverse of its Cholesky factor
  arma::mat step;

  /// False if value + length step is not positive definite.
  bool find_root(double length) {
    root = value + length * step;
    return blas::cholesky(root.n_rows, root.memptr()) && arma::inv(root, arma::trimatl(root));
  }

  /// The largest t for which I + t root step root' is positive semidefinite.
  [[nodiscard]] double longest_step() const {
    constexpr std::size_t largest_direct_order = 60;
    if (!step.is_finite()) return 0.0;
    double lowest = -infinity;
    if (arma::vec values; step.n_rows > largest_direct_order) {
      lowest = estimate_lowest_eigenvalue(step.n_rows, [&](const arma::vec& v) -> arma::vec {
        return root * (step * (root.t() * v).eval()).eval();
      });
    } else if (arma::eig_sym(values, arma::symmatl(root * step * root.t()))) {
      lowest = values[0];
    }
    return lowest < 0.0 ? -1.0 / lowest : infinity;
  }

  [[nodiscard]] double lowest() const {
    arma::vec values;
    return arma::eig_sym(values, value) ? values[0] : -infinity;
  }
};

class SemidefiniteBarrier final : public Barrier, public Eliminated {
 public:
  explicit SemidefiniteBarrier(NewtonMatrix& matrix) : form_(matrix.form) {
    const std::shared_ptr<const SparseRows> rows = form_.S.to_rows();
    for (const ScaledForm::Block& block : form_.cones) {
      if (block.kind != Cone::Kind::semidefinite) continue;
      const Pair& pair = pairs_.emplace_back(block, *rows);
      matrix.eliminated_ranges.push_back(block);
      degree_ += static_cast<double>(pair.order);
      // A step takes about 60 n^3 flops, and a few dozen small calls.
      work_ += 2e3 + (60.0 * std::pow(static_cast<double>(pair.order), 3) + pair.schur.cost()) /
                         dense_speedup;
    }
    matrix.eliminated = this;
  }

  [[nodiscard]] SparseFactor::Cost least_cost() const override {
    SparseFactor::Cost cost;
    for (const Pair& pair : pairs_) {
      cost.entries += static_cast<double>(packed_size(pair.schur.order()));
      cost.flops = std::max(cost.flops, std::pow(static_cast<double>(pair.schur.order()), 3) / 3.0);
    }
    cost.work = cost.flops / dense_speedup + 4.0 * cost.entries;
    return cost;
  }

  void declare(NewtonMatrix& matrix) const override {
    const auto entries = static_cast<std::size_t>(least_cost().entries);
    matrix.schur = {};
    matrix.schur.positions.reserve(entries);
    matrix.schur.values.reserve(entries);
    for (const Pair& pair : pairs_) {
      for (std::size_t j = 0; j < pair.schur.order(); ++j) {
        for (std::size_t i = j; i < pair.schur.order(); ++i) {
          matrix.schur.declare(pair.schur.unknown(i), pair.schur.unknown(j));
        }
      }
    }
  }

  [[nodiscard]] double degree() const override { return degree_; }
  [[nodiscard]] double work() const override { return work_; }

  void reset(Sides size) override {
    for (Pair& pair : pairs_) {
      for (DefiniteMatrix* side : {&pair.own, &pair.slack}) {
        side->value = side->step.zeros(pair.order, pair.order);
      }
    }
    shift(size);
  }

  void centre(const FormPoint& point, View values, double mu) override {
    for (Pair& pair : pairs_) {
      const ScaledForm::Block& block = pair.block;
      const arma::vec difference = borrow(block.read(block.sign > 0.0 ? View(point.x) : values)) +
                                   borrow(block.origin.read(point.y));
      arma::vec primal;
      arma::mat vectors;
      if (!arma::eig_sym(primal, vectors, unpack_symmetric(difference))) {
        throw NumericalFailure("an eigendecomposition failed");
      }
      arma::vec dual(primal.n_elem);
      for (std::size_t i = 0; i < dual.n_elem; ++i) {
        std::tie(primal[i], dual[i]) = central_pair(primal[i], mu);
      }
      const auto rebuild = [&](const arma::vec& spectrum, DefiniteMatrix& side) {
        side.value = arma::symmatl(vectors * arma::diagmat(spectrum) * vectors.t());
        side.step.zeros(pair.order, pair.order);
      };
      rebuild(primal, block.sign > 0.0 ? pair.own : pair.slack);
      rebuild(dual, block.sign > 0.0 ? pair.slack : pair.own);
    }
  }

  [[nodiscard]] Sides lowest() const override {
    Sides least{infinity, infinity};
    for (const Pair& pair : pairs_) {
      least.lower_to(Sides::of_cone(pair.block.sign, pair.own.lowest(), pair.slack.lowest()));
    }
    return least;
  }

  void shift(Sides amount) override {
    for (Pair& pair : pairs_) {
      pair.own.value.diag() += amount.of_own(pair.block.sign);
      pair.slack.value.diag() += amount.of_slack(pair.block.sign);
    }
  }

  void write_unknowns(Span u) const override {
    for (const Pair& pair : pairs_) pack(pair.own.value, pair.block.sign, pair.block.of(u));
  }

  void write_point(FormPoint& point) const override {
    for (const Pair& pair : pairs_) {
      const Range origin = pair.block.origin;
      const bool on_variables = pair.block.sign > 0.0;
      pack((on_variables ? pair.slack : pair.own).value, -1.0, origin.of(point.y));
      pack((on_variables ? pair.own : pair.slack).value, 1.0,
           Span(point.slack).subspan(origin.offset - form_.linear_end, origin.size));
    }
  }

  void subtract(View u, Span residual) override {
    for (const Pair& pair : pairs_) {
      const Span error = pair.block.of(residual);
      const View constant = pair.block.read(form_.constant);
      for_packed(pair.order, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
        error[k] -= factor * pair.slack.value.at(i, j);
      });
      // An error that is mere rounding is left alone, which keeps dZ sparse; unless a huge
      // multiplier makes the gap feel it.
      const double relative = largest_of(
          error.size(), [=](std::size_t k) { return error[k] / (1.0 + std::abs(constant[k])); });
      if (relative <= 1e-12 && std::abs(dot(pair.block.read(u), error)) <=
                                   1e-2 * arma::dot(pair.own.value, pair.slack.value)) {
        fill(error, 0.0);
      }
    }
  }

  void linearise(double /*softness*/, NewtonMatrix& matrix) override {
    Span entries = matrix.schur.values;
    for (Pair& pair : pairs_) {
      check_deadline();
      pair.slack_inverse = pair.slack.root.t() * pair.slack.root;
      pair.schur.form(pair.own.value, pair.slack_inverse, -pair.block.sign, entries);
      entries = entries.subspan(packed_size(pair.schur.order()));
    }
  }

  void aim(double target, double trust, Span right_side) override {
    for (Pair& pair : pairs_) {
      if (trust > 0.0) {
        pair.sandwich(pair.own.step, pair.slack.step);
        pair.own.step = target * pair.slack_inverse - pair.own.value - trust * pair.product;
      } else {
        pair.own.step = -pair.own.value;
      }
      pair.slack.step.zeros();
      pair.respond(-1.0, right_side, right_side);
    }
  }

  void respond(View change, Span du) override {
    for (Pair& pair : pairs_) pair.respond(1.0, change, du);
  }

  void follow(View /*du*/, View /*slack_steps*/) override {}

  [[nodiscard]] Sides longest_steps() const override {
    Sides steps{infinity, infinity};
    for (const Pair& pair : pairs_) {
      steps.lower_to(
          Sides::of_cone(pair.block.sign, pair.own.longest_step(), pair.slack.longest_step()));
    }
    return steps;
  }

  [[nodiscard]] double product(Sides steps) const override {
    double sum = 0.0;
    for (const Pair& pair : pairs_) {
      sum += arma::dot(pair.own.value + steps.of_own(pair.block.sign) * pair.own.step,
                       pair.slack.value + steps.of_slack(pair.block.sign) * pair.slack.step);
    }
    return sum;
  }

  /// The longest steps are estimates. The roots are kept for the next step.
  bool admits(Sides steps) override {
    return std::ranges::all_of(pairs_, [&](Pair& pair) {
      return pair.own.find_root(steps.of_own(pair.block.sign)) &&
             pair.slack.find_root(steps.of_slack(pair.block.sign));
    });
  }

  void advance(Sides steps) override {
    for (Pair& pair : pairs_) {
      pair.own.value += steps.of_own(pair.block.sign) * pair.own.step;
      pair.slack.value += steps.of_slack(pair.block.sign) * pair.slack.step;
    }
  }

 private:
  static void pack(const arma::mat& matrix, double sign, Span packed) {
    for_packed(matrix.n_rows, [&](std::size_t k, std::size_t i, std::size_t j, double factor) {
      packed[k] = sign * factor * matrix.at(i, j);
    });
  }

  struct Pair {
    Pair(const ScaledForm::Block& placed, const SparseRows& S)
        : block(placed), order(packed_order(placed.size).value_or(0)), schur(S, placed) {}

    /// product = sym(Y D Z^-1). Often the constraints, and so D, have few entries.
    void sandwich(const arma::mat& Y, const arma::mat& D) {
      const auto entries = static_cast<std::size_t>(
          std::count_if(D.begin(), D.end(), [](double v) { return v != 0.0; }));
      if (20 * entries > D.n_elem) {
        half = Y * D;
      } else {
        half.zeros(order, order);
        for (std::size_t j = 0; j < order; ++j) {
          for (std::size_t i = 0; i < order; ++i) {
            if (D.at(i, j) != 0.0) half.col(j) += D.at(i, j) * Y.col(i);
          }
        }
      }
      product = half * slack_inverse;
      for_lower_tiles(order, [&](std::size_t i, std::size_t j) {
        product.at(j, i) = product.at(i, j) = 0.5 * (product.at(i, j) + product.at(j, i));
      });
    }

    /// Adds a multiple of the packed change to dZ, and its effect to dY.
    void respond(double multiple, View all_changes, Span du) {
      if (const View packed = block.read(all_changes); max_norm(packed) > 0.0) {
        change.set_size(order, order);
        unpack_lower(order, change.memptr(), [=](std::size_t k) { return multiple * packed[k]; });
        mirror_lower(order, change.memptr());
        slack.step += change;
        sandwich(own.value, change);
        own.step -= product;
      }
      pack(own.step, block.sign, block.of(du));
    }

    ScaledForm::Block block;
    std::size_t order;
    SchurComplement schur;
    DefiniteMatrix own;
    DefiniteMatrix slack;
    arma::mat slack_inverse;
    arma::mat change;
    arma::mat half;
    arma::mat product;
  };

  const ScaledForm& form_;
  std::vector<Pair> pairs_;
  double degree_ = 0.0;
  double work_ = 0.0;
};

}  // namespace

std::unique_ptr<Barrier> make_semidefinite_barrier(NewtonMatrix& matrix) {
  const bool has_any = std::ranges::any_of(matrix.form.cones, [](const ScaledForm::Block& block) {
    return block.kind == Cone::Kind::semidefinite;
  });
  return has_any ? std::make_unique<SemidefiniteBarrier>(matrix) : nullptr;
}

}  // namespace svip::detail
