#pragma once

#include "models/calibration/comparison.hpp"
#include "svip/sparse_calibration.hpp"

namespace svip::detail::calibration {

/// It gives no spectra.
class SparseComparison final : public Comparison {
 public:
  SparseComparison(const SparseCalibration& problem, const arma::sp_mat& result);

  [[nodiscard]] std::vector<Move> largest_moves(std::size_t count) const override;
  [[nodiscard]] arma::mat changes(std::size_t side) const override;
  [[nodiscard]] double smallest_eigenvalue(double floor) const override;

 private:
  template <class Visit>
  void for_moves(const Visit& visit) const;

  const arma::sp_mat& input_;
  const arma::sp_mat& result_;
  arma::vec scale_;
};

}  // namespace svip::detail::calibration
