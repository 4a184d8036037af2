#include "tests/support/testing.hpp"

#include <zlib.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace svip::testing {

arma::mat normals(Random& random, arma::uword rows, arma::uword columns) {
  arma::mat values(rows, columns);
  values.imbue([&] { return random.normal(); });
  return values;
}

arma::mat uniforms(Random& random, double low, double high, arma::uword rows, arma::uword columns) {
  arma::mat values(rows, columns);
  values.imbue([&] { return random.uniform(low, high); });
  return values;
}

double difference(const arma::mat& left, const arma::mat& right) {
  if (arma::size(left) != arma::size(right) || left.has_nan() || right.has_nan()) return inf;
  return left.empty() ? 0.0 : arma::abs(left - right).max();
}

arma::mat positive_part(const arma::mat& symmetric) {
  arma::vec values;
  arma::mat vectors;
  arma::eig_sym(values, vectors, symmetric, "std");
  return vectors * arma::diagmat(arma::clamp(values, 0.0, inf)) * vectors.t();
}

boost::test_tools::predicate_result mentions(const std::string& text,
                                             const std::vector<std::string>& parts) {
  boost::test_tools::predicate_result result(true);
  for (const std::string& part : parts) {
    if (text.find(part) != std::string::npos) continue;
    result = false;
    result.message() << "<" << part << "> is not in <" << text.substr(0, 600) << ">";
  }
  return result;
}

boost::test_tools::predicate_result rejects(const std::function<void()>& call,
                                            const std::vector<std::string>& parts) {
  try {
    call();
  } catch (const InputError& error) {
    return mentions(error.what(), parts);
  }
  boost::test_tools::predicate_result result(false);
  result.message() << "nothing was thrown; expected " << parts.back();
  return result;
}

InputError::Details refusal_of(const std::function<void()>& call) {
  try {
    call();
  } catch (const InputError& error) {
    return error.details();
  }
  BOOST_ERROR("nothing was thrown");
  return {};
}

Path example(const std::string& name) {
  return Path(SVIP_SOURCE_DIR) / "data" / name;
}

Path shared(const std::string& name) {
  const char* given = std::getenv("SVIP_SHARED_DIR");
  return Path(given != nullptr ? given : SVIP_SHARED_DIR) / name;
}

bool has_shared_folder() {
  if (std::filesystem::exists(shared("data"))) return true;
  const char* setting = std::getenv("CI");
  const std::string ci = setting != nullptr ? setting : "";
  if (ci.empty() || ci == "false" || ci == "0") {
    BOOST_TEST_MESSAGE("skipped: the shared folder is absent from " << shared(""));
  } else {
    BOOST_ERROR("CI needs the shared folder, which is absent from " << shared(""));
  }
  return false;
}

std::string contents(const Path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

std::vector<std::vector<std::string>> csv_rows(const Path& path) {
  std::vector<std::vector<std::string>> rows;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    std::istringstream cells(line + ",");
    rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');) rows.back().push_back(cell);
  }
  BOOST_REQUIRE_GT(rows.size(), 1U);
  return {rows.begin() + 1, rows.end()};
}

arma::mat matrix_of(const nlohmann::json& list) {
  if (list.empty() || !list[0].is_array()) return arma::vec(list.get<std::vector<double>>());
  arma::mat matrix(list.size(), list[0].size());
  for (std::size_t i = 0; i < list.size(); ++i)
    matrix.row(i) = arma::rowvec(list[i].get<std::vector<double>>());
  return matrix;
}

Scratch::Scratch() {
  std::string pattern = (std::filesystem::temp_directory_path() / "svip-test-XXXXXX").string();
  BOOST_REQUIRE(mkdtemp(pattern.data()) != nullptr);
  folder_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

Path Scratch::write(const std::string& name, const std::string& bytes) const {
  Path path = folder_ / name;
  gzFile file =
      gzopen(path.c_str(), name.ends_with(".gz") || name.ends_with(".GZ") ? "wb9" : "wbT");
  gzfwrite(bytes.data(), 1, bytes.size(), file);
  BOOST_REQUIRE_EQUAL(gzclose(file), Z_OK);
  return path;
}

std::size_t Scratch::file_count() const {
  return static_cast<std::size_t>(std::distance(std::filesystem::directory_iterator(folder_), {}));
}

}  // namespace svip::testing
