#pragma once

#include "io/conic_mps.hpp"
#include "io/json_file.hpp"
#include "svip/quadratic.hpp"
#include "svip/report.hpp"
#include "svip/semidefinite.hpp"
#include "svip/solver.hpp"

/// The kinds of file that `solve` takes. Each holds its problem, and turns its points and results
/// into JSON and back, through members of the same names.
namespace svip::detail {

struct InequalityFile {
  using Start = Point;

  static Start read_point(const JsonField& saved);
  static void add_point(const Start& point, Json& object);
  /// For the summary.
  void describe(const Result& result, Json& object, Report::Facts& facts) const;
  /// For the output file, beside the point.
  void add_details(const Result& result, Json& object) const;

  Problem problem;
};

struct QuadraticFile {
  using Start = QuadraticPoint;

  static Start read_point(const JsonField& saved);
  static void add_point(const Start& point, Json& object);
  void describe(const QuadraticResult& result, Json& object, Report::Facts& facts) const;
  void add_details(const QuadraticResult& result, Json& object) const;

  QuadraticProgram problem;
};

struct ConeFile {
  using Start = ConePoint;

  [[nodiscard]] Start read_point(const JsonField& saved) const;
  void add_point(const Start& point, Json& object) const;
  void describe(const ConeResult& result, Json& object, Report::Facts& facts) const;
  void add_details(const ConeResult& result, Json& object) const;

  ConeProgram problem;
  std::vector<QuadraticRow> quadratic_rows{};
};

struct SemidefiniteFile {
  using Start = SemidefinitePoint;

  static Start read_point(const JsonField& saved);
  static void add_point(const Start& point, Json& object);
  void describe(const SemidefiniteResult& result, Json& object, Report::Facts& facts) const;
  void add_details(const SemidefiniteResult& result, Json& object) const;

  SemidefiniteProgram problem;
};

}  // namespace svip::detail
