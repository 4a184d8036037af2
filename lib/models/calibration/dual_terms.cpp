#include "models/calibration/dual_terms.hpp"

namespace svip::detail::calibration {

ConflictSearch::ConflictSearch(arma::vec forces, const arma::vec& upper_diagonal)
    : forces_(std::move(forces)), places_(forces_.n_elem, forces_.n_elem) {
  for (const arma::uword i : arma::uvec(arma::sort_index(forces_, "descend"))) {
    if (!(forces_[i] > 0.0 && upper_diagonal[i] < infinity)) continue;
    places_[i] = order_.size();
    order_.push_back(i);
  }
}

double ConflictSearch::grow(const arma::vec& shares, double goal) {
  double limit = infinity;
  for (; taken_ < order_.size() && limit >= goal; ++taken_) {
    sum_ += shares[order_[taken_]];
    trace_ += forces_[order_[taken_]];
    limit = std::min(limit, sum_ / trace_);
  }
  return limit;
}

double ConflictSearch::prune(const std::function<double(arma::uword)>& share, double goal) {
  std::size_t left = taken_;
  for (std::size_t k = taken_; k-- > 0 && left > 1;) {
    const double fewer_sum = sum_ - share(order_[k]);
    const double fewer_trace = trace_ - forces_[order_[k]];
    if (!(fewer_sum < goal * fewer_trace - 16.0 * epsilon * std::abs(sum_))) continue;
    sum_ = fewer_sum;
    trace_ = fewer_trace;
    places_[order_[k]] = places_.size();
    --left;
  }
  return sum_ / trace_;
}

std::vector<arma::uword> ConflictSearch::variables() const {
  std::vector<arma::uword> taken;
  for (std::size_t i = 0; i < places_.size(); ++i) {
    if (has(i)) taken.push_back(i);
  }
  return taken;
}

}  // namespace svip::detail::calibration
