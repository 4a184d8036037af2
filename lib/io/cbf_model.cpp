#include "io/cbf_model.hpp"

#include "io/cone_assembly.hpp"

namespace svip::detail {
namespace {

/// Row k of M x + offset.
struct CbfExpressions {
  const SparseRows& M;
  const arma::vec& offset;

  void append(std::size_t k, ConeAssembly& cones) const {
    cones.add_row(offset[k]);
    const auto columns = M.columns_of(k);
    for (std::size_t e = 0; e < columns.size(); ++e) cones.add_term(columns[e], M.values_of(k)[e]);
  }
};

/// The bounds on u that put u + offset in a linear domain.
std::pair<double, double> linear_bounds(CbfDomain::Kind kind, double offset) {
  using enum CbfDomain::Kind;
  const double limit = 0.0 - offset;  // never -0
  return {kind == nonnegative || kind == zero ? limit : -infinity,
          kind == nonpositive || kind == zero ? limit : infinity};
}

/// |w_i| <= t is a second-order cone of two entries. For the 1-norm each w_i gets a new variable
/// u_i in place of t, and t - sum u_i >= 0. `columns` counts the variables.
void append_norm(const CbfDomain& domain, const CbfExpressions& rows, std::size_t first,
                 std::size_t& columns, ConeAssembly& cones) {
  const bool sums = domain.kind == CbfDomain::Kind::one_norm;
  if (sums || domain.size == 1) {
    cones.add_cone(Cone::Kind::second_order);
    rows.append(first, cones);
    for (std::size_t i = 1; i < domain.size; ++i) cones.add_term(columns + i - 1, -1.0);
  }
  for (std::size_t i = 1; i < domain.size; ++i) {
    cones.add_cone(Cone::Kind::second_order);
    if (sums) {
      cones.add_row();
      cones.add_term(columns++, 1.0);
    } else {
      rows.append(first, cones);
    }
    rows.append(first + i, cones);
  }
}

void append_cones(const std::vector<CbfDomain>& domains, const CbfExpressions& rows,
                  std::size_t& columns, ConeAssembly& cones) {
  using enum CbfDomain::Kind;
  std::size_t first = 0;
  for (const CbfDomain& domain : domains) {
    if (domain.kind == infinity_norm || domain.kind == one_norm) {
      append_norm(domain, rows, first, columns, cones);
    } else if (!domain.is_linear()) {
      cones.add_cone(domain.kind == second_order ? Cone::Kind::second_order
                     : domain.kind == rotated    ? Cone::Kind::rotated
                                                 : Cone::Kind::semidefinite);
      for (std::size_t i = 0; i < domain.size; ++i) rows.append(first + i, cones);
    }
    first += domain.size;
  }
}

/// Calls visit(k, kind) for each entry k that lies in a linear domain.
template <class Visit>
void for_linear_entries(const std::vector<CbfDomain>& domains, const Visit& visit) {
  std::size_t first = 0;
  for (const CbfDomain& domain : domains) {
    for (std::size_t i = 0; domain.is_linear() && i < domain.size; ++i)
      visit(first + i, domain.kind);
    first += domain.size;
  }
}

SparseRows identity_rows(std::size_t n) {
  std::vector<SparseRows::Entry> ones(n);
  for (std::uint32_t j = 0; j < n; ++j) ones[j] = {j, j, 1.0};
  return {n, n, ones};
}

}  // namespace

ConeProgram to_cone_program(const CbfModel& model) {
  std::size_t n = model.columns;
  arma::vec c(n, arma::fill::zeros);
  arma::vec b(model.rows, arma::fill::zeros);
  std::vector<SparseRows::Entry> entries;
  for (const SparseRows::Entry& entry : model.coefficients) {
    if (entry.row == model.rows) c[entry.column] = entry.value;
    if (entry.column == n) b[entry.row] = entry.value;
    if (entry.row < model.rows && entry.column < n) entries.push_back(entry);
  }
  const SparseRows all_rows(model.rows, n, std::exchange(entries, {}));

  ConeAssembly cones;
  append_cones(model.variables, {identity_rows(n), arma::vec(n, arma::fill::zeros)}, n, cones);
  append_cones(model.constraints, {all_rows, b}, n, cones);

  QuadraticProgram linear{.q = arma::resize(c, n, 1),
                          .lower = arma::vec(n, arma::fill::value(-infinity)),
                          .upper = arma::vec(n, arma::fill::value(infinity)),
                          .constant = model.constant,
                          .maximise = model.maximise};
  for_linear_entries(model.variables, [&](std::size_t j, CbfDomain::Kind kind) {
    std::tie(linear.lower[j], linear.upper[j]) = linear_bounds(kind, 0.0);
  });
  SparseAssembly A;
  std::size_t m = 0;
  linear.l = linear.u = arma::vec(model.rows);
  for_linear_entries(model.constraints, [&](std::size_t k, CbfDomain::Kind kind) {
    const auto columns = all_rows.columns_of(k);
    for (std::size_t e = 0; e < columns.size(); ++e) A.add(m, columns[e], all_rows.values_of(k)[e]);
    std::tie(linear.l[m], linear.u[m]) = linear_bounds(kind, b[k]);
    ++m;
  });
  linear.A = A.build(m, n);
  linear.l.resize(m);
  linear.u.resize(m);
  return cones.join(std::move(linear));
}

}  // namespace svip::detail
