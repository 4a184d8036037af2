#include "cli/wording.hpp"

#include <map>

namespace svip::cli {

InputError in_terms_of_flags(const CalibrateFlags& flags, const InputError& error) {
  const std::map<std::string, std::string> sources{
      {"matrix", flags.input},
      {"lower", "--lower " + flags.lower},
      {"upper", "--upper " + flags.upper},
      {"fixed", "--fixed " + flags.fixed},
      {"weights", "--weights " + flags.weights},
      {"diagonal", "--diagonal"},
      {"keep_zeros", "--keep-zeros"},
      {"start.matrix", "--warm-start " + flags.warm_start},
      {"start.multiplier_factor", "--warm-start " + flags.warm_start},
      {"start.multiplier", "--warm-start " + flags.warm_start}};
  const InputError::Details details = error.details();
  const auto source = sources.find(details.field);
  if (source == sources.end()) return error;
  return {source->second + ": " + details.reason, details};
}

std::string with_advice(const InputError& error) {
  const std::map<std::string, std::string> advice{
      {"missing_is_free", "to let missing entries take any value, use --missing free"},
      {"decimal", "say which is the decimal mark with --decimal comma or --decimal point"},
      {"delimiter", "to say how the table is laid out, use --labels or --delimiter"},
      {"labels",
       "say what has labels with --labels both, --labels rows, --labels columns or --labels none"}};
  const auto found = advice.find(error.details().option);
  return found == advice.end() ? error.what() : error.what() + ("; " + found->second);
}

std::string with_flags(std::string warning) {
  const std::map<std::string, std::string> flags{{"`covariance`", "--covariance"},
                                                 {"`diagonal = keep`", "--diagonal keep"},
                                                 {"`missing_is_free`", "--missing free"}};
  for (const auto& [setting, flag] : flags) {
    for (std::size_t at = 0; (at = warning.find(setting, at)) != std::string::npos;)
      warning.replace(at, setting.size(), flag);
  }
  return warning;
}

std::vector<std::string> in_terms_of_flags(std::vector<std::string> of_reading,
                                           const std::vector<std::string>& of_solving) {
  of_reading.insert(of_reading.end(), of_solving.begin(), of_solving.end());
  for (std::string& warning : of_reading) warning = with_flags(std::move(warning));
  return of_reading;
}

}  // namespace svip::cli
