#include "io/matrix_file.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(shared_matrix_market_suite)

BOOST_AUTO_TEST_CASE(samples_equal_their_general_forms) {
  if (!has_shared_folder()) return;
  const auto read = [](const Path& path) {
    return detail::read_stored_matrix(path, [](std::size_t, std::size_t) {}).to_dense();
  };
  int compared = 0;
  for (const auto& file : std::filesystem::directory_iterator(shared("data/matrix-market"))) {
    const Path& path = file.path();
    const Path general = path.parent_path() / (path.stem().string() + "_general.mtx");
    if (path.filename() == "matrix_coordinate_real_skew-symmetric.mtx") {
      BOOST_TEST(rejects([&] { read(path); }, {"diagonal"}));
    } else if (std::filesystem::exists(general)) {
      BOOST_TEST(difference(read(path), read(general)) == 0.0);
      ++compared;
    } else if (path.extension() == ".mtx") {
      BOOST_TEST(!read(path).empty());
    }
  }
  BOOST_TEST(compared > 0);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
