// Table 1 of Bnouhachem, Ansari and Yao, with the published settings, beside their counts.
// Usage: paper_table [MAX_N]. `signed` takes minutes a row from n = 400.
#include <fmt/core.h>

#include <array>
#include <cstdlib>

#include "models/generators.hpp"
#include "svip/calibrate.hpp"

namespace {

using svip::Method;

constexpr std::array methods{Method::descent, Method::wang_xu_han, Method::jiang_yuan, Method::he};

struct PaperRow {
  std::size_t n;
  std::array<int, methods.size()> iterations;
};

constexpr std::array<PaperRow, 6> paper{{{100, {34, 80, 80, 83}},
                                         {200, {64, 105, 117, 128}},
                                         {300, {96, 172, 178, 183}},
                                         {400, {132, 238, 244, 246}},
                                         {500, {176, 307, 309, 313}},
                                         {600, {220, 371, 384, 397}}}};

void print_row(const char* family, const arma::mat& matrix, const PaperRow& row) {
  fmt::print("| {} | {} |", family, row.n);
  for (std::size_t k = 0; k < methods.size(); ++k) {
    const svip::CalibrationResult result =
        svip::calibrate({.matrix = matrix, .lower = -0.1, .upper = 0.1},
                        {.method = methods.at(k), .published = true});
    fmt::print(" {}{} ({}), {:.2f} s |", result.iterations,
               result.status == svip::Status::solved ? "" : " unsolved", row.iterations.at(k),
               result.seconds);
    static_cast<void>(std::fflush(stdout));
  }
  fmt::print("\n");
}

}  // namespace

int main(int argc, char** argv) {
  const std::size_t largest = argc > 1 ? std::strtoul(argv[1], nullptr, 10) : paper.back().n;
  fmt::print(
      "Our iterations (the paper's, for its own instance), and our time.\n\n| instance | n |");
  for (const Method method : methods) fmt::print(" {} |", svip::to_string(method));
  fmt::print("\n|---|---|---|---|---|---|\n");
  for (const PaperRow& row : paper) {
    if (row.n <= largest) print_row("uniform", svip::detail::uniform_matrix(row.n, 1), row);
  }
  for (const PaperRow& row : paper) {
    if (row.n <= largest) print_row("signed", svip::detail::signed_matrix(row.n, 1), row);
  }
}
