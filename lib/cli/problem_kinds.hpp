#pragma once

#include "io/conic_mps.hpp"
#include "io/json_file.hpp"
#include "io/report/page.hpp"
#include "svip/quadratic.hpp"
#include "svip/semidefinite.hpp"
#include "svip/solver.hpp"

/// The kinds of file that `solve` takes. Each holds its problem, and turns its points and results
/// into JSON and back, through members of the same names.
namespace svip::cli {

struct InequalityFile {
  using Start = Point;

  static Start read_point(const detail::JsonField& saved);
  static void add_point(const Start& point, detail::Json& object);
  /// For the summary.
  void describe(const Result& result, detail::Json& object, detail::report::Rows& facts) const;
  /// For the output file, beside the point.
  void add_details(const Result& result, detail::Json& object) const;

  Problem problem;
};

struct QuadraticFile {
  using Start = QuadraticPoint;

  static Start read_point(const detail::JsonField& saved);
  static void add_point(const Start& point, detail::Json& object);
  void describe(const QuadraticResult& result, detail::Json& object,
                detail::report::Rows& facts) const;
  void add_details(const QuadraticResult& result, detail::Json& object) const;

  QuadraticProgram problem;
};

struct ConeFile {
  using Start = ConePoint;

  [[nodiscard]] Start read_point(const detail::JsonField& saved) const;
  void add_point(const Start& point, detail::Json& object) const;
  void describe(const ConeResult& result, detail::Json& object, detail::report::Rows& facts) const;
  void add_details(const ConeResult& result, detail::Json& object) const;

  ConeProgram problem;
  std::vector<detail::QuadraticRow> quadratic_rows{};
};

struct SemidefiniteFile {
  using Start = SemidefinitePoint;

  static Start read_point(const detail::JsonField& saved);
  static void add_point(const Start& point, detail::Json& object);
  void describe(const SemidefiniteResult& result, detail::Json& object,
                detail::report::Rows& facts) const;
  void add_details(const SemidefiniteResult& result, detail::Json& object) const;

  SemidefiniteProgram problem;
};

}  // namespace svip::cli
