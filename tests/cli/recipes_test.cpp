#include "tests/support/command.hpp"

namespace svip::testing {

struct RecipeBook : Shell {
  /// Runs the block under a heading of the manual, and reads the file that it writes.
  arma::mat follow(const std::string& heading, const std::string& output = "valid.csv") {
    const std::string page = contents(Path(SVIP_SOURCE_DIR) / "docs/recipes.md");
    const std::size_t section = page.find("\n## " + heading + "\n");
    BOOST_REQUIRE(section != std::string::npos);
    const std::size_t start = page.find("```sh\n", section) + 6;
    const int code = run(page.substr(start, page.find("```", start) - start));
    BOOST_REQUIRE_MESSAGE(code == 0, err);
    const LabelledMatrix result = read_matrix(folder / output);
    labels = result.labels;
    arma::mat factor;
    BOOST_TEST(arma::chol(factor, result.values));
    return result.values;
  }

  std::vector<std::string> labels;
};

BOOST_FIXTURE_TEST_SUITE(recipes_suite, RecipeBook)

BOOST_AUTO_TEST_CASE(returns) {
  // The pairs' correlations are 1, 1 and -1, each over three days.
  BOOST_TEST(difference(follow("From returns to a valid matrix"),
                        {{1, 0.5, 0.5}, {0.5, 1, -0.5}, {0.5, -0.5, 1}}) < 1e-5);
  BOOST_TEST(labels.at(2) == "Oil");
  BOOST_TEST(mentions(err, {"9 rows"}));
}

BOOST_AUTO_TEST_CASE(stress) {
  const arma::mat X = follow("Stress a block");
  BOOST_TEST(difference(X.submat(0, 0, 2, 2), {{1, 0.9, 0.8}, {0.9, 1, 0.8}, {0.8, 0.8, 1}}) == 0);
  BOOST_TEST(X(0, 4) <= -0.5);
}

BOOST_AUTO_TEST_CASE(desks) {
  // Given the dollar the desks are independent, so each cross entry is a product through it.
  const arma::mat X = follow("Merge two desks' matrices");
  BOOST_TEST(labels == (std::vector<std::string>{"Bills", "Bonds", "Dollar", "Gold", "Copper"}));
  BOOST_TEST(difference(X.submat(0, 3, 1, 4), arma::vec{0.5, 0.2} * arma::rowvec{-0.6, -0.4}) <
             1e-6);
  BOOST_TEST((X(0, 1) == 0.7 && X(3, 4) == 0.3));
}

BOOST_AUTO_TEST_CASE(gaps) {
  const arma::mat X = follow("Fill gaps");
  const arma::mat inverse = arma::inv(X);
  BOOST_TEST(std::abs(inverse(0, 2)) + std::abs(inverse(1, 3)) < 1e-6);
  BOOST_TEST((X(0, 1) == 0.6 && X(0, 3) == -0.2));
  BOOST_TEST(mentions(err, {"2 missing pairs"}));
}

BOOST_AUTO_TEST_CASE(filing) {
  const arma::mat X = follow("Round for a filing", "valid.xlsx");
  BOOST_TEST(difference(X, arma::round(100 * X) / 100) == 0);
  BOOST_TEST(X.min() >= -0.45);
}

BOOST_AUTO_TEST_CASE(inversion) {
  // The eigenvalues of the block are 1 - 2r, and 1 + r twice.
  BOOST_TEST(std::abs(follow("Make it safe to invert")(0, 1) - 0.475) < 1e-5);
  BOOST_TEST(mentions(err, {"condition number     29.5"}));
  BOOST_TEST(err.find("--min-eigenvalue") == std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_folder) {
  BOOST_TEST(follow("Repair a folder", "valid/rates_desk.csv")(0, 1) == 0.7);
  BOOST_TEST(contents(folder / "valid/metals_desk.csv") ==
             contents(example("matrices/metals_desk.csv")));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
