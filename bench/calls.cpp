// Times calls of svip::calibrate on the matrix in a file; peers/python_calls.py runs it. It prints
// the seconds of each of COUNT calls, after one that is not timed.
#include <fmt/core.h>

#include <chrono>
#include <string>
#include <vector>

#include "svip/calibrate.hpp"
#include "svip/files.hpp"

int main(int argc, char** argv) {
  try {
    if (argc != 3) throw std::runtime_error("give MATRIX COUNT");
    const svip::Calibration problem{.matrix = svip::read_matrix(argv[1]).values};
    std::vector<double> seconds(1 + std::stoul(argv[2]));
    for (double& taken : seconds) {
      const auto start = std::chrono::steady_clock::now();
      if (svip::calibrate(problem).status != svip::Status::solved)
        throw std::runtime_error("the matrix was not solved");
      taken = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }
    for (std::size_t k = 1; k < seconds.size(); ++k) fmt::print("{}\n", seconds[k]);
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "calls: {}\n", error.what());
    return 2;
  }
}
