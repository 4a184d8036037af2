#include <cmath>
#include <svip/svip.hpp>

int main() {
  svip::Calibration problem;
  problem.matrix = 1.9 * arma::eye(3, 3) - 0.9;
  const svip::CalibrationResult result = svip::calibrate(problem);

  // Through a file, so that the readers and their libraries are linked too.
  svip::write_matrix("consumer.csv.gz", result.matrix);
  return std::abs(svip::read_matrix("consumer.csv.gz").values(0, 1) + 0.5) < 1e-6 ? 0 : 1;
}
