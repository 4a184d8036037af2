#include "linalg/backend.hpp"
#include "linalg/packed.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(layout_suite)

/// One process of several, for what needs no messages.
struct Seat : detail::Team, detail::Backend {
  Seat(std::size_t size, std::size_t rank) : Team(size, rank) {}
  [[nodiscard]] const Team& team() const override { return *this; }
  [[nodiscard]] bool cholesky(const Out& /*matrix*/) const override { return false; }
  void multiply_by_factor(const In& /*factor*/, const Out& /*b*/) const override {}
  void solve_factorised(const In& /*factor*/, double* /*u*/) const override {}
  [[nodiscard]] const detail::Kernels<float>& single_precision() const override {
    return one_process().kernels<float>();
  }
  [[nodiscard]] const detail::Kernels<double>& double_precision() const override {
    return one_process().kernels<double>();
  }
};

BOOST_AUTO_TEST_CASE(columns_are_dealt_out_in_blocks_beyond_the_serial_limit) {
  for (const auto& [n, size] :
       {std::pair<std::size_t, std::size_t>{3, 4}, {67, 3}, {100'003, 250}}) {
    const Seat seat(size, size - 2);
    const detail::Layout layout(n, seat);
    std::size_t own = 0;
    std::size_t packed = 0;
    bool agrees = true;
    for (std::size_t j = 0; j < n; ++j) {
      agrees = agrees && layout.own_before(j) == own;
      if (j / layout.block() % size != seat.rank()) continue;
      agrees = agrees && layout.owns(j) && layout.local(j) == own && layout.global(own) == j &&
               detail::packed_column(layout, j) == packed;
      ++own;
      packed += n - j;
    }
    BOOST_TEST(agrees);
    BOOST_TEST(layout.own_count() == own);
    BOOST_TEST(detail::packed_size(layout) == packed);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
