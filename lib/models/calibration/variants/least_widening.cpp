#include "models/calibration/variants/least_widening.hpp"

#include "linalg/packed.hpp"
#include "linalg/psd_projection.hpp"
#include "methods/anderson.hpp"
#include "models/calibration/variants/whole_matrices.hpp"

namespace svip::detail::calibration {
namespace {

/// Minimises the worst violation f(Y) = max(lower - r Y, r Y - upper) over correlation matrices Y,
/// by Douglas and Rachford's method. X - floor I is r o Y, with the largest diagonal allowed.
class WideningSearch {
 public:
  WideningSearch(const Model& model, const arma::uvec& variables, Widening first, Job& job)
      : model_(model),
        variables_(variables),
        n_(variables.n_elem),
        root_(arma::sqrt(model.upper.diagonal(variables) - model.floor)),
        least_(first.needed),
        found_(std::move(first)),
        job_(job),
        best_(packed_size(n_), arma::fill::zeros) {
    for (std::size_t j = 0; j < n_; ++j) {
      best_[packed_column(n_, j)] = 1.0;
      for (std::size_t i = j + 1; i < n_; ++i) {
        const auto [row, column] = std::pair(variables[i], variables[j]);
        const Limit limit{packed_column(n_, j) + i - j,
                          {i, j},
                          model.lower(row, column),
                          model.upper(row, column),
                          root_[i] * root_[j]};
        if (limit.violation(-1.0) > least_ || limit.violation(1.0) > least_)
          limits_.push_back(limit);
      }
    }
    offer_matrix(best_);
  }

  Widening run() {
    // Few searches take a tenth of these.
    constexpr int most_iterations = 3000;
    PsdProjection projection(model_.layout.with_order(n_));
    Anderson anderson(best_.n_elem, Anderson::max_memory);
    arma::vec state = best_;
    arma::vec Y(state.n_elem);
    arma::vec Z(state.n_elem);
    arma::vec image(state.n_elem);
    double step = static_cast<double>(n_) * std::exp(2.0 * arma::mean(arma::log(root_)));
    for (int iteration = 1, next_balance = 5; iteration <= most_iterations; ++iteration) {
      auto timer = job_.run().time(Phase::psd_projection);
      projection.project(Y = state);
      timer.stop();
      Z = Y - state;
      offer_matrix(Y);
      offer_multiplier(Z);
      const bool is_over =
          job_.iterate({.primal = 0.0, .dual = 0.0, .gap = gap()}, [this] { return witness(); });
      if (is_over || gap() <= 0.5 * job_.run().tolerance()) break;
      if (iteration == next_balance) {
        next_balance += std::max(5, iteration / 2);
        const double ratio = clip(norm(Y) / norm(Z), 0.1, 10.0);
        if (ratio < 0.5 || ratio > 2.0) {
          step *= ratio;
          Z *= ratio;
          state = Y - Z;
          anderson.restart();
        }
      }
      image = Y + Z;
      apply_proximal_map(step, image);
      image -= Z;
      anderson.advance(state, image, 1.0, {});
    }
    found_.witness = witness();
    return found_;
  }

 private:
  static constexpr double packing = std::numbers::sqrt2;

  /// An entry whose bounds may matter.
  struct Limit {
    std::size_t place;
    Cell cell;
    double lower;
    double upper;
    double reach;  // r

    [[nodiscard]] double violation(double y) const {
      return std::max(lower - reach * y, reach * y - upper);
    }
  };

  [[nodiscard]] double gap() const { return (found_.enough - found_.needed) / found_.scale; }

  /// That of step f clips to the bounds at the widening t where sum (violation - t)+ / r^2 = step.
  void apply_proximal_map(double step, arma::vec& V) const {
    // The sum is convex in t and piecewise linear, so Newton's steps rise to t and end there.
    double widening = least_;
    for (double before = -infinity; widening > before;) {
      double sum = -step;
      double slope = 0.0;
      for (const Limit& limit : limits_) {
        const double violation = limit.violation(V[limit.place] / packing);
        const double weight = violation > widening ? 2.0 / square(limit.reach) : 0.0;
        sum += weight * violation;
        slope += weight;
      }
      before = widening;
      if (slope > 0.0) widening = std::max(widening, sum / slope);
    }
    for (const Limit& limit : limits_) {
      const double factor = packing / limit.reach;
      V[limit.place] = clip(V[limit.place], factor * (limit.lower - widening),
                            factor * (limit.upper + widening));
    }
    for (std::size_t j = 0; j < n_; ++j) V[packed_column(n_, j)] = 1.0;
  }

  [[nodiscard]] double correlation(const arma::vec& Y, std::size_t i, std::size_t j) const {
    const double size = std::sqrt(Y[packed_column(n_, i)] * Y[packed_column(n_, j)]);
    return size > 0.0 ? Y[packed_column(n_, j) + i - j] / (packing * size) : 0.0;
  }

  void offer_matrix(const arma::vec& Y) {
    double worst = least_;
    for (const Limit& limit : limits_)
      worst = std::max(worst, limit.violation(correlation(Y, limit.cell.row, limit.cell.column)));
    if (!(worst < found_.enough)) return;
    found_.enough = worst;
    best_ = Y;
  }

  /// 0 <= <Z, Y> <= support + t slope, for every Y within the bounds that t widens.
  void offer_multiplier(const arma::vec& Z) {
    // A smaller one is mostly the rounding of the projection.
    if (!(norm(Z) > 1e-4)) return;
    // At first each entry is only within [-1, 1].
    double support = packing * arma::norm(Z, 1);
    for (std::size_t j = 0; j < n_; ++j)
      support -= (packing - 1.0) * std::abs(Z[packed_column(n_, j)]);
    double slope = 0.0;
    double size = 0.0;
    for (const Limit& limit : limits_) {
      const double z = packing * std::abs(Z[limit.place]);
      const double bound = Z[limit.place] > 0.0 ? limit.upper : -limit.lower;
      if (!(bound + found_.needed < limit.reach)) continue;
      support += z * (bound / limit.reach - 1.0);
      slope += z / limit.reach;
      size += z;
    }
    if (!(slope > 0.0 && -support / slope > found_.needed)) return;
    found_.needed = -support / slope;
    found_.scale = size / slope;
  }

  [[nodiscard]] arma::mat witness() const {
    arma::mat X = arma::diagmat(model_.upper.diagonal);
    for (std::size_t j = 0; j < model_.n; ++j) {
      if (std::isinf(X.at(j, j))) X.at(j, j) = model_.clipped(model_.unit[j], j, j);
    }
    X.submat(variables_, variables_) = symmetric_of(n_, [&](std::size_t i, std::size_t j) {
      return i == j ? model_.upper.diagonal[variables_[i]]
                    : root_[i] * root_[j] * correlation(best_, i, j);
    });
    return X;
  }

  const Model& model_;
  const arma::uvec& variables_;
  std::size_t n_;
  arma::vec root_;
  double least_;  // that single entries need
  Widening found_;
  Job& job_;
  std::vector<Limit> limits_;
  arma::vec best_;
};

}  // namespace

std::optional<Widening> find_least_widening(const Model& model, Job& job) {
  const arma::vec heights = model.upper.diagonal - model.floor;
  if (heights.min() < 0.0) return std::nullopt;
  const arma::vec root = arma::sqrt(heights);
  Widening found{.scale = model.unit.min()};
  for (std::size_t j = 0; j < model.n; ++j) {
    for (std::size_t i = j + 1; i < model.n; ++i) {
      const double reach = std::min(root[i], root[j]) == 0.0 ? 0.0 : root[i] * root[j];
      const double lower = model.lower(i, j);
      const double upper = model.upper(i, j);
      const double needed = std::max({0.5 * (lower - upper), lower - reach, -reach - upper});
      if (needed > found.needed)
        found = {.needed = needed, .scale = std::sqrt(model.unit[i]) * std::sqrt(model.unit[j])};
    }
  }
  // A variable is no trouble if its row may be zero, or if its diagonal may grow without end.
  const auto is_bounded = [&](std::size_t i) { return root[i] > 0.0 && root[i] < infinity; };
  std::vector<arma::uword> variables;
  for (std::size_t j = 0; j < model.n; ++j) {
    for (std::size_t i = 0; i < model.n && is_bounded(j); ++i) {
      if (i == j || !is_bounded(i) ||
          std::max(model.lower(i, j), -model.upper(i, j)) <= found.needed)
        continue;
      variables.push_back(j);
      break;
    }
  }
  found.enough = variables.empty() ? found.needed : infinity;
  if (variables.empty()) return found;
  return WideningSearch(model, arma::uvec(variables), std::move(found), job).run();
}

}  // namespace svip::detail::calibration
