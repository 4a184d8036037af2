// A program written against release 0.1.0, with every public name. Its structs are filled by
// position and read by name, so a field that moves or changes its type fails here.

#include <cmath>
#include <iostream>
#include <svip/calibrate.hpp>
#include <svip/error.hpp>
#include <svip/files.hpp>
#include <svip/linear_map.hpp>
#include <svip/operator.hpp>
#include <svip/options.hpp>
#include <svip/problem.hpp>
#include <svip/quadratic.hpp>
#include <svip/semidefinite.hpp>
#include <svip/set.hpp>
#include <svip/solver.hpp>
#include <svip/summary.hpp>
#include <svip/svip.hpp>
#include <svip/values.hpp>
#include <svip/version.hpp>
#include <type_traits>

namespace {

using arma::mat;
using arma::sp_mat;
using arma::uword;
using arma::vec;
using svip::Operator;
using svip::Set;
using svip::Status;
using Names = std::vector<std::string>;
using Path = std::filesystem::path;

int failures = 0;

void expect(bool holds, int line = __builtin_LINE()) {
  if (holds) return;
  ++failures;
  std::cerr << "program.cpp:" << line << ": the check failed\n";
}

bool near(const mat& found, const mat& expected) {
  return arma::approx_equal(found, expected, "absdiff", 1e-4);
}

/// A field has this type and this value.
template <class Type, class Field>
void field(const Field& found, const Type& expected, int line = __builtin_LINE()) {
  static_assert(std::is_same_v<Field, Type>);
  if constexpr (std::is_base_of_v<mat, Type> || std::is_same_v<Type, sp_mat>) {
    expect(near(mat(found), mat(expected)), line);
  } else {
    expect(found == expected, line);
  }
}

template <class Enum>
void numbered_from_zero(std::initializer_list<Enum> values) {
  int number = 0;
  for (const Enum value : values) expect(static_cast<int>(value) == number++);
}

void enumerations() {
  using svip::Method;
  numbered_from_zero({Status::solved, Status::iteration_limit, Status::time_limit,
                      Status::numerical_failure, Status::infeasible, Status::unbounded,
                      Status::interrupted});
  numbered_from_zero({Method::automatic, Method::descent, Method::he, Method::jiang_yuan,
                      Method::wang_xu_han, Method::admm});
  numbered_from_zero({svip::Diagonal::one, svip::Diagonal::keep, svip::Diagonal::free});
  field<std::string_view>(svip::to_string(Status::time_limit), "time_limit");
  field<std::string_view>(svip::to_string(Method::jiang_yuan), "jiang-yuan");
}

svip::Summary summary_fields() {
  const svip::Residuals residuals{1.0, 2.0, 3.0};
  field(residuals.primal, 1.0);
  field(residuals.dual, 2.0);
  field<std::optional<double>>(residuals.gap, 3.0);

  svip::Summary summary{Status::unbounded, "why",   "how", 4, 5.0, residuals, 6.0,
                        {{"setup", 7.0}},  {"note"}};
  field(summary.status, Status::unbounded);
  field<std::string>(summary.message, "why");
  field<std::string>(summary.method, "how");
  field<std::int64_t>(summary.iterations, 4);
  field<std::optional<double>>(summary.objective, 5.0);
  field(summary.residuals.dual, 2.0);
  field(summary.seconds, 6.0);
  field<std::map<std::string, double>>(summary.seconds_by_phase, {{"setup", 7.0}});
  field<Names>(summary.warnings, {"note"});
  return summary;
}

void option_fields() {
  const svip::Parameters parameters{
      svip::LinearMap(2.0), std::nullopt, std::nullopt, 0.9, 0.2, 0.3, 1.5};
  expect(parameters.H && !parameters.R && !parameters.S);
  expect(svip::Parameters{std::nullopt, svip::LinearMap(2.0)}.R.has_value());
  field<std::optional<double>>(parameters.tau, 0.9);
  field<std::optional<double>>(parameters.beta1, 0.2);
  field<std::optional<double>>(parameters.beta2, 0.3);
  field<std::optional<double>>(parameters.gamma, 1.5);

  const svip::Progress progress{1, {2.0}, 3.0, [] { return std::any(4); }};
  field<std::int64_t>(progress.iteration, 1);
  field(progress.residuals.primal, 2.0);
  field(progress.seconds, 3.0);
  field(std::any_cast<int>(progress.current()), 4);

  using Seconds = std::chrono::duration<double>;
  const svip::Options options{svip::Method::he,
                              true,
                              0.5,
                              6,
                              Seconds(7),
                              8,
                              parameters,
                              [](const svip::Progress& now) { return now.iteration == 1; }};
  field(options.method, svip::Method::he);
  field(options.published, true);
  field(options.tolerance, 0.5);
  field<std::int64_t>(options.max_iterations, 6);
  field<std::optional<Seconds>>(options.time_limit, Seconds(7));
  field(options.threads, 8);
  field(options.parameters.tau, parameters.tau);
  field(options.on_progress(progress), true);

  const svip::Options defaults;
  expect(defaults.method == svip::Method::automatic && !defaults.published &&
         defaults.tolerance == 1e-6 && defaults.max_iterations == 100'000 && !defaults.time_limit &&
         defaults.threads == 0);
}

void inequality_fields(const svip::Summary& summary) {
  const svip::Result result{summary, {vec{1}, vec{2}, vec{3}}, "of x", "of y", 4};
  field(result.x, vec{1});
  field(result.y, vec{2});
  field(result.lambda, vec{3});
  field<std::string>(result.x_prediction, "of x");
  field<std::string>(result.y_prediction, "of y");
  field<std::int64_t>(result.factorisations, 4);

  // min (x - 1)^2 / 2 + y^2 / 2 with x + 2y = 6: x - 1 = lambda and y = 2 lambda.
  const svip::Block first{1, Operator::affine(1.0, -1.0), Set()};
  svip::Problem problem{first, {1, Operator::affine(1.0), Set()}, 1.0, 2.0, vec{6}};
  field<uword>(problem.x.size, 1);
  svip::Solver first_solver(problem, svip::Options{});
  svip::Solver solver(std::move(first_solver));
  const svip::Result solved = solver.solve();
  expect(near(solved.x, vec{2}) && near(solved.y, vec{2}) && near(solved.lambda, vec{1}));
  problem.b = vec{11};
  solver.update(problem);
  expect(near(solver.solve(solved).x, vec{3}));
  solver = svip::Solver({.x = {.size = 1, .op = problem.x.op, .set = problem.x.set},
                         .y = problem.y,
                         .A = problem.B,
                         .B = problem.A,
                         .b = {7}});
  expect(near(solver.solve().x, vec{3}));

  const auto stop = [](const svip::Progress& now) {
    return std::any_cast<svip::Point>(now.current()).x.n_elem != 1;
  };
  const svip::Options stopping{.method = svip::Method::descent, .on_progress = stop};
  field(svip::solve(problem, stopping, svip::Point{}).status, Status::interrupted);
}

void calibration_fields(const svip::Summary& summary) {
  const svip::Calibration problem{vec{1}, 2.0, mat{3.0}, vec{4}, vec{5}, true, svip::Diagonal::keep,
                                  false,  6.0, {"a"}};
  static_assert(std::is_same_v<svip::Calibration::Bound, std::variant<double, mat>>);
  field(problem.matrix, mat{1.0});
  field(std::get<double>(problem.lower), 2.0);
  field(std::get<mat>(problem.upper), mat{3.0});
  field(problem.fixed, mat{4.0});
  field(problem.weights, mat{5.0});
  field(problem.missing_is_free, true);
  field(problem.diagonal, svip::Diagonal::keep);
  field(problem.covariance, false);
  field<std::optional<double>>(problem.min_eigenvalue, 6.0);
  field<Names>(problem.labels, {"a"});

  const svip::CalibrationResult result{summary, {vec{1}, vec{2}}, true, false, 3.0, 4.0, 5.0, {6}};
  field(result.matrix, mat{1.0});
  field(result.multiplier, mat{2.0});
  field(result.valid, true);
  field(result.unchanged, false);
  field(result.distance, 3.0);
  field(result.lower_bound, 4.0);
  field(result.eigenvalue_floor, 5.0);
  field<std::vector<uword>>(result.conflict, {6});
}

void quadratic_fields(const svip::Summary& summary) {
  const svip::QuadraticProgram program{
      sp_mat(mat{1.0}), vec{2},    sp_mat(mat{3.0}), vec{4}, vec{5}, vec{6}, vec{7}, 8.0, true,
      {"row"},          {"column"}};
  field(program.P, sp_mat(mat{1.0}));
  field(program.q, vec{2});
  field(program.A, sp_mat(mat{3.0}));
  field(program.l, vec{4});
  field(program.u, vec{5});
  field(program.lower, vec{6});
  field(program.upper, vec{7});
  field(program.constant, 8.0);
  field(program.maximise, true);
  field<Names>(program.row_names, {"row"});
  field<Names>(program.column_names, {"column"});

  const svip::QuadraticResult result{
      summary, {vec{1}, vec{2}, vec{3}}, svip::QuadraticPoint{vec{4}}};
  field(result.x, vec{1});
  field(result.y, vec{2});
  field(result.z, vec{3});
  field(result.certificate.x, vec{4});
}

void semidefinite_fields(const svip::Summary& summary) {
  const svip::SemidefiniteProgram::BlockShape shape{2, true};
  const svip::SemidefiniteProgram::Entry entry{3, 4, 5, 6, 7.0};
  const svip::SemidefiniteProgram program{vec{1}, {shape}, {entry}};
  field(program.c, vec{1});
  field<uword>(program.blocks.at(0).order, 2);
  field(program.blocks.at(0).diagonal, true);
  field<uword>(program.entries.at(0).matrix, 3);
  field<uword>(entry.block, 4);
  field<uword>(entry.row, 5);
  field<uword>(entry.column, 6);
  field(entry.value, 7.0);

  const svip::SemidefiniteResult result{
      summary, {vec{1}, {mat{2.0}}}, svip::SemidefinitePoint{vec{3}}};
  field(result.x, vec{1});
  field(result.Y.at(0), mat{2.0});
  field(result.certificate.x, vec{3});
}

void sets() {
  const auto projects = [](const Set& set, const vec& point, const vec& nearest) {
    return near(svip::solve({{point.n_elem, Operator::least_squares(1.0, point), set}}).x, nearest);
  };
  expect(projects(Set::zero(), {3, -4}, {0, 0}));
  expect(projects(Set::nonnegative(), {3, -4}, {3, 0}));
  expect(projects(Set::box(-1.0, {2, 5}), {3, -4}, {2, -1}));
  expect(projects(Set::ball(2.5), {3, -4}, {1.5, -2}));
  expect(projects(Set::ball(1.0, {3, 0}), {3, -4}, {3, -1}));
  expect(projects(Set::half_space({1, 0}, 2.0), {3, -4}, {2, -4}));
  expect(projects(Set::simplex(), {3, -4}, {1, 0}));
  expect(projects(Set::simplex(9.0), {3, -4}, {8, 1}));
  expect(projects(Set::second_order_cone(), {3, -4}, {3.5, -3.5}));
  expect(projects(Set::psd_cone(), {3, 0, -4}, {3, 0, 0}));
  expect(projects(Set::product({{1, Set::zero()}, {1, Set()}}), {3, -4}, {0, -4}));
  expect(projects(Set::from_projection([](vec& u) { u[0] = 1; }), {3, -4}, {1, -4}));
}

void operators() {
  // x + f(x) = point, posed as x = y with g(y) = y - point.
  const auto resolves = [](const Operator& op, const vec& point, const vec& root) {
    const uword n = point.n_elem;
    const svip::Problem problem{
        {n, op}, {n, Operator::affine(1.0, -point)}, 1.0, -1.0, arma::zeros(n)};
    return near(svip::solve(problem, {.tolerance = 1e-8}).x, root);
  };
  expect(resolves(Operator(), {3, -4}, {3, -4}));
  expect(resolves(Operator::l1(), {3, -4}, {2, -3}));
  expect(resolves(Operator::l1({2, 5}), {3, -4}, {1, 0}));
  expect(resolves(Operator::group_l2({2}), {3, -4}, {2.4, -3.2}));
  expect(resolves(Operator::group_l2({1, 1}, 2.0), {3, -4}, {1, -2}));
  expect(resolves(Operator::negative_log_det(), vec{1.5}, vec{2}));
  expect(resolves(Operator::negative_log_det(4.0, 3.0), vec{3}, vec{2}));
  expect(resolves(Operator::nuclear_norm(2), {3, -4}, {2.4, -3.2}));
  expect(resolves(Operator::nuclear_norm(1, 2.5), {3, -4}, {1.5, -2}));
  expect(resolves(Operator::power(2.0, 3.0), {3, 18}, {1, 2}));
  expect(resolves(Operator::power(1.0, 2.0, 1.0), {3, 7}, {1, 2}));
  expect(resolves(Operator::blocks({{1, Operator::l1()}, {1, Operator()}}), {3, -4}, {2, -4}));
  expect(resolves(Operator::from_values([](const vec& u, vec& value) { value = u; }), {3, -4},
                  {1.5, -2}));
  expect(resolves(Operator::from_resolvent([](double step, vec& u) { u /= 1 + step; }), {3, -4},
                  {1.5, -2}));

  const mat dense = 3 * arma::eye(2, 2);
  const sp_mat sparse(dense);
  const svip::LinearMap::Product triple = [](const vec& in, vec& out) { out = 3 * in; };
  const std::vector<svip::LinearMap> triples{3.0,
                                             dense,
                                             sparse,
                                             dense.t(),
                                             sparse.t(),
                                             svip::LinearMap::diagonal({3, 3}),
                                             svip::LinearMap::matrix_free(2, 2, triple, triple)};
  for (const svip::LinearMap& map : triples)
    expect(resolves(Operator::affine(map), {8, -4}, {2, -1}));
  expect(resolves(Operator::affine(svip::LinearMap()), {8, -4}, {8, -4}));
}

void values() {
  expect(svip::Values(2.0).is_repeated() && !svip::Values({2.0, 3.0}).is_repeated());
  field(svip::Values(vec{2, 3}).entries(), vec{2, 3});
  field(svip::Values(2 * vec{2, 3}).entries(), vec{4, 6});
  const mat symmetric{{1, 2}, {2, 3}};
  const vec packed{1, 2 * std::sqrt(2.0), 3};
  field(svip::pack_symmetric(symmetric), packed);
  field(svip::unpack_symmetric(packed), symmetric);
  expect(svip::version().find('.') != std::string::npos);
  expect(svip::blas_description().find("BLAS") != std::string::npos);
}

/// The files give the derivations of their answers.
void files(const Path& folder) {
  const svip::LabelledMatrix filled{vec{1}, {"label"}, {"warning"}};
  field(filled.values, mat{1.0});
  field<Names>(filled.labels, {"label"});
  field<Names>(filled.warnings, {"warning"});

  const svip::Calibration opposed{svip::read_matrix(folder / "opposed.csv").values};
  const svip::CalibrationResult nearest = svip::calibrate(opposed);
  field<mat>(nearest.matrix, 1.5 * arma::eye(3, 3) - 0.5);
  field(svip::calibrate(opposed, svip::Options{}, nearest).status, Status::solved);
  svip::write_matrix("released.npy", nearest.matrix);
  field(svip::read_matrix("released.npy").values, nearest.matrix);
  svip::write_matrix("released.csv", nearest.matrix, {"p", "q", "r"});
  field<Names>(svip::read_matrix("released.csv").labels, {"p", "q", "r"});

  field(svip::solve(svip::read_problem(folder / "capacity.json")).x, vec{2, 1});
  Names warnings;
  const svip::QuadraticResult weights = svip::solve(svip::read_mps(folder / "portfolio.qps"));
  field(
      svip::solve(svip::read_mps(folder / "portfolio.qps", &warnings), svip::Options{}, weights).x,
      vec{0.5, 1.5});
  const svip::SemidefiniteProgram program = svip::read_sdpa(folder / "eigenvalue.dat-s");
  field(svip::solve(program, svip::Options{}, svip::solve(program)).x, vec{3});

  static_assert(std::is_base_of_v<std::invalid_argument, svip::InputError>);
  bool was_refused = false;
  try {
    static_cast<void>(svip::read_matrix(folder / "absent.csv"));
  } catch (const svip::InputError&) {
    was_refused = true;
  }
  expect(was_refused);
}

}  // namespace

/// The argument is the folder of the stored files.
int main(int count, char** arguments) {
  if (count != 2) return 2;
  enumerations();
  option_fields();
  const svip::Summary summary = summary_fields();
  inequality_fields(summary);
  calibration_fields(summary);
  quadratic_fields(summary);
  semidefinite_fields(summary);
  sets();
  operators();
  values();
  files(arguments[1]);
  return failures == 0 ? 0 : 1;
}
