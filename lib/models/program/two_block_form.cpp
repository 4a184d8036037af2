#include "models/program/two_block_form.hpp"

#include "linalg/sparse_assembly.hpp"

namespace svip::detail {
namespace {

/// An equality is always active, and bears a much stiffer penalty.
arma::vec penalty_factors(const ConicForm& form, const arma::uvec& copied) {
  const arma::uvec is_equality = form.lower(copied) == form.upper(copied);
  if (!form.cones.empty() && !arma::any(is_equality)) return {};
  return 1.0 + 1e3 * arma::conv_to<arma::vec>::from(is_equality);
}

}  // namespace

TwoBlockForm::TwoBlockForm(const ConicForm& form, const Units& units, bool factorises,
                           const Options& options, Kept& kept)
    : form_(form),
      units_(units),
      copies_bounds_(factorises),
      copied_(find_copied()),
      problem_(state_problem()),
      stage_(problem_, options, kept,
             {.metric = [this] { return metric(); },
              .penalty_factors = factorises ? penalty_factors(form, copied_) : arma::vec()}) {}

arma::uvec TwoBlockForm::find_copied() const {
  const std::size_t n = form_.variables();
  std::vector<arma::uword> copied;
  for (const Range& range : {Range{n, form_.cone_rows().offset - n},
                             Range{0, copies_bounds_ ? n : 0}, form_.cone_rows()}) {
    for (std::size_t k = range.offset; k < range.end(); ++k) {
      if (form_.lower[k] > -infinity || form_.upper[k] < infinity) copied.push_back(k);
    }
  }
  return copied;
}

Problem TwoBlockForm::state_problem() const {
  const std::size_t n = form_.variables();
  const std::size_t size = copied_.n_elem;
  SparseAssembly rows;
  arma::uvec position(form_.size(), arma::fill::value(size));
  for (std::size_t i = 0; i < size; ++i) {
    position[copied_[i]] = i;
    if (copied_[i] < n) rows.add(i, copied_[i], 1.0);
  }
  form_.A.for_each([&](std::size_t i, std::size_t j, double value) {
    if (position[n + i] < size) rows.add(position[n + i], j, value);
  });
  const std::size_t in_cones = form_.cone_rows().size;
  const arma::uvec boxed = copied_.head(size - in_cones);
  return {.x = {n, Operator::affine(form_.P.to_map(), form_.q),
                copies_bounds_ ? Set() : Set::box(form_.lower.head(n), form_.upper.head(n))},
          .y = {size,
                {},
                Set::product({{boxed.n_elem, Set::box(form_.lower(boxed), form_.upper(boxed))},
                              {in_cones, form_.cone_set()}})},
          .A = rows.to_matrix(size, n).to_map(),
          .B = -1.0,
          .b = arma::join_cols(arma::zeros(boxed.n_elem), form_.lower.tail(in_cones))};
}

/// The row of a bound, and each copy, get the stiffness of what they hold.
arma::vec TwoBlockForm::metric() const {
  const arma::vec own = units_.metric();
  const arma::vec stiffness = own.head(form_.variables());
  const arma::vec penalties =
      arma::join_cols(stiffness, 1.0 / own.tail(form_.A.rows())).eval()(copied_);
  return arma::join_cols(stiffness, penalties, 1.0 / penalties);
}

Point TwoBlockForm::to_blocks(const FormPoint& point) const {
  arma::vec values(form_.size());
  form_.constrain(point.x, values);
  values = arma::min(arma::max(values, form_.lower), form_.upper);
  assign(form_.cone_rows().of(values), point.slack);
  return {point.x, values(copied_), -point.y(copied_)};
}

FormPoint TwoBlockForm::from_blocks(const PointView& point) const {
  const std::size_t n = form_.variables();
  const Range cones = form_.cone_rows();
  FormPoint result{to_vector(point.x), arma::zeros(form_.size()),
                   to_vector(point.y.last(cones.size))};
  // The copy in the box shows which bounds are active. Beside a huge bound or a huge cost, even
  // rounding in what should be zero would spoil the gap.
  for (std::size_t i = 0; i < copied_.n_elem; ++i) {
    const std::size_t k = copied_[i];
    if (k < cones.offset && point.y[i] > form_.lower[k] && point.y[i] < form_.upper[k]) continue;
    result.y[k] = -point.lambda[i];
    if (k < n) result.x[k] = point.y[i];
  }
  if (copies_bounds_) return result;
  // A variable's own bound takes up the force that pushes against it.
  arma::vec force(n);
  arma::vec curvature(n);
  form_.pull(result.y, force);
  form_.P.apply(result.x, curvature);
  for (std::size_t j = 0; j < n; ++j) {
    const double balance = -(force[j] + curvature[j] + form_.q[j]);
    if (result.x[j] == form_.pushed_bound(j, balance)) result.y[j] = balance;
  }
  return result;
}

}  // namespace svip::detail
