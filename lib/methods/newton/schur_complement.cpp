#include "methods/newton/schur_complement.hpp"

#include <algorithm>
#include <map>
#include <numbers>

#include "linalg/packed.hpp"

namespace svip::detail {
namespace {

/// How many flops of a dense product one scattered multiplication is worth.
constexpr double scattered_cost = 30.0;

}  // namespace

SchurComplement::SchurComplement(const SparseRows& S, const Range& cone) {
  const std::size_t n = packed_order(cone.size).value_or(0);
  std::map<std::size_t, std::vector<Entry>> by_unknown;
  std::size_t at = cone.offset;
  double remaining = 0.0;
  for (std::uint32_t j = 0; j < n; ++j) {
    for (std::uint32_t i = j; i < n; ++i, ++at) {
      for (std::size_t k = 0; k < S.columns_of(at).size(); ++k, ++remaining) {
        const double value = S.values_of(at)[k] / (i == j ? 2.0 : std::numbers::sqrt2);
        by_unknown[S.columns_of(at)[k]].push_back({i, j, value});
      }
    }
  }
  for (auto& [unknown, entries] : by_unknown) terms_.push_back({unknown, std::move(entries)});
  std::ranges::stable_sort(terms_, std::greater(),
                           [](const Term& term) { return term.entries.size(); });
  for (Term& term : terms_) {
    std::vector<std::uint32_t>& touched = term.support;
    for (const Entry& entry : term.entries)
      touched.insert(touched.end(), {entry.row, entry.column});
    std::ranges::sort(touched);
    touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
    touched.shrink_to_fit();
    const auto support = static_cast<double>(touched.size());
    const double by_product =
        (2.0 * support + 10.0) * square(static_cast<double>(n)) + 2.0 * scattered_cost * remaining;
    const double by_entries = (support + 1.0) * scattered_cost * remaining;
    term.forms_product = by_product < by_entries;
    cost_ += std::min(by_product, by_entries);
    remaining -= static_cast<double>(term.entries.size());
  }
}

void SchurComplement::form(const arma::mat& Y, const arma::mat& Z_inverse, double factor, Span M) {
  const int threads = threads_for(order() * (order() + Y.n_elem) / 4);
  workspaces_.resize(static_cast<std::size_t>(threads));
  for_tasks(workspaces_.size(), threads, [&](std::size_t thread) {
    for (std::size_t t = thread; t < order(); t += workspaces_.size()) {
      form_column(t, Y, Z_inverse, factor, workspaces_[thread], &M[packed_column(order(), t)]);
    }
  });
}

void SchurComplement::form_column(std::size_t t, const arma::mat& Y, const arma::mat& Z_inverse,
                                  double factor, Workspace& work, double* column) const {
  const Term& term = terms_[t];
  const std::size_t n = Y.n_rows;
  const std::size_t width = term.support.size();
  work.position.resize(n);
  work.right.assign(n * width, 0.0);
  work.left.resize(n * width);
  double* const right = work.right.data();
  double* const left = work.left.data();
  for (std::uint32_t k = 0; k < width; ++k) {
    work.position[term.support[k]] = k;
    std::copy_n(Y.colptr(term.support[k]), n, left + k * n);
  }
  const auto add_column = [&](std::size_t to, std::size_t from, double value) {
    double* const sum = right + work.position[to] * n;
    const double* const added = Z_inverse.colptr(from);
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) sum[i] += value * added[i];
  };
  for (const Entry& entry : term.entries) {
    add_column(entry.row, entry.column, entry.value);
    add_column(entry.column, entry.row, entry.value);
  }
  const auto fill_column = [&](const auto& both_ways) {
    for (std::size_t u = t; u < terms_.size(); ++u) {
      double sum = 0.0;
      for (const Entry& entry : terms_[u].entries) {
        sum += entry.value * both_ways(entry.row, entry.column);
      }
      column[u - t] = factor * sum;
    }
  };
  if (!term.forms_product) {
    return fill_column([=](std::size_t i, std::size_t j) {
      double sum = 0.0;
      for (std::size_t k = 0; k < n * width; k += n) {
        sum += left[k + i] * right[k + j] + left[k + j] * right[k + i];
      }
      return sum;
    });
  }
  work.product.resize(n * n);
  arma::mat product(work.product.data(), n, n, false, true);
  product = arma::mat(left, n, width, false, true) * arma::mat(right, n, width, false, true).t();
  fill_column([&](std::size_t i, std::size_t j) { return product.at(i, j) + product.at(j, i); });
}

}  // namespace svip::detail
