#include "svip/program_solver.hpp"

#include <algorithm>

#include "models/program/program_model.hpp"

namespace svip {
namespace detail {
namespace {

bool has_same_entries(const arma::sp_mat& left, const arma::sp_mat& right) {
  left.sync();
  right.sync();
  return arma::size(left) == arma::size(right) && left.n_nonzero == right.n_nonzero &&
         std::equal(left.col_ptrs, left.col_ptrs + left.n_cols + 1, right.col_ptrs) &&
         std::equal(left.row_indices, left.row_indices + left.n_nonzero, right.row_indices) &&
         std::equal(left.values, left.values + left.n_nonzero, right.values);
}

ConePoint widened(const QuadraticPoint& point) {
  return {point.x, point.y, point.z};
}

ConePoint widened(const ConePoint& point) {
  return point;
}

template <class Point>
Point narrowed(ConePoint point) {
  if constexpr (std::is_same_v<Point, ConePoint>) {
    return point;
  } else {
    return {std::move(point.x), std::move(point.y), std::move(point.z)};
  }
}

}  // namespace

/// What stands behind both kept solvers, and behind a single solve.
class KeptProgram {
 public:
  /// With `is_reused`, it remembers the matrices, to tell what an update changes.
  KeptProgram(Options options, bool is_reused)
      : options_(std::move(options)), is_reused_(is_reused) {
    check_options(options_);
  }

  void load(const ConeProgram& given) { load(given.quadratic, {given.cones, given.G, given.h}); }
  void load(const QuadraticProgram& given) {
    static const ConeProgram none;
    load(given, {none.cones, none.G, none.h});
  }

  /// With no start, it takes the last answer.
  template <class Result, class Point>
  Result solve(const Point* start) {
    const ThreadScope threads(options_.threads, work_);
    Run run(options_, std::exchange(setup_seconds_, 0.0));
    const Program& program = loaded_->program();
    run.translate_points([&](const std::any& point) {
      return narrowed<Point>(
          user_point(program, std::any_cast<const FormPoint&>(point), program.sign));
    });
    const ConePoint given = start != nullptr ? widened(*start) : std::exchange(last_, {});
    ProgramAnswer answer =
        solve_program(*loaded_, checked_start(program, given), !given.x.empty(), run);

    Result result;
    ConePoint point = user_point(program, answer.point, program.sign);
    // Iterates that ran off along a certificate are no start.
    const bool has_diverged = !answer.certificate.x.empty() || !answer.certificate.y.empty();
    if (is_reused_) last_ = has_diverged ? ConePoint() : point;
    static_cast<Point&>(result) = narrowed<Point>(std::move(point));
    result.certificate = narrowed<Point>(user_point(program, answer.certificate, 1.0));
    static_cast<Summary&>(result) = std::move(answer);
    return result;
  }

 private:
  void load(const QuadraticProgram& given, const ConeRows& rows) {
    const Run::Timer timer(setup_seconds_);
    const DeadlineScope deadline{Deadline(options_.time_limit)};
    std::size_t work = (given.P.n_nonzero + given.A.n_nonzero + rows.G.n_nonzero) / 4;
    for (const Cone& cone : rows.cones)
      work += cone.kind == Cone::Kind::semidefinite ? cone.size : 0;
    const ThreadScope threads(options_.threads, work);
    if (loaded_ && has_same_matrices(given, rows)) {
      return loaded_->replace(with_new_vectors(loaded_->program(), given, rows), true);
    }
    Program program = make_program(given, rows);
    if (is_reused_) {
      matrices_ = {.cones = rows.cones,
                   .G = rows.G,
                   .quadratic = {.P = given.P, .A = given.A, .maximise = given.maximise}};
    }
    if (last_.x.n_elem != given.q.n_elem || last_.y.n_elem != given.A.n_rows ||
        last_.s.n_elem != rows.G.n_rows) {
      last_ = {};
    }
    work_ = work;
    if (loaded_) return loaded_->replace(std::move(program), false);
    loaded_ = std::make_unique<LoadedProgram>(std::move(program), options_);
  }

  [[nodiscard]] bool has_same_matrices(const QuadraticProgram& given, const ConeRows& rows) const {
    const auto same_cone = [](const Cone& left, const Cone& right) {
      return left.kind == right.kind && left.size == right.size;
    };
    return given.q.n_elem == loaded_->program().form.variables() &&
           given.maximise == matrices_.quadratic.maximise &&
           std::ranges::equal(rows.cones, matrices_.cones, same_cone) &&
           has_same_entries(given.P, matrices_.quadratic.P) &&
           has_same_entries(given.A, matrices_.quadratic.A) &&
           has_same_entries(rows.G, matrices_.G);
  }

  Options options_;
  bool is_reused_;
  ConeProgram matrices_;
  std::unique_ptr<LoadedProgram> loaded_;
  std::size_t work_ = 0;
  double setup_seconds_ = 0.0;
  ConePoint last_;
};

}  // namespace detail

template <class Program, class Point, class Result>
ProgramSolver<Program, Point, Result>::ProgramSolver(const Program& program, Options options)
    : kept_(std::make_unique<detail::KeptProgram>(std::move(options), true)) {
  kept_->load(program);
}

template <class Program, class Point, class Result>
ProgramSolver<Program, Point, Result>::ProgramSolver(ProgramSolver&& other) noexcept = default;

template <class Program, class Point, class Result>
auto ProgramSolver<Program, Point, Result>::operator=(ProgramSolver&& other) noexcept
    -> ProgramSolver& = default;

template <class Program, class Point, class Result>
ProgramSolver<Program, Point, Result>::~ProgramSolver() = default;

template <class Program, class Point, class Result>
Result ProgramSolver<Program, Point, Result>::solve() {
  return kept_->template solve<Result, Point>(nullptr);
}

template <class Program, class Point, class Result>
Result ProgramSolver<Program, Point, Result>::solve(const Point& start) {
  return kept_->template solve<Result>(&start);
}

template <class Program, class Point, class Result>
void ProgramSolver<Program, Point, Result>::update(const Program& program) {
  kept_->load(program);
}

template class ProgramSolver<QuadraticProgram, QuadraticPoint, QuadraticResult>;
template class ProgramSolver<ConeProgram, ConePoint, ConeResult>;

QuadraticResult solve(const QuadraticProgram& program, const Options& options,
                      const QuadraticPoint& start) {
  detail::KeptProgram once(options, false);
  once.load(program);
  return once.solve<QuadraticResult>(&start);
}

ConeResult solve(const ConeProgram& program, const Options& options, const ConePoint& start) {
  detail::KeptProgram once(options, false);
  once.load(program);
  return once.solve<ConeResult>(&start);
}

}  // namespace svip
