#pragma once

#include <string>
#include <vector>

#include "io/json_file.hpp"
#include "io/report/page.hpp"
#include "svip/quadratic.hpp"
#include "svip/semidefinite.hpp"
#include "svip/solver.hpp"

/// The kinds of file that `solve` takes. Each reads its problem, and turns its points and results
/// into JSON and back, through members of the same names.
namespace svip::cli {

struct InequalityFile {
  using Start = Point;

  explicit InequalityFile(detail::InputFile& file);
  static Start read_point(const detail::JsonField& saved);
  static void add_point(const Start& point, detail::Json& object);
  /// For the summary.
  void describe(const Result& result, detail::Json& object, detail::report::Rows& facts) const;
  /// For the output file, beside the point.
  static void add_details(const Result& result, detail::Json& object);

  std::vector<std::string> warnings;
  Problem problem;
};

struct QuadraticFile {
  using Start = QuadraticPoint;

  explicit QuadraticFile(detail::InputFile& file);
  static Start read_point(const detail::JsonField& saved);
  static void add_point(const Start& point, detail::Json& object);
  void describe(const QuadraticResult& result, detail::Json& object,
                detail::report::Rows& facts) const;
  void add_details(const QuadraticResult& result, detail::Json& object) const;

  std::vector<std::string> warnings;
  QuadraticProgram problem;
};

struct SemidefiniteFile {
  using Start = SemidefinitePoint;

  explicit SemidefiniteFile(detail::InputFile& file);
  static Start read_point(const detail::JsonField& saved);
  static void add_point(const Start& point, detail::Json& object);
  void describe(const SemidefiniteResult& result, detail::Json& object,
                detail::report::Rows& facts) const;
  static void add_details(const SemidefiniteResult& result, detail::Json& object);

  std::vector<std::string> warnings;
  SemidefiniteProgram problem;
};

}  // namespace svip::cli
