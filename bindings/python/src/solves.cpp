// Solves, kept solvers and reports.

#include "module.hpp"
#include "watch.hpp"

namespace svip::python {
namespace {

template <class Stated>
Stated read_stated(nb::handle source) {
  auto stated = from_python<Stated>(source);
  if constexpr (requires { add_constraints(stated, {}); }) {
    if (const nb::handle pairs = PyDict_GetItemString(source.ptr(), "constraints")) {
      Stated own = stated;  // the other borrows the user's arrays
      add_constraints(own, from_python<std::vector<PairConstraint>>(pairs, "constraints"));
      return own;
    }
  }
  return stated;
}

template <class Stated, class Start, class Answer>
void bind_solve(nb::module_& module, const char* name,
                Answer (*solve)(const Stated&, const Options&, const Start&)) {
  module.def(name,
             [solve](const nb::dict& problem, const nb::dict& options, const nb::dict& start) {
               const auto stated = read_stated<Stated>(problem);
               const auto from = from_python<Start>(start);
               Watch watch(options);
               return watch.run([&] { return solve(stated, watch.options(), from); });
             });
}

/// The Python side lets one thread in at a time.
template <class Kept, class Stated, class Start>
class KeptSolver {
 public:
  KeptSolver(const nb::dict& problem, const nb::dict& options)
      : watch_(options), solver_(load(from_python<Stated>(problem))) {}

  static void bind(nb::module_& module, const char* name) {
    nb::class_<KeptSolver>(module, name)
        .def(nb::init<const nb::dict&, const nb::dict&>())
        .def("solve", &KeptSolver::solve, nb::arg("start").none())
        .def("update", &KeptSolver::update);
  }

 private:
  Kept load(const Stated& stated) {
    return without_gil([&] { return Kept(stated, watch_.options()); });
  }

  nb::object solve(nb::handle start) {
    if (start.is_none()) return watch_.run([&] { return solver_.solve(); });
    const auto from = from_python<Start>(start);
    return watch_.run([&] { return solver_.solve(from); });
  }

  void update(const nb::dict& problem) {
    const auto stated = from_python<Stated>(problem);
    without_gil([&] { solver_.update(stated); });
  }

  Watch watch_;
  Kept solver_;
};

nb::object part_of_report(const std::function<Report()>& make, nb::handle result,
                          const nb::str& part, const nb::str& title) {
  const auto wanted = from_python<std::string>(part);
  const Report report = without_gil(make);
  if (wanted == "facts") return to_python(without_gil([&] { return report.facts(); }));
  if (wanted == "comparison") return to_python(without_gil([&] { return report.comparison(); }));
  if (wanted == "json") return to_python(without_gil([&] { return report.json(); }));
  const auto heading = from_python<std::string>(title, "title");
  const std::vector<Progress> history = read_history(result);
  return to_python(without_gil([&] { return report.html(heading, history); }));
}

template <class Stated, class Answer>
nb::object report_on(const nb::dict& problem, const nb::dict& result, const nb::str& part,
                     const nb::str& title) {
  const auto stated = read_stated<Stated>(problem);
  const auto answer = from_python<Answer>(result);
  return part_of_report([&] { return Report(stated, answer); }, result, part, title);
}

nb::object report_summary(const nb::dict& result, const nb::str& part, const nb::str& title) {
  const auto summary = from_python<Summary>(result);
  return part_of_report([&] { return Report(summary); }, result, part, title);
}

}  // namespace

void bind_solves(nb::module_& module) {
  bind_solve(module, "calibrate", calibrate);
  bind_solve(module, "calibrate_sparse", calibrate_sparse);
  bind_solve(module, "precision", precision);
  bind_solve<Problem, Point, Result>(module, "solve_inequality", solve);
  bind_solve<QuadraticProgram, QuadraticPoint, QuadraticResult>(module, "solve_quadratic", solve);
  bind_solve<ConeProgram, ConePoint, ConeResult>(module, "solve_cone", solve);
  bind_solve<SemidefiniteProgram, SemidefinitePoint, SemidefiniteResult>(
      module, "solve_semidefinite", solve);

  KeptSolver<Solver, Problem, Point>::bind(module, "Solver");
  KeptSolver<QuadraticSolver, QuadraticProgram, QuadraticPoint>::bind(module, "QuadraticSolver");
  KeptSolver<ConeSolver, ConeProgram, ConePoint>::bind(module, "ConeSolver");

  module.def("report_summary", report_summary);
  module.def("report_calibration", report_on<Calibration, CalibrationResult>);
  module.def("report_sparse", report_on<SparseCalibration, SparseCalibrationResult>);
  module.def("report_precision", report_on<GraphicalLasso, PrecisionResult>);
}

}  // namespace svip::python
