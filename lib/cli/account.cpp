#include "cli/account.hpp"

#include <numeric>

#include "io/result_json.hpp"

namespace svip::cli {

using detail::Json;
using detail::report::Rows;

Account::Account(const Calibration& problem, std::size_t order, const CalibrationResult& result,
                 const Comparison& comparison, AddCertificate add_certificate)
    : problem_(problem),
      order_(order),
      result_(result),
      comparison_(comparison),
      add_certificate_(std::move(add_certificate)) {
  if (!result.valid) return;
  moves_ = comparison_.largest_moves(20);
  smallest_eigenvalue_ = comparison_.smallest_eigenvalue(result.eigenvalue_floor);
}

Job::Outputs Account::outputs() const {
  return {.point = {},
          .write_result = {},
          .facts = facts(),
          .json = [this] { return json(); },
          .add_figures = [this](detail::report::Page& page) { add_figures(page); }};
}

Rows Account::facts() const {
  Rows facts{
      {"input", fmt::format("{0} x {0}, {1}{2}", order_,
                            result_.unchanged ? "valid: returned unchanged" : "not valid",
                            problem_.covariance ? "; figures are on the correlation scale" : "")}};
  if (!result_.valid) {
    facts.push_back({"result", "no valid matrix, so none is written"});
    return facts;
  }
  if (!result_.unchanged) {
    facts.push_back({"distance", fmt::format("{:.8g} (no valid matrix is nearer than {:.8g})",
                                             result_.distance, result_.lower_bound)});
  }
  if (!moves_.empty()) {
    const Comparison::Move& move = moves_.front();
    facts.push_back({"largest change", fmt::format("({}, {}) from {:.6g} to {:.6g}", name(move.row),
                                                   name(move.column), move.before, move.after)});
  }
  facts.push_back({"smallest eigenvalue", fmt::format("{:.3g}", smallest_eigenvalue_)});
  return facts;
}

Json Account::json() const {
  Json object = detail::to_json(result_);
  object["size"] = order_;
  object["valid"] = result_.valid;
  object["unchanged"] = result_.unchanged;
  object["distance"] = result_.distance;
  object["lower_bound"] = result_.lower_bound;
  object["eigenvalue_floor"] = result_.eigenvalue_floor;
  if (result_.valid) object["smallest_eigenvalue"] = smallest_eigenvalue_;
  if (!moves_.empty()) {
    const Comparison::Move& move = moves_.front();
    object["largest_change"] = {{"row", move.row + 1},
                                {"column", move.column + 1},
                                {"before", move.before},
                                {"after", move.after}};
  }
  if (result_.status == Status::infeasible) {
    for (const arma::uword i : result_.conflict) object["conflict"].push_back(i + 1);
    add_certificate_(object);
  }
  return object;
}

void Account::add_figures(detail::report::Page& page) const {
  if (!result_.valid) return;
  const auto curve = [](const char* title, const arma::vec& spectrum) {
    detail::report::Curve result{
        title, std::vector<double>(spectrum.n_elem), {spectrum.begin(), spectrum.end()}};
    std::iota(result.x.begin(), result.x.end(), 1.0);
    return result;
  };
  if (const arma::vec before = comparison_.spectrum_before(); !before.empty()) {
    page.add_figure(
        "Spectrum",
        "Eigenvalues in ascending order. The axis is linear near zero and logarithmic "
        "away from it.",
        line_chart({curve("before", before), curve("after", comparison_.spectrum_after())},
                   "eigenvalue number", detail::report::Axis::signed_log));
  }
  page.add_figure(
      "Changes",
      fmt::format("Result minus input. Rows run down, and columns across, from {} to {}.", name(0),
                  name(order_ - 1)),
      detail::report::heat_map(comparison_.changes(detail::report::heat_map_side)));
  Rows rows;
  for (const Comparison::Move& move : moves_) {
    rows.push_back({name(move.row), name(move.column), fmt::format("{:.6g}", move.before),
                    fmt::format("{:.6g}", move.after),
                    fmt::format("{:+.3g}", move.after - move.before)});
  }
  if (!rows.empty())
    page.add_table("Entries that moved most", {"row", "column", "before", "after", "change"}, rows);
}

std::string Account::name(std::size_t index) const {
  return problem_.labels.empty() ? std::to_string(index + 1) : problem_.labels[index];
}

}  // namespace svip::cli
