#include "models/inequality/affine_form.hpp"

#include "linalg/sparse_assembly.hpp"

namespace svip::detail {
namespace {

class FormBuilder final : public Projector::Statement {
 public:
  explicit FormBuilder(BoundProblem& problem)
      : lower_(problem.rows().offset, -infinity),
        upper_(lower_.size(), infinity),
        row_lower_(problem.b.begin(), problem.b.end()),
        row_upper_(row_lower_) {
    for (const BoundProblem::Part& part : problem.parts()) {
      rows_.add(part.matrix, 0, part.offset);
      const arma::vec& offset = part.block.op().offset();
      q_.insert(q_.end(), offset.begin(), offset.end());
    }
    for (const BoundProblem::Part& part : problem.parts()) {
      add_map(part);
      add_set(part);
    }
  }

  ConicForm build() {
    const std::size_t n = q_.size();
    const std::size_t linear = row_lower_.size();
    rows_.add(cone_rows_.to_matrix(cone_lower_.size(), n), linear, 0);
    for (PlacedCone& cone : cones_) cone.offset += n + linear;
    return {
        .P = P_.to_matrix(n, n),
        .is_symmetric = is_symmetric_,
        .q = q_,
        .A = rows_.to_matrix(linear + cone_lower_.size(), n),
        .lower = arma::join_cols(arma::vec(lower_), arma::vec(row_lower_), arma::vec(cone_lower_)),
        .upper = arma::join_cols(arma::vec(upper_), arma::vec(row_upper_),
                                 arma::vec(cone_lower_.size(), arma::fill::value(infinity))),
        .cones = std::move(cones_)};
  }

  void keep_nonnegative() override { fill(piece_.of(lower_), 0.0); }

  void add_row(View normal, double lower, double upper) override {
    for (std::size_t i = 0; i < normal.size(); ++i) {
      rows_.add(row_lower_.size(), piece_.offset + i, normal[i]);
    }
    row_lower_.push_back(lower);
    row_upper_.push_back(upper);
  }

  void keep_in_cone(Cone::Kind kind) override {
    cones_.push_back({{cone_lower_.size(), piece_.size}, kind});
    for (std::size_t i = 0; i < piece_.size; ++i) add_cone_row(i, 0.0);
  }

  void keep_in_ball(double radius, View centre) override {
    if (radius == 0.0) {
      assign(piece_.of(lower_), centre);
      return assign(piece_.of(upper_), centre);
    }
    cones_.push_back({{cone_lower_.size(), piece_.size + 1}, Cone::Kind::second_order});
    cone_lower_.push_back(-radius);
    for (std::size_t i = 0; i < piece_.size; ++i) add_cone_row(i, centre[i]);
  }

 private:
  void add_cone_row(std::size_t i, double lower) {
    cone_rows_.add(cone_lower_.size(), piece_.offset + i, 1.0);
    cone_lower_.push_back(lower);
  }

  void add_map(const BoundProblem::Part& part) {
    const BlockOperator& op = part.block.op();
    P_.add_diagonal(op.slope(), part.offset);
    assign(part.of(q_), op.constant());
    for (const auto& piece : op.pieces()) {
      const MonotoneMap::Linear& linear = *piece.action->linear();
      const std::size_t first = part.offset + piece.offset;
      is_symmetric_ = is_symmetric_ && linear.symmetric;
      if (!linear.squared) {
        P_.add(linear.matrix, first, first);
        continue;
      }
      // M' M u is the force of new variables t = M u, with the cost |t|^2 / 2.
      rows_.add(linear.matrix, row_lower_.size(), first);
      for (std::size_t i = 0; i < linear.matrix.rows(); ++i) {
        P_.add(q_.size(), q_.size(), 1.0);
        rows_.add(row_lower_.size(), q_.size(), -1.0);
        for (auto* zeros : {&q_, &row_lower_, &row_upper_}) zeros->push_back(0.0);
        lower_.push_back(-infinity);
        upper_.push_back(infinity);
      }
    }
  }

  void add_set(const BoundProblem::Part& part) {
    const BlockSet& set = part.block.set();
    if (!set.lower().empty()) {
      assign(part.of(lower_), set.lower());
      assign(part.of(upper_), set.upper());
    }
    for (const auto& piece : set.pieces()) {
      piece_ = {part.offset + piece.offset, piece.size};
      piece.action->state(*this);
    }
  }

  SparseAssembly P_;
  bool is_symmetric_ = true;
  std::vector<double> q_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  SparseAssembly rows_;
  std::vector<double> row_lower_;
  std::vector<double> row_upper_;
  SparseAssembly cone_rows_;
  std::vector<double> cone_lower_;
  std::vector<PlacedCone> cones_;
  /// The variables of the set that is stating itself.
  Range piece_;
};

}  // namespace

bool AffineForm::exists_for(BoundProblem& problem) {
  return std::ranges::all_of(problem.parts(), [](const BoundProblem::Part& part) {
    return part.matrix.is_stored() && part.block.op().is_stored_affine() &&
           !part.block.set().calls_user();
  });
}

AffineForm::AffineForm(BoundProblem& problem, KeptAnalysis& kept)
    : problem_(problem),
      form_(FormBuilder(problem).build()),
      units_(find_units(form_)),
      stage_(form_, units_, kept) {}

arma::vec AffineForm::unknowns_of(const FormPoint& point) const {
  const Range rows = problem_.rows();
  return arma::join_cols(point.x.head(rows.offset),
                         -borrow(View(point.y).subspan(form_.variables(), rows.size)));
}

arma::vec AffineForm::candidate_of(FormPoint point) const {
  // On the central path, distance times force is mu. So this moves nothing by more than sqrt(mu) /
  // 100.
  constexpr double held_share = 1e-4;
  for (std::size_t j = 0; j < form_.variables(); ++j) {
    const double bound = form_.pushed_bound(j, point.y[j]);
    if (std::abs(point.x[j] - bound) < held_share * units_.step(j) * std::abs(point.y[j])) {
      point.x[j] = bound + held_share * units_.step(j) * point.y[j];  // which the projection undoes
    }
  }
  arma::vec unknowns = unknowns_of(point);
  for (const BoundProblem::Part& part : problem_.parts()) part.block.project(part.of(unknowns));
  return unknowns;
}

}  // namespace svip::detail
