#include "cli/wording.hpp"

#include <algorithm>
#include <map>

namespace svip::cli {

std::string with_flags(std::string text) {
  if (text.find('`') == std::string::npos) return text;
  std::map<std::string, std::string> flags{{"output", "-o"},
                                           {"parameters", "the method's parameters"},
                                           {"diagonal = keep", "--diagonal keep"},
                                           {"diagonal = free", "--diagonal free"},
                                           {"diagonal = one", "--diagonal one"},
                                           {"missing_is_free", "--missing free"},
                                           {"complete_missing", "--missing complete"}};
  for (const std::string setting : {"H",
                                    "R",
                                    "S",
                                    "checkpoint",
                                    "constraints",
                                    "covariance",
                                    "decimals",
                                    "diagonal",
                                    "factors",
                                    "fixed",
                                    "json",
                                    "keep_zeros",
                                    "l1",
                                    "labels",
                                    "loadings",
                                    "lower",
                                    "max_iterations",
                                    "method",
                                    "min_eigenvalue",
                                    "observations",
                                    "output_dir",
                                    "published",
                                    "rank",
                                    "relax",
                                    "report",
                                    "sheet",
                                    "shrink_to",
                                    "tolerance",
                                    "upper",
                                    "warm_start",
                                    "weigh_by_overlap",
                                    "weights"}) {
    std::string& flag = flags[setting] = "--" + setting;
    std::ranges::replace(flag, '_', '-');
  }
  for (const auto& [setting, flag] : flags) {
    const std::string quoted = "`" + setting + "`";
    for (std::size_t at = 0; (at = text.find(quoted, at)) != std::string::npos;)
      text.replace(at, quoted.size(), flag);
  }
  return text;
}

std::string with_advice(const InputError& error) {
  const std::map<std::string, std::string> advice{
      {"missing_is_free",
       "to fill gaps for the largest determinant, use --missing complete; to let missing entries "
       "take any value, use --missing free"},
      {"decimal", "say which is the decimal mark with --decimal comma or --decimal point"},
      {"delimiter", "to say how the table is laid out, use --labels or --delimiter"},
      {"labels",
       "say what has labels with --labels both, --labels rows, --labels columns or --labels none"},
      {"sheet", "name one with --sheet"}};
  const auto found = advice.find(error.details().option);
  return with_flags(error.what()) + (found == advice.end() ? "" : "; " + found->second);
}

}  // namespace svip::cli
