#include "cli/problem_kinds.hpp"

#include "io/mps.hpp"
#include "io/problem_file.hpp"
#include "io/result_json.hpp"
#include "io/sdpa.hpp"

namespace svip::cli {

using detail::InputFile;
using detail::Json;
using detail::JsonField;
using detail::to_json;
using detail::report::Rows;

namespace {

template <class File, class Outcome>
void add_certificate(const Outcome& result, Json& object) {
  if (result.status != Status::infeasible && result.status != Status::unbounded) return;
  Json parts;
  File::add_point(result.certificate, parts);
  for (const auto& part : parts.items()) {
    if (!part.value().empty()) object["certificate"][part.key()] = part.value();
  }
}

}  // namespace

InequalityFile::InequalityFile(InputFile& file)
    : problem(detail::read_problem_file(file, std::filesystem::path(file.name()).parent_path())) {}

Point InequalityFile::read_point(const JsonField& saved) {
  return {saved["x"].numbers(), saved.optional_numbers("y"), saved.optional_numbers("lambda")};
}

void InequalityFile::add_point(const Point& point, Json& object) {
  object["x"] = to_json(point.x);
  object["y"] = to_json(point.y);
  object["lambda"] = to_json(point.lambda);
}

void InequalityFile::describe(const Result& result, Json& object, Rows& facts) const {
  object["predictions"] = {{"x", result.x_prediction}, {"y", result.y_prediction}};
  object["factorisations"] = result.factorisations;
  facts.push_back({"problem", fmt::format("{} + {} variables, {} constraints", problem.x.size,
                                          problem.y.size, problem.b.n_elem)});
  if (result.x_prediction.empty()) return;
  facts.push_back(
      {"predictions", fmt::format("x: {}; y: {}", result.x_prediction, result.y_prediction)});
}

void InequalityFile::add_details(const Result& result, Json& object) {
  add_certificate<InequalityFile>(result, object);
}

QuadraticFile::QuadraticFile(InputFile& file)
    : problem(detail::to_quadratic_program(detail::read_mps_file(file, warnings))) {}

QuadraticPoint QuadraticFile::read_point(const JsonField& saved) {
  return {saved["x"].numbers(), saved.optional_numbers("y"), saved.optional_numbers("z")};
}

void QuadraticFile::add_point(const QuadraticPoint& point, Json& object) {
  object["x"] = to_json(point.x);
  object["y"] = to_json(point.y);
  object["z"] = to_json(point.z);
}

void QuadraticFile::describe(const QuadraticResult& /*result*/, Json& /*object*/,
                             Rows& facts) const {
  facts.push_back(
      {"problem", fmt::format("{}, {} columns, {} rows", problem.P.n_nonzero > 0 ? "QP" : "LP",
                              problem.q.n_elem, problem.A.n_rows)});
}

void QuadraticFile::add_details(const QuadraticResult& result, Json& object) const {
  object["column_names"] = problem.column_names;
  object["row_names"] = problem.row_names;
  add_certificate<QuadraticFile>(result, object);
}

SemidefiniteFile::SemidefiniteFile(InputFile& file) : problem(detail::read_sdpa_file(file)) {}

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
    object["Y"].push_back(block.is_square() ? detail::rows_to_json(block)
                                            : to_json(arma::vec(block)));
  }
}

void SemidefiniteFile::describe(const SemidefiniteResult& /*result*/, Json& /*object*/,
                                Rows& facts) const {
  facts.push_back({"problem", fmt::format("SDP, {} variables, {} blocks", problem.c.n_elem,
                                          problem.blocks.size())});
}

void SemidefiniteFile::add_details(const SemidefiniteResult& result, Json& object) {
  add_certificate<SemidefiniteFile>(result, object);
}

}  // namespace svip::cli
