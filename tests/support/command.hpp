#pragma once

#include <sys/wait.h>

#include "tests/support/testing.hpp"

namespace svip::testing {

/// Runs the command, as `svip`, in a shell in a folder of its own. `data/` there is the project's.
class Shell {
 public:
  Shell() { std::filesystem::create_directory_symlink(example(""), folder / "data"); }

  /// Returns the exit code.
  int run(const std::string& line) {
    const std::string script = "cd '" + (folder / "").string() + "' && PATH='" +
                               Path(SVIP_COMMAND).parent_path().string() + "':$PATH\n" + line +
                               "\n";
    const std::string call = "bash " + streams_.write("script", script).string() + " >" +
                             (streams_ / "out").string() + " 2>" + (streams_ / "err").string();
    const int status = std::system(call.c_str());  // NOLINT(cert-env33-c,concurrency-mt-unsafe)
    out = contents(streams_ / "out");
    err = contents(streams_ / "err");
    return WEXITSTATUS(status);
  }

  [[nodiscard]] nlohmann::json json() const { return nlohmann::json::parse(out); }

  Scratch folder;
  std::string out;
  std::string err;

 private:
  Scratch streams_;
};

}  // namespace svip::testing
