#include <algorithm>

#include "io/report/account.hpp"
#include "io/result_json.hpp"

namespace svip::detail {
namespace {

/// Two variables that depend on each other, given all the others.
struct Link {
  std::size_t row;
  std::size_t column;
  double partial_correlation;
};

/// The strongest first.
std::vector<Link> links_of(const arma::mat& K) {
  const arma::vec root = arma::sqrt(K.diag());
  std::vector<Link> links;
  for (std::size_t j = 0; j < K.n_cols; ++j) {
    for (std::size_t i = 0; i < j; ++i) {
      if (K.at(i, j) != 0.0) links.push_back({i, j, -K.at(i, j) / root[i] / root[j]});
    }
  }
  std::ranges::stable_sort(links, std::greater(),
                           [](const Link& link) { return std::abs(link.partial_correlation); });
  return links;
}

void add_links(const std::vector<std::string>& labels, const arma::mat& K, report::Page& page) {
  constexpr std::size_t links_listed = 20;
  const std::size_t n = K.n_rows;
  const std::size_t side = std::min(n, report::heat_map_side);
  arma::mat pixels(side, side, arma::fill::zeros);
  report::Rows rows;
  for (const Link& link : links_of(K)) {
    double& pixel = pixels.at(link.row * side / n, link.column * side / n);
    if (pixel == 0.0) pixel = link.partial_correlation;
    if (rows.size() == links_listed) continue;
    rows.push_back({name_in_report(labels, link.row), name_in_report(labels, link.column),
                    fmt::format("{:+.4f}", link.partial_correlation)});
  }
  page.add_figure("Partial correlations",
                  fmt::format("Each pair's correlation, given all other variables. Rows run down, "
                              "and columns across, from {} to {}.",
                              name_in_report(labels, 0), name_in_report(labels, n - 1)),
                  report::heat_map(arma::symmatu(pixels)));
  if (!rows.empty())
    page.add_table("Strongest links", {"row", "column", "partial correlation"}, rows);
}

}  // namespace

Account account_of(const GraphicalLasso& problem, const PrecisionResult& result) {
  const std::size_t n = problem.covariance.n_rows;
  const std::size_t links = result.valid ? (arma::accu(result.matrix != 0.0) - n) / 2 : 0;
  Account account(result);
  account.facts = {{"input", fmt::format("{0} x {0}", n)}};
  if (result.valid) {
    account.facts.emplace_back(
        "links", fmt::format("{} of {} pairs, in {} component{}", links, n * (n - 1) / 2,
                             result.components, result.components == 1 ? "" : "s"));
    account.facts.emplace_back(
        "objective", fmt::format("{:.10g} (none is below {:.10g})",
                                 result.objective.value_or(arma::datum::nan), result.lower_bound));
    account.add_figures = [&problem, &result](report::Page& page) {
      add_links(problem.labels, result.matrix, page);
    };
  } else {
    account.facts.emplace_back("result", "no valid matrix, so none is written");
  }
  account.add_keys = [&result, n, links](Json& object) {
    object["size"] = n;
    object["valid"] = result.valid;
    object["lower_bound"] = result.lower_bound;
    object["components"] = result.components;
    if (result.valid) object["links"] = links;
    if (result.status == Status::unbounded) object["certificate"] = rows_to_json(result.matrix);
  };
  return account;
}

}  // namespace svip::detail
