#include "tests/fuzz/parsers.hpp"

#include "io/cbf.hpp"
#include "io/conic_mps.hpp"
#include "io/constraint_table.hpp"
#include "io/csv.hpp"
#include "io/npy.hpp"
#include "io/observation_table.hpp"
#include "io/problem_file.hpp"
#include "io/sdpa.hpp"
#include "io/side_table.hpp"
#include "io/state_file.hpp"
#include "io/symmetric_table.hpp"
#include "methods/bound_problem.hpp"
#include "models/semidefinite/packing.hpp"
#include "svip/program_solver.hpp"
#include "tests/fuzz/packed_parts.hpp"

namespace svip::testing {
namespace {

/// Large problems are legal, but a fuzzer would spend its time on building them.
constexpr std::size_t largest_side = 300;

void keep_small(std::size_t rows, std::size_t columns) {
  if (std::max(rows, columns) > largest_side) detail::reject("too large to be worth building");
}

/// The length picks the options, so that all of them are reached.
void parse_table(detail::InputFile& file, std::string_view bytes) {
  const std::size_t length = bytes.size();
  detail::TableOptions options{.shape = static_cast<detail::Shape>(length % 3)};
  options.missing_is_free = length % 2 == 0;
  options.order = length % 11 < 4 ? length % 11 : 0;
  options.prefers_covariance = length % 4 == 0;
  if (length % 7 == 0) options.labels = {length % 2 == 0, length % 4 < 2};
  if (length % 5 == 0) options.dialect = {";, \t"[length % 4], ",."[length / 5 % 2]};
  if (options.shape == detail::Shape::any || file.head().find('%') < 32 ||
      file.head().starts_with('\x93')) {
    detail::read_csv(file, options);
    return;
  }
  std::vector<std::string> warnings;
  const detail::Table table = detail::read_symmetric_table(file, options, warnings);
  detail::InputFile again("side", bytes);
  const detail::Table other{.values = arma::eye(2, 2), .row_labels = {"a", "b"}};
  try {
    detail::read_side_table(again, static_cast<detail::SideRole>(length % 4),
                            length % 8 < 4 ? table : other, options, warnings);
  } catch (const InputError&) {
    return;  // a valid table need not suit another
  }
}

/// The solver may refuse the numbers that were read, but sizes that disagree are a reader's bug.
void check_program(const ConeProgram& program) {
  std::size_t rows = 0;
  for (const Cone& cone : program.cones) rows += cone.size;
  const QuadraticProgram& linear = program.quadratic;
  const std::size_t n = linear.q.n_elem;
  if (arma::size(program.G) != arma::size(rows, n) || program.h.n_elem != rows ||
      arma::size(linear.A) != arma::size(linear.l.n_elem, n) || linear.lower.n_elem != n) {
    throw std::logic_error("the sizes of a program that was read disagree");
  }
  const ConeSolver checked(program);
}

void parse_cbf(detail::InputFile& file) {
  std::vector<std::string> warnings;
  detail::is_cbf(file);
  const detail::CbfModel model = detail::read_cbf_file(file, warnings);
  keep_small(model.rows, model.columns);
  check_program(detail::to_cone_program(model));
}

void parse_workbook(std::string_view bytes) {
  const std::string archive = packed_parts(bytes);
  detail::InputFile file("input.xlsx", archive);
  std::vector<std::string> warnings;
  detail::read_symmetric_table(file, {.dialect = {.sheet = bytes.size() % 8 == 0 ? "M" : ""}},
                               warnings);
}

void parse_observations(detail::InputFile& file, std::size_t length) {
  detail::TableOptions options;
  if (length % 7 == 0) options.labels = {length % 2 == 0, length % 4 < 2};
  // Other formats have parsers of their own, and may claim any size.
  if (file.head().find('%') < 32 || file.head().starts_with('\x93')) detail::reject("no table");
  const LabelledMatrix observations = detail::read_observation_table(file, options);
  keep_small(0, observations.values.n_cols);
  static_cast<void>(estimate_pairwise(observations, length % 3 == 0));
}

void parse_constraints(detail::InputFile& file, std::size_t length) {
  Calibration problem{.matrix = arma::eye(3, 3), .covariance = length % 2 == 0};
  problem.labels = {"x", "y", "z"};
  add_constraints(problem, detail::read_constraint_table(file, {}));
}

void parse(std::string_view parser, std::string_view bytes) {
  detail::InputFile file("input", bytes);
  std::vector<std::string> warnings;
  if (parser == "csv") parse_table(file, bytes);
  if (parser == "observations") parse_observations(file, bytes.size());
  if (parser == "constraints") parse_constraints(file, bytes.size());
  if (parser == "matrix_market") detail::read_matrix_market(file, keep_small);
  if (parser == "npy") detail::read_npy(file, keep_small);
  if (parser == "mps")
    check_program(detail::to_conic_mps(detail::read_mps_file(file, warnings)).program);
  if (parser == "cbf") parse_cbf(file);
  if (parser == "state") detail::read_state(file, 2);
  if (parser == "workbook") parse_workbook(bytes);
  if (parser == "sdpa") {
    const SemidefiniteProgram program = detail::read_sdpa_file(file);
    for (const auto& shape : program.blocks) keep_small(shape.order, program.blocks.size());
    static_cast<void>(detail::semidefinite::Packing(program, false).program());
  }
  // Paths stay inside a folder that does not exist.
  if (parser == "problem" && bytes.find_first_of("/\\") == std::string_view::npos) {
    const Problem problem = detail::read_problem_file(file, "no such folder");
    keep_small(problem.x.size, problem.y.size);
    const detail::BoundProblem checked(problem);
  }
}

}  // namespace

bool parses(std::string_view parser, std::string_view bytes) {
  try {
    parse(parser, bytes);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace svip::testing
