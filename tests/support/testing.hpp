#pragma once

#include <armadillo>
#include <boost/test/unit_test.hpp>
#include <filesystem>
#include <functional>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "support/random.hpp"
#include "svip/svip.hpp"

namespace svip {

inline std::ostream& operator<<(std::ostream& stream, Status status) {
  return stream << to_string(status);
}

namespace testing {

using detail::Random;
using Path = std::filesystem::path;

inline constexpr double inf = std::numeric_limits<double>::infinity();
inline constexpr std::array named_methods{Method::descent, Method::he, Method::jiang_yuan,
                                          Method::wang_xu_han, Method::admm};
inline constexpr std::array all_methods{Method::automatic,  Method::descent,     Method::he,
                                        Method::jiang_yuan, Method::wang_xu_han, Method::admm};

/// Standard normal entries.
arma::mat normals(Random& random, arma::uword rows, arma::uword columns = 1);
arma::mat uniforms(Random& random, double low, double high, arma::uword rows,
                   arma::uword columns = 1);
/// The largest difference; infinite if the shapes differ or an entry is NaN.
double difference(const arma::mat& left, const arma::mat& right);
/// By Armadillo's own eigensolver.
arma::mat positive_part(const arma::mat& symmetric);

/// Passes if the call throws an InputError whose message holds every one of `parts`.
boost::test_tools::predicate_result rejects(const std::function<void()>& call,
                                            const std::vector<std::string>& parts);
/// Those of the InputError that the call must throw.
InputError::Details refusal_of(const std::function<void()>& call);
boost::test_tools::predicate_result mentions(const std::string& text,
                                             const std::vector<std::string>& parts);

Path example(const std::string& name);
Path shared(const std::string& name);
/// If not, it says that the test is skipped.
bool has_shared_folder();
std::string contents(const Path& path);
/// The rows under the header.
std::vector<std::vector<std::string>> csv_rows(const Path& path);
/// A list is a column, and a list of lists a matrix.
arma::mat matrix_of(const nlohmann::json& list);

/// A folder that is removed with its contents.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] Path operator/(const std::string& name) const { return folder_ / name; }
  /// Returns the path. A ".gz" name is compressed.
  Path write(const std::string& name, const std::string& bytes) const;  // NOLINT(*-nodiscard)
  [[nodiscard]] std::size_t file_count() const;

 private:
  Path folder_;
};

}  // namespace testing
}  // namespace svip
