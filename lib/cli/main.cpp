#include "cli/command_line.hpp"
#include "cli/signals.hpp"

int main(int argc, char** argv) {
  svip::cli::catch_signals();
  svip::cli::report_late_failures();
  try {
    return svip::cli::run(argc, argv);
  } catch (const std::exception&) {
    return svip::cli::report_failure();
  }
}
