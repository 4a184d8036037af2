// The routines that the R code calls. Each takes a named list, and returns one.

#include "convert.hpp"

namespace svip::r {
namespace {

/// Runs `solve` with the given options. An interrupt, or any other jump out of R code, stops the
/// solve, and goes on once the library has returned.
template <class Solve>
auto watched(const Record& given, const Solve& solve) {
  Options options;
  given.take("method", options.method);
  given.take("tolerance", options.tolerance);
  given.take("max_iterations", options.max_iterations);
  given.take("threads", options.threads);
  if (SEXP seconds = given["time_limit"]; !Rf_isNull(seconds))
    options.time_limit.emplace(Rcpp::as<double>(seconds));

  std::exception_ptr jump;
  options.on_progress = [&jump, callback = given["callback"]](const Progress& progress) {
    if (jump) return false;
    try {
      Rcpp::unwindProtect([] {
        R_CheckUserInterrupt();
        return R_NilValue;
      });
      if (Rf_isNull(callback)) return true;
      Members state;
      state.add("iteration", progress.iteration)
          .add("residuals", progress.residuals)
          .add("seconds", progress.seconds);
      return Rcpp::as<bool>(Rcpp::Function(callback)(state.list()));
    } catch (...) {
      jump = std::current_exception();
      return false;
    }
  };
  auto result = solve(options);
  if (jump) std::rethrow_exception(jump);
  return result;
}

template <class Result>
Members summary_of(const Result& result) {
  Members members;
  members.add("status", to_string(result.status))
      .add("message", std::string_view(result.message))
      .add("valid", result.valid)
      .add("matrix", result.matrix)
      .add("objective", result.objective)
      .add("lower_bound", result.lower_bound)
      .add("method", std::string_view(result.method))
      .add("iterations", result.iterations)
      .add("residuals", result.residuals)
      .add("seconds", result.seconds)
      .add("warnings", result.warnings);
  return members;
}

std::vector<PairConstraint> read_constraints(const Record& columns) {
  std::vector<std::string> a;
  std::vector<std::string> b;
  columns.take("a", a);
  columns.take("b", b);
  std::vector<PairConstraint> rows(a.size());
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k] = {.a = a[k], .b = b[k]};
  const auto take = [&](const char* name, std::optional<double> PairConstraint::*member) {
    arma::mat cells;
    columns.take(name, cells);
    for (std::size_t k = 0; k < cells.n_elem; ++k) {
      if (!std::isnan(cells[k])) rows.at(k).*member = cells[k];
    }
  };
  take("value", &PairConstraint::value);
  take("lower", &PairConstraint::lower);
  take("upper", &PairConstraint::upper);
  take("weight", &PairConstraint::weight);
  return rows;
}

/// Reads what dense and sparse problems share. The constraints need all else to be set.
template <class Problem>
void finish_reading(const Record& given, Problem& problem) {
  given.take("matrix", problem.matrix);
  given.take("lower", problem.lower);
  given.take("upper", problem.upper);
  given.take("fixed", problem.fixed);
  given.take("weights", problem.weights);
  given.take("missing_is_free", problem.missing_is_free);
  given.take("diagonal", problem.diagonal);
  given.take("covariance", problem.covariance);
  given.take("min_eigenvalue", problem.min_eigenvalue);
  given.take("labels", problem.labels);
  given.take("decimals", problem.decimals);
  if (SEXP columns = given["constraints"]; !Rf_isNull(columns))
    add_constraints(problem, read_constraints(Record(columns)));
}

template <class Result>
Members calibration_of(const Result& result) {
  Members members = summary_of(result);
  members.add("unchanged", result.unchanged)
      .add("distance", result.distance)
      .add("eigenvalue_floor", result.eigenvalue_floor)
      .add("multiplier", result.multiplier)
      .add("conflict", result.conflict);
  return members;
}

Members dense_calibration(const Record& given) {
  Calibration problem;
  given.take("keep_zeros", problem.keep_zeros);
  given.take("complete_missing", problem.complete_missing);
  given.take("relax", problem.relax);
  given.take("shrink_to", problem.shrink_to);
  given.take("rank", problem.rank);
  given.take("factors", problem.factors);
  finish_reading(given, problem);
  CalibrationPoint start;
  given.take("start.matrix", start.matrix);
  given.take("start.multiplier", start.multiplier);
  const CalibrationResult result =
      watched(given, [&](const Options& options) { return calibrate(problem, options, start); });
  return calibration_of(result)
      .add("relaxation", result.relaxation)
      .add("shrinkage", result.shrinkage)
      .add("loadings", result.loadings);
}

Members sparse_calibration(const Record& given) {
  SparseCalibration problem;
  finish_reading(given, problem);
  SparseCalibrationPoint start;
  given.take("start.matrix", start.matrix);
  given.take("start.multiplier_factor", start.multiplier_factor);
  const SparseCalibrationResult result = watched(
      given, [&](const Options& options) { return calibrate_sparse(problem, options, start); });
  return calibration_of(result).add("multiplier_factor", result.multiplier_factor);
}

Members graphical_lasso(const Record& given) {
  GraphicalLasso problem;
  given.take("covariance", problem.covariance);
  given.take("l1", problem.l1);
  given.take("labels", problem.labels);
  PrecisionPoint start;
  given.take("start.matrix", start.matrix);
  given.take("start.covariance", start.covariance);
  const PrecisionResult result =
      watched(given, [&](const Options& options) { return precision(problem, options, start); });
  return summary_of(result)
      .add("covariance", result.covariance)
      .add("components", result.components);
}

Members pairwise(const Record& given) {
  LabelledMatrix observations;
  bool covariance = false;
  given.take("values", observations.values);
  given.take("labels", observations.labels);
  given.take("covariance", covariance);
  const PairwiseEstimate estimate = estimate_pairwise(observations, covariance);
  return Members()
      .add("values", estimate.values)
      .add("overlap_weights", estimate.overlap_weights)
      .add("warnings", estimate.warnings);
}

/// Where each of `wanted` is among `labels`.
Members positions(const Record& given) {
  LabelledMatrix side;
  std::vector<std::string> wanted;
  given.take("labels", side.labels);
  given.take("wanted", wanted);
  side.values = arma::regspace(1.0, static_cast<double>(side.labels.size()));
  side = match_by_label(std::move(side), wanted);
  return Members().add("positions", side.values).add("warnings", side.warnings);
}

/// In descending order. R's own BLAS may be many times slower than the solve's.
Members spectrum(const Record& given) {
  arma::mat matrix;
  given.take("matrix", matrix);
  return Members().add("values", arma::mat(arma::reverse(arma::eig_sym(matrix))));
}

Members blas(const Record& /*given*/) {
  return Members().add("description", std::string_view(blas_description()));
}

/// Bad input is returned, so that R can word it.
template <Members (*routine)(const Record&)>
SEXP entry(SEXP given) {
  BEGIN_RCPP
  try {
    return routine(Record(given)).list();
  } catch (const InputError& error) {
    const InputError::Details details = error.details();
    return Members()
        .add("refusal", std::string_view(error.what()))
        .add("field", std::string_view(details.field))
        .add("option", std::string_view(details.option))
        .list();
  }
  END_RCPP
}

template <Members (*routine)(const Record&)>
R_CallMethodDef method(const char* name) {
  // Any function pointer may be cast to this type, and from it.
  const auto untyped = reinterpret_cast<void (*)()>(&entry<routine>);
  return {name, reinterpret_cast<DL_FUNC>(untyped), 1};
}

}  // namespace
}  // namespace svip::r

extern "C" [[gnu::visibility("default")]] void R_init_svip(DllInfo* library) {
  using namespace svip::r;
  static const R_CallMethodDef methods[] = {method<dense_calibration>("dense_calibration"),
                                            method<sparse_calibration>("sparse_calibration"),
                                            method<graphical_lasso>("graphical_lasso"),
                                            method<pairwise>("pairwise"),
                                            method<positions>("positions"),
                                            method<spectrum>("spectrum"),
                                            method<blas>("blas"),
                                            {}};
  R_registerRoutines(library, nullptr, methods, nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
}
