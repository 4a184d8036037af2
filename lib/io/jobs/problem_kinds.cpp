#include "io/jobs/problem_kinds.hpp"

#include "io/result_json.hpp"

namespace svip::detail {

namespace {

template <class File, class Outcome>
void add_certificate(const File& file, const Outcome& result, Json& object) {
  if (result.status != Status::infeasible && result.status != Status::unbounded) return;
  Json parts;
  file.add_point(result.certificate, parts);
  for (const auto& part : parts.items()) {
    if (!part.value().empty()) object["certificate"][part.key()] = part.value();
  }
}

/// CBF has none.
void add_names(const QuadraticProgram& program, Json& object) {
  if (program.column_names.empty()) return;
  object["column_names"] = program.column_names;
  object["row_names"] = program.row_names;
}

}  // namespace

Point InequalityFile::read_point(const JsonField& saved) {
  return {saved["x"].numbers(), saved.optional_numbers("y"), saved.optional_numbers("lambda")};
}

void InequalityFile::add_point(const Point& point, Json& object) {
  object["x"] = to_json(point.x);
  object["y"] = to_json(point.y);
  object["lambda"] = to_json(point.lambda);
}

void InequalityFile::describe(const Result& result, Json& object, Report::Facts& facts) const {
  object["predictions"] = {{"x", result.x_prediction}, {"y", result.y_prediction}};
  object["factorisations"] = result.factorisations;
  facts.push_back({"problem", fmt::format("{} + {} variables, {} constraints", problem.x.size,
                                          problem.y.size, problem.b.n_elem)});
  if (result.x_prediction.empty()) return;
  facts.push_back(
      {"predictions", fmt::format("x: {}; y: {}", result.x_prediction, result.y_prediction)});
}

void InequalityFile::add_details(const Result& result, Json& object) const {
  add_certificate(*this, result, object);
}

QuadraticPoint QuadraticFile::read_point(const JsonField& saved) {
  return {saved["x"].numbers(), saved.optional_numbers("y"), saved.optional_numbers("z")};
}

void QuadraticFile::add_point(const QuadraticPoint& point, Json& object) {
  object["x"] = to_json(point.x);
  object["y"] = to_json(point.y);
  object["z"] = to_json(point.z);
}

void QuadraticFile::describe(const QuadraticResult& /*result*/, Json& /*object*/,
                             Report::Facts& facts) const {
  facts.push_back(
      {"problem", fmt::format("{}, {} columns, {} rows", problem.P.n_nonzero > 0 ? "QP" : "LP",
                              problem.q.n_elem, problem.A.n_rows)});
}

void QuadraticFile::add_details(const QuadraticResult& result, Json& object) const {
  add_names(problem, object);
  add_certificate(*this, result, object);
}

ConePoint ConeFile::read_point(const JsonField& saved) const {
  const QuadraticPoint linear = QuadraticFile::read_point(saved);
  ConePoint point{linear.x, linear.y, linear.z, saved.optional_numbers("s")};
  for (const QuadraticRow& quadratic : quadratic_rows) {
    if (quadratic.row < point.y.n_elem) point.y[quadratic.row] = 0.0;  // s holds its multiplier
  }
  return point;
}

void ConeFile::add_point(const ConePoint& point, Json& object) const {
  QuadraticFile::add_point({point.x, stated_multipliers(problem, quadratic_rows, point), point.z},
                           object);
  object["s"] = to_json(point.s);
}

void ConeFile::describe(const ConeResult& /*result*/, Json& /*object*/,
                        Report::Facts& facts) const {
  facts.push_back({"problem", fmt::format("cone program, {} columns, {} rows, {} cones",
                                          problem.quadratic.q.n_elem, problem.quadratic.A.n_rows,
                                          problem.cones.size())});
}

void ConeFile::add_details(const ConeResult& result, Json& object) const {
  add_names(problem.quadratic, object);
  add_certificate(*this, result, object);
}

SemidefinitePoint SemidefiniteFile::read_point(const JsonField& saved) {
  SemidefinitePoint point{saved["x"].numbers()};
  for (std::size_t k = 0; saved.has("Y") && k < saved["Y"].length(); ++k) {
    const JsonField block = saved["Y"].element(k);
    const bool is_matrix = block.length() > 0 && block.element(0).value().is_array();
    point.Y.push_back(is_matrix ? block.rows() : arma::mat(block.numbers()));
  }
  return point;
}

void SemidefiniteFile::add_point(const SemidefinitePoint& point, Json& object) {
  object["x"] = to_json(point.x);
  object["Y"] = Json::array();
  for (const arma::mat& block : point.Y) {
    object["Y"].push_back(block.is_square() ? rows_to_json(block) : to_json(arma::vec(block)));
  }
}

void SemidefiniteFile::describe(const SemidefiniteResult& /*result*/, Json& /*object*/,
                                Report::Facts& facts) const {
  facts.push_back({"problem", fmt::format("SDP, {} variables, {} blocks", problem.c.n_elem,
                                          problem.blocks.size())});
}

void SemidefiniteFile::add_details(const SemidefiniteResult& result, Json& object) const {
  add_certificate(*this, result, object);
}

}  // namespace svip::detail
