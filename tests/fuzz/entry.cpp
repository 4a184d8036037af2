// libFuzzer's entry point. SVIP_PARSER names the parser.
#include <cstdint>
#include <cstdlib>

#include "tests/fuzz/parsers.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const parser = std::getenv("SVIP_PARSER");  // NOLINT(concurrency-mt-unsafe)
  if (parser == nullptr) std::abort();
  svip::testing::parses(parser, {reinterpret_cast<const char*>(data), size});
  return 0;
}
