#pragma once

#include "models/calibration/comparer.hpp"
#include "svip/sparse_calibration.hpp"

namespace svip::detail::calibration {

/// It gives no spectra.
class SparseComparer final : public Comparer {
 public:
  SparseComparer(const SparseCalibration& problem, const arma::sp_mat& result);

  [[nodiscard]] std::size_t missing_pairs() const override;
  [[nodiscard]] std::vector<Move> largest(Entries entries, std::size_t count) const override;
  [[nodiscard]] arma::mat picture(Entries entries, std::size_t side) const override;

 private:
  [[nodiscard]] Extremes extremes(double floor) const override;
  template <class Visit>
  void for_moves(const Visit& visit) const;

  const arma::sp_mat& input_;
  const arma::sp_mat& result_;
  arma::vec scale_;
};

}  // namespace svip::detail::calibration
