// Takes Google Benchmark's flags; then --data=FOLDER for the cases that read public data, or
// --jobs=FOLDER for calibration jobs.
#include <string_view>

#include "svip/version.hpp"
#include "yardsticks.hpp"

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (argc == 2 && std::string_view(argv[1]).starts_with("--data=")) {
    svip::bench::data_folder() = std::string_view(argv[1]).substr(7);
  } else if (argc == 2 && std::string_view(argv[1]).starts_with("--jobs=")) {
    svip::bench::register_jobs(std::string_view(argv[1]).substr(7));
  } else if (benchmark::ReportUnrecognizedArguments(argc, argv)) {
    return 2;
  }
  benchmark::AddCustomContext("svip", svip::version() + "\n" + svip::blas_description());
  svip::bench::register_phases();
  svip::bench::register_solves();
  svip::bench::register_chromosome();
  svip::bench::register_loadings();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
