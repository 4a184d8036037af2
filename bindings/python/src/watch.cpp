#include "watch.hpp"

#include <unistd.h>

#include <cmath>

namespace svip::python {
namespace {

/// A look for signals may wait 5 ms for the GIL. This keeps that a small share, and is too short
/// to notice.
constexpr std::chrono::milliseconds between_looks{200};
/// More than a chart has pixels.
constexpr std::size_t longest_history = 2000;
/// Of a record: the iteration, three residuals and the seconds.
constexpr arma::uword history_width = 5;

template <class... Points>
nb::object point_to_python(std::any any) {
  nb::object point = nb::none();
  const auto take = [&](auto* held) {
    if (held != nullptr) point = write(*held);
  };
  (take(std::any_cast<Points>(&any)), ...);
  return point;
}

}  // namespace

Watch::Watch(nb::handle options)
    : options_(from_python<Options>(options)),
      callback_(PyDict_GetItemString(options.ptr(), "callback")) {
  options_.on_progress = [this](const Progress& progress) { return on_progress(progress); };
}

void Watch::begin() {
  last_look_ = std::chrono::steady_clock::now();
  raised_ = nullptr;
  history_.clear();
  history_stride_ = 1;
}

nb::object Watch::finish(nb::object result) {
  if (raised_) std::rethrow_exception(std::exchange(raised_, nullptr));
  arma::mat table(history_width, history_.size(), arma::fill::none);
  double* next = table.memptr();
  for (const Progress& record : history_) {
    const auto& [primal, dual, gap] = record.residuals;
    for (const double number : {static_cast<double>(record.iteration), primal, dual,
                                gap.value_or(arma::datum::nan), record.seconds})
      *next++ = number;
  }
  result["history"] = to_array(std::move(table));
  return result;
}

std::vector<Progress> read_history(nb::handle result) {
  const nb::object stored = result["history"];
  const arma::mat table = stored.is_none() ? arma::mat() : copy_matrix(stored);
  std::vector<Progress> history;
  for (arma::uword k = 0; k < table.n_cols; ++k) {
    const auto gap = std::isnan(table(3, k)) ? std::nullopt : std::optional(table(3, k));
    history.push_back({.iteration = static_cast<std::int64_t>(table(0, k)),
                       .residuals = {table(1, k), table(2, k), gap},
                       .seconds = table(4, k)});
  }
  return history;
}

bool Watch::on_progress(const Progress& progress) {
  if (raised_) return false;
  note(progress);
  if (!callback_.is_valid()) {
    const auto now = std::chrono::steady_clock::now();
    if (now - last_look_ < between_looks) return true;
    last_look_ = now;
    if (gettid() != getpid()) return true;  // Python handles signals only in the main thread
  }
  const nb::gil_scoped_acquire held;
  try {
    if (PyErr_CheckSignals() != 0) nb::raise_python_error();
    return !callback_.is_valid() || call_back(progress);
  } catch (const std::exception&) {
    raised_ = std::current_exception();
    return false;
  }
}

void Watch::note(const Progress& progress) {
  if (history_.size() >= longest_history) {
    history_stride_ *= 2;
    std::erase_if(history_,
                  [&](const Progress& old) { return old.iteration % history_stride_ != 0; });
  }
  if (progress.iteration % history_stride_ == 0)
    history_.push_back({progress.iteration, progress.residuals, progress.seconds});
}

bool Watch::call_back(const Progress& progress) const {
  // Python may keep the function beyond this call.
  const auto under_way = std::make_shared<const Progress*>(&progress);
  const nb::object current = nb::cpp_function([seen = std::weak_ptr(under_way), thread = gettid()] {
    const auto alive = seen.lock();
    if (!alive || gettid() != thread) nb::raise("current() may be called only inside the callback");
    return point_to_python<CalibrationPoint, SparseCalibrationPoint, PrecisionPoint, Point,
                           QuadraticPoint, ConePoint, SemidefinitePoint>((*alive)->current());
  });
  return nb::cast<bool>(
      callback_(progress.iteration, to_python(progress.residuals), progress.seconds, current));
}

}  // namespace svip::python
