#include "io/result_json.hpp"

#include "io/output_file.hpp"

namespace svip::detail {

Json to_json(const Summary& summary) {
  Json object{{"format", result_format},
              {"status", to_string(summary.status)},
              {"method", summary.method},
              {"iterations", summary.iterations}};
  if (!summary.message.empty()) object["message"] = summary.message;
  if (summary.objective) object["objective"] = *summary.objective;
  object["residuals"] = {{"primal", summary.residuals.primal}, {"dual", summary.residuals.dual}};
  if (summary.residuals.gap) object["residuals"]["gap"] = *summary.residuals.gap;
  object["seconds"]["solve"] = summary.seconds;
  for (const auto& [phase, seconds] : summary.seconds_by_phase) object["seconds"][phase] = seconds;
  object["warnings"] = summary.warnings;
  return object;
}

Json to_json(const arma::vec& values) {
  return Json::array_t(values.begin(), values.end());
}

Json rows_to_json(const arma::mat& values) {
  Json rows = Json::array();
  for (std::size_t i = 0; i < values.n_rows; ++i) rows.push_back(to_json(values.row(i).t()));
  return rows;
}

void write_json(const std::filesystem::path& path, const Json& object) {
  OutputFile file(path);
  const char* opening = "{";
  for (const auto& member : object.items()) {
    file.print("{}\n  \"{}\": ", std::exchange(opening, ","), member.key());
    file.write(member.value().dump(-1, ' ', false, Json::error_handler_t::replace));
  }
  file.write("\n}\n");
  file.commit();
}

}  // namespace svip::detail
