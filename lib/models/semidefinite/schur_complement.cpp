#include "models/semidefinite/schur_complement.hpp"

#include <algorithm>
#include <map>
#include <numbers>

namespace svip::detail::semidefinite {
namespace {

/// How many flops of a dense product one scattered multiplication is worth.
constexpr double scattered_cost = 30.0;

}  // namespace

SchurComplement::SchurComplement(const Program& program) : terms_(program.cones.size()) {
  const std::shared_ptr<const SparseRows> rows = program.A.to_rows();
  for (std::size_t index = 0; index < terms_.size(); ++index) {
    const Program::Cone& cone = program.cones[index];
    std::map<std::size_t, std::vector<Entry>> by_variable;
    std::size_t at = cone.offset;
    double remaining = 0.0;
    for (std::uint32_t j = 0; j < cone.order; ++j) {
      for (std::uint32_t i = j; i < cone.order; ++i, ++at) {
        for (std::size_t k = 0; k < rows->columns_of(at).size(); ++k, ++remaining) {
          const double value = rows->values_of(at)[k] / (i == j ? 2.0 : std::numbers::sqrt2);
          by_variable[rows->columns_of(at)[k]].push_back({i, j, value});
        }
      }
    }
    std::vector<Term>& terms = terms_[index];
    for (auto& [variable, entries] : by_variable) terms.push_back({variable, std::move(entries)});
    std::ranges::stable_sort(terms, std::greater(),
                             [](const Term& term) { return term.entries.size(); });
    for (Term& term : terms) {
      std::vector<arma::uword> touched;
      for (const Entry& entry : term.entries)
        touched.insert(touched.end(), {entry.row, entry.column});
      term.support = arma::unique(arma::uvec(touched));
      const auto support = static_cast<double>(term.support.n_elem);
      const double by_product = (2.0 * support + 10.0) * square(static_cast<double>(cone.order)) +
                                2.0 * scattered_cost * remaining;
      const double by_entries = (2.0 * support + 2.0) * scattered_cost * remaining / 2.0;
      term.forms_product = by_product < by_entries;
      cost_ += std::min(by_product, by_entries);
      remaining -= static_cast<double>(term.entries.size());
    }
  }
}

void SchurComplement::add(std::size_t cone, const arma::mat& Y, const arma::mat& S_inverse,
                          arma::mat& M) const {
  const std::vector<Term>& terms = terms_[cone];
  const std::size_t n = Y.n_rows;
  // Each pair of variables is written by one term only, so the terms can run at once.
  const int threads = threads_for(terms.size() * (terms.size() + n * n) / 4);
  for_tasks(static_cast<std::size_t>(threads), threads, [&](std::size_t thread) {
    std::vector<arma::uword> position(n);
    arma::mat right;  // the columns of S^-1 F that are not zero
    arma::mat left;   // the same columns of Y
    arma::mat product;
    for (std::size_t t = thread; t < terms.size(); t += static_cast<std::size_t>(threads)) {
      const Term& term = terms[t];
      for (std::size_t k = 0; k < term.support.n_elem; ++k) position[term.support[k]] = k;
      right.zeros(n, term.support.n_elem);
      for (const Entry& entry : term.entries) {
        right.col(position[entry.row]) += entry.value * S_inverse.col(entry.column);
        right.col(position[entry.column]) += entry.value * S_inverse.col(entry.row);
      }
      left = Y.cols(term.support);
      if (term.forms_product) product = left * right.t();
      const auto both_ways = [&](std::size_t i, std::size_t j) {
        if (term.forms_product) return product.at(i, j) + product.at(j, i);
        double sum = 0.0;
        for (std::size_t k = 0; k < left.n_cols; ++k)
          sum += left.at(i, k) * right.at(j, k) + left.at(j, k) * right.at(i, k);
        return sum;
      };
      for (std::size_t u = t; u < terms.size(); ++u) {
        double sum = 0.0;
        for (const Entry& entry : terms[u].entries)
          sum += entry.value * both_ways(entry.row, entry.column);
        const auto [column, row] = std::minmax(term.variable, terms[u].variable);
        M.at(row, column) += sum;
      }
    }
  });
}

}  // namespace svip::detail::semidefinite
