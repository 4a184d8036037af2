#include "models/calibration/variants/determinant_ascent.hpp"

#include "linalg/blas.hpp"
#include "linalg/lanczos.hpp"
#include "models/calibration/variants/gap_equations.hpp"
#include "models/calibration/variants/whole_matrices.hpp"

namespace svip::detail::calibration {
namespace {

/// Maximises log det S, where S is X - floor I scaled to a unit diagonal, plus shift I. The shift
/// makes the start positive definite, and falls to 0 as the steps make room.
class DeterminantAscent {
 public:
  DeterminantAscent(const Model& model, const arma::mat& X, const GapMarks& gaps, double floor,
                    Job& job)
      : model_(model), given_(X), root_(arma::sqrt(X.diag() - floor)), job_(job) {
    S_ = symmetric_of(model.n, [&](std::size_t i, std::size_t j) {
      if (gaps.at(i, j) != 0) cells_.push_back({i, j});
      return i == j ? 1.0 : X.at(i, j) / (root_[i] * root_[j]);
    });
  }

  Completion run() {
    if (!factorise(S_)) {
      // The start is then as far inside the cone as it was outside.
      constexpr double least_first_shift = 1e-3;
      set_shift(std::max(-2.0 * lowest_eigenvalue(S_), least_first_shift));
      if (!factorise(S_)) return {.matrix = given_};
    }
    invert();
    const Completion::Kind kind = ascend();
    return {kind, matrix(), residual_};
  }

 private:
  using Kind = Completion::Kind;

  Kind ascend() {
    // Damped steps double a small eigenvalue each; this allows for many times the 50 bits.
    constexpr int most_steps = 300;
    // Convergence is quadratic, so these digits cost one more step.
    const double aim = 1e-4 * job_.run().tolerance();
    double last_residual = infinity;
    bool has_stalled = false;
    for (int step = 0; step < most_steps && !job_.is_over(); ++step) {
      if (shift_ > 0.0) {
        if (proves_none()) return Kind::none;
        // If shift trace K is above n, better centring will either end that or prove it.
        const bool may_lower = shift_ * arma::trace(K_) < static_cast<double>(model_.n);
        if (has_stalled && !may_lower) return Kind::none;
        if ((is_centred_ || has_stalled) && may_lower && !lower_shift()) return Kind::none;
      } else if (residual_ <= aim || has_stalled ||
                 (is_accurate() && residual_ > 0.5 * last_residual)) {
        break;
      }
      last_residual = shift_ > 0.0 ? infinity : residual_;
      has_stalled = !take_step();
      static_cast<void>(
          job_.iterate({.primal = shift_, .dual = residual_}, [this] { return matrix(); }));
    }
    if (shift_ > 0.0) return job_.is_over() ? Kind::undecided : Kind::none;
    return is_accurate() ? Kind::largest : Kind::definite;
  }

  [[nodiscard]] bool is_accurate() const { return residual_ <= job_.run().tolerance(); }
  [[nodiscard]] double lower(const Cell& at) const {
    return model_.lower(at.row, at.column) / (root_[at.row] * root_[at.column]);
  }
  [[nodiscard]] double upper(const Cell& at) const {
    return model_.upper(at.row, at.column) / (root_[at.row] * root_[at.column]);
  }
  /// The bound that the gradient points to.
  [[nodiscard]] double bound_ahead(const Cell& at) const {
    return K_.at(at.row, at.column) > 0.0 ? upper(at) : lower(at);
  }

  [[nodiscard]] arma::mat matrix() const {
    arma::mat X = given_;
    for (const auto& [i, j] : cells_)
      X.at(i, j) = X.at(j, i) = model_.clipped(S_.at(i, j) * (root_[i] * root_[j]), i, j);
    return X;
  }

  void set_shift(double shift) {
    shift_ = shift;
    S_.diag().fill(1.0 + shift);
  }

  bool factorise(const arma::mat& S) {
    factor_ = S;
    return blas::cholesky(model_.n, factor_.memptr());
  }

  [[nodiscard]] double log_determinant() const {
    return 2.0 * arma::accu(arma::log(factor_.diag()));
  }

  /// Takes the last factor as that of S.
  void invert() {
    value_ = log_determinant();
    const arma::mat inverse = inverse_factor(factor_);
    K_ = inverse.t() * inverse;
    residual_ = 0.0;
    for (const Cell& at : cells_) {
      const auto [i, j] = at;
      if (S_.at(i, j) == bound_ahead(at)) continue;
      residual_ = std::max(residual_, std::abs(K_.at(i, j)) / std::sqrt(K_.at(i, i) * K_.at(j, j)));
    }
  }

  /// Whether <K, X> < 0 for every completion X within the bounds, given that <K, S> = n.
  [[nodiscard]] bool proves_none() const {
    double most = static_cast<double>(model_.n) - shift_ * arma::trace(K_);
    for (const Cell& at : cells_) {
      const auto [i, j] = at;
      most += 2.0 * K_.at(i, j) * (clip(bound_ahead(at), -1.0, 1.0) - S_.at(i, j));
    }
    return most < 0.0;
  }

  /// False if the room that is left could not hold the default floor.
  bool lower_shift() {
    constexpr double least_room = 1e-9;
    const double room = -1.0 / estimate_lowest_eigenvalue(model_.n, [&](const arma::vec& v) {
      return arma::vec(-K_ * v);
    });
    if (!(room > least_room)) return false;
    const double before = shift_;
    // More than this share of the lowest eigenvalue costs more steps than it saves.
    for (double share = 0.8; share > 0.01; share *= 0.5) {
      set_shift(std::max(0.0, before - share * room));
      if (!factorise(S_)) continue;
      invert();
      return true;
    }
    return false;
  }

  /// Bertsekas's projected Newton direction: an entry that its own curvature would take to a bound
  /// goes there, and the others share Newton's equations.
  [[nodiscard]] arma::vec direction() {
    arma::vec d(cells_.size(), arma::fill::zeros);
    std::vector<Cell> free;
    std::vector<arma::uword> places;
    std::vector<double> gradient;
    for (std::size_t c = 0; c < cells_.size(); ++c) {
      const auto [i, j] = cells_[c];
      const double way = bound_ahead(cells_[c]) - S_.at(i, j);
      const double curvature = K_.at(i, i) * K_.at(j, j) + square(K_.at(i, j));
      if (std::abs(way) * curvature <= std::abs(K_.at(i, j))) {
        d[c] = 2.0 * way;  // so that rounding cannot leave it short
      } else {
        free.push_back(cells_[c]);
        places.push_back(c);
        gradient.push_back(K_.at(i, j));
      }
    }
    if (free.empty()) return d;
    const double accuracy = shift_ > 0.0 ? 0.1 : clip(residual_, 1e-3, 0.1);
    d(arma::uvec(places)) = equations_.solve(S_, K_, free, arma::vec(gradient), accuracy);
    return d;
  }

  /// False if no step gains anything.
  bool take_step() {
    const auto timer = job_.run().time(Phase::newton);
    const arma::vec d = direction();
    // The value cannot show a gain below its own rounding, which the smallest pivots decide.
    const double rounding = 16.0 * epsilon * arma::trace(K_);
    arma::mat trial = S_;
    for (double length = 1.0; length > 1e-9; length *= 0.5) {
      double gain = 0.0;
      for (std::size_t c = 0; c < cells_.size(); ++c) {
        const auto [i, j] = cells_[c];
        trial.at(i, j) = trial.at(j, i) =
            clip(S_.at(i, j) + length * d[c], lower(cells_[c]), upper(cells_[c]));
        gain += 2.0 * K_.at(i, j) * (trial.at(i, j) - S_.at(i, j));
      }
      if (!(gain > 0.0) || !factorise(trial) || log_determinant() < value_ + 0.1 * gain - rounding)
        continue;
      const double before = residual_;
      S_ = std::move(trial);
      invert();
      // The gain is Newton's decrement squared. It stays near 1 while an eigenvalue is doubling.
      is_centred_ = length == 1.0 && gain < 0.5;
      return gain > rounding || residual_ < before;
    }
    return false;
  }

  const Model& model_;
  const arma::mat& given_;
  arma::vec root_;
  Job& job_;
  std::vector<Cell> cells_;
  GapEquations equations_;

  arma::mat S_;
  arma::mat K_;  // its inverse
  arma::mat factor_;
  double shift_ = 0.0;
  double value_ = 0.0;
  double residual_ = infinity;
  bool is_centred_ = false;  // near the maximum for this shift
};

}  // namespace

Completion ascend_determinant(const Model& model, const arma::mat& X, const GapMarks& gaps,
                              double floor, Job& job) {
  if (!(X.diag().min() > floor)) return {.matrix = X};
  return DeterminantAscent(model, X, gaps, floor, job).run();
}

}  // namespace svip::detail::calibration
