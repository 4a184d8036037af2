#include "io/conic_mps.hpp"

#include <algorithm>

#include "io/cone_assembly.hpp"
#include "io/forced_sizes.hpp"
#include "io/text_reader.hpp"
#include "linalg/square_root.hpp"

namespace svip::detail {
namespace {

using RowShape = QuadraticRow::Shape;

/// a'x + x'Qx <= b.
struct QuadraticLimit {
  /// The variables that Q has, in order; it counts them from 0.
  std::vector<std::uint32_t> columns{};
  SparseRows Q{};
  std::vector<std::pair<std::size_t, double>> a{};
  double b = 0.0;
};

QuadraticLimit quadratic_limit(const MpsModel::Curvature& curvature, const SparseRows& A,
                               double sign, double bound) {
  QuadraticLimit limit{.b = sign * bound};
  std::vector<std::uint32_t>& columns = limit.columns;
  for (const auto& [i, j, value] : curvature.entries) columns.insert(columns.end(), {i, j});
  std::ranges::sort(columns);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  const auto local = [&](std::uint32_t j) {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(columns, j) - columns.begin());
  };
  std::vector<SparseRows::Entry> entries;
  for (const auto& [i, j, value] : curvature.entries) {  // exactly symmetric
    entries.push_back({local(i), local(j), 0.5 * sign * value});
    entries.push_back({local(j), local(i), 0.5 * sign * value});
  }
  limit.Q = SparseRows(columns.size(), columns.size(), entries);
  for (std::size_t k = 0; k < A.columns_of(curvature.row).size(); ++k)
    limit.a.emplace_back(A.columns_of(curvature.row)[k], sign * A.values_of(curvature.row)[k]);
  return limit;
}

/// Takes out of Q the entries -t^2 and -y z whose variables are in no other entry.
std::vector<SparseRows::Entry> take_cone_heads(SparseRows& Q) {
  std::vector<SparseRows::Entry> heads;
  std::vector<SparseRows::Entry> rest;
  Q.for_each([&](std::uint32_t i, std::uint32_t j, double value) {
    const bool is_alone = Q.columns_of(i).size() == 1 && Q.columns_of(j).size() == 1;
    if (!is_alone || (i == j && value > 0.0)) return rest.push_back({i, j, value});
    if (i <= j) heads.push_back({i, j, value});
  });
  if (!heads.empty()) Q = SparseRows(Q.rows(), Q.rows(), rest);
  return heads;
}

class ConicConverter {
 public:
  explicit ConicConverter(MpsModel model)
      : model_(std::move(model)),
        program_(model_.program),
        A_(program_.A),
        l_(program_.l),
        u_(program_.u) {
    empty_quadratic_rows();
    sizes_ = forced_sizes(program_);
  }

  ConicMps convert() {
    for (const MpsModel::Curvature& curvature : model_.curvatures) {
      try {
        add_row(curvature);
      } catch (const InputError& error) {
        reject(in_file(model_.file, curvature.line), "the quadratic row {}: {}",
               excerpt(program_.row_names[curvature.row]), error.what());
      }
    }
    for (const MpsModel::Members& cone : model_.cones) {
      cones_.add_cone(cone.kind);
      for (const std::size_t j : cone.columns) add_multiple(j, 1.0);
    }
    return {cones_.join(std::move(program_)), std::move(rows_)};
  }

 private:
  void empty_quadratic_rows() {
    std::vector<bool> is_quadratic(A_.rows());
    for (const MpsModel::Curvature& curvature : model_.curvatures) {
      is_quadratic[curvature.row] = true;
      program_.l[curvature.row] = -infinity;
      program_.u[curvature.row] = infinity;
    }
    SparseAssembly linear;
    A_.for_each([&](std::size_t i, std::size_t j, double value) {
      if (!is_quadratic[i]) linear.add(i, j, value);
    });
    program_.A = linear.build(A_.rows(), A_.columns());
  }

  void add_multiple(std::size_t column, double factor) {
    cones_.add_row();
    cones_.add_term(column, factor);
  }

  void add_row(const MpsModel::Curvature& curvature) {
    constexpr double no_bound = 1e20;  // as in a QuadraticProgram
    const std::size_t i = curvature.row;
    const bool has_lower = l_[i] > -no_bound;
    const bool has_upper = u_[i] < no_bound;
    if (!has_lower && !has_upper) return;
    if (has_lower && has_upper) {
      reject("it is {}, which is not convex; it must be of type L or G, without a range",
             l_[i] == u_[i] ? "an equality" : "bounded on both sides");
    }
    const double sign = has_upper ? 1.0 : -1.0;
    QuadraticLimit limit = quadratic_limit(curvature, A_, sign, has_upper ? u_[i] : l_[i]);
    if (limit.b <= -no_bound) reject("no value meets its bound, {}", sign * limit.b);

    const std::vector<SparseRows::Entry> heads = take_cone_heads(limit.Q);
    const bool is_cone = heads.size() == 1 && limit.a.empty() && limit.b <= 0.0;
    const std::optional<SparseRows> F = square_root(limit.Q);
    if (!F || (!heads.empty() && !is_cone)) {
      reject(
          "it is not convex: its matrix is not {} semidefinite, and it is not a second-order "
          "cone such as x'x - t^2 <= 0 or x'x - 2 y z <= 0",
          has_upper ? "positive" : "negative");
    }
    const std::size_t first = cones_.rows();
    const RowShape shape = is_cone           ? open_with_variables(limit, heads[0])
                           : limit.a.empty() ? open_with_radius(limit)
                                             : open_with_slack(limit);
    rows_.push_back({i, first, shape, sign});
    for (std::size_t k = 0; k < F->rows(); ++k) {
      cones_.add_row();
      for (std::size_t e = 0; e < F->columns_of(k).size(); ++e)
        cones_.add_term(limit.columns[F->columns_of(k)[e]], F->values_of(k)[e]);
    }
  }

  /// 1 or -1, if the variable's bounds leave it one sign.
  [[nodiscard]] double required_sign(std::size_t j) const {
    if (program_.lower[j] >= 0.0) return 1.0;
    if (program_.upper[j] <= 0.0) return -1.0;
    reject("it is not convex, since {} may take either sign; give that column a lower bound of 0",
           excerpt(program_.column_names[j]));
  }

  /// |F x|^2 - b <= c t^2, or <= 2 c y z.
  RowShape open_with_variables(const QuadraticLimit& limit, const SparseRows::Entry& head) {
    const std::size_t y = limit.columns[head.row];
    const std::size_t z = limit.columns[head.column];
    const double y_sign = required_sign(y);
    const double z_sign = required_sign(z);
    if (y_sign * z_sign * head.value > 0.0) {
      reject("it is not convex: the product of {} and {} has the wrong sign for a rotated cone",
             excerpt(program_.column_names[y]), excerpt(program_.column_names[z]));
    }
    const double root = std::sqrt(std::abs(head.value));
    cones_.add_cone(y == z ? Cone::Kind::second_order : Cone::Kind::rotated);
    add_multiple(y, y_sign * root);
    if (y != z) add_multiple(z, z_sign * root);
    if (limit.b < 0.0) cones_.add_row(std::sqrt(-limit.b));
    return y == z ? RowShape::norm : RowShape::hyperbola;
  }

  /// |F x| <= sqrt(b). A negative b keeps its sign, for the solver to prove that nothing is
  /// feasible.
  RowShape open_with_radius(const QuadraticLimit& limit) {
    cones_.add_cone(Cone::Kind::second_order);
    cones_.add_row(std::copysign(std::sqrt(std::abs(limit.b)), limit.b));
    return RowShape::norm;
  }

  /// |F x|^2 <= 2 u v, with u = (b - a'x) / 2v. Any constant v > 0 will do, and the cone is best
  /// conditioned if u is about v at the solution.
  RowShape open_with_slack(const QuadraticLimit& limit) {
    const double v = std::sqrt(0.5 * likely_slack(limit));
    cones_.add_cone(Cone::Kind::rotated);
    cones_.add_row(limit.b / (2.0 * v));
    for (const auto& [j, value] : limit.a) cones_.add_term(j, -value / (2.0 * v));
    cones_.add_row(v);
    return RowShape::parabola;
  }

  /// A guess at b - a'x that follows the units of the row, and not those of the variables.
  [[nodiscard]] double likely_slack(const QuadraticLimit& limit) const {
    double forced = 0.0;   // x'Qx at the sizes that the other rows force
    double depth = 0.0;    // where a'x + x'Qx is least
    double costs = 0.0;    // where q'x + x'Qx is least
    double largest = 0.0;  // at a unit vector
    limit.Q.for_each([&](std::size_t i, std::size_t k, double curvature) {
      if (i != k) return;
      const std::size_t j = limit.columns[i];
      const auto a = std::ranges::lower_bound(limit.a, std::pair(j, -infinity));
      forced += curvature * square(sizes_[j]);
      if (a != limit.a.end() && a->first == j) depth += square(a->second) / (4.0 * curvature);
      costs += square(program_.q[j]) / (4.0 * curvature);
      largest = std::max(largest, curvature);
    });
    double price = 0.0;  // the row's multiplier, if it bounds a variable that is in the objective
    for (const auto& [j, value] : limit.a) price = std::max(price, std::abs(program_.q[j] / value));
    // Expanding |x - c|^2 <= |c|^2 leaves rounding in b.
    const double bound = std::abs(limit.b) > 1e-12 * depth ? std::abs(limit.b) : 0.0;
    const double priced = price > 0.0 ? costs / price / price : 0.0;
    for (const double guess : {std::max(bound, forced), depth, priced, largest}) {
      if (std::isnormal(guess)) return guess;
    }
    return 1.0;
  }

  MpsModel model_;
  QuadraticProgram& program_;
  /// With the quadratic rows still in them.
  SparseRows A_;
  arma::vec l_;
  arma::vec u_;
  arma::vec sizes_;
  ConeAssembly cones_;
  std::vector<QuadraticRow> rows_;
};

}  // namespace

// A row |w|^2 - t^2 <= 0 with multiplier y has s = 2 y (t, -w); one with 2 u v has 2 y (v, u, -w).
arma::vec stated_multipliers(const ConeProgram& program, const std::vector<QuadraticRow>& rows,
                             const ConePoint& point) {
  arma::vec y = point.y;
  if (rows.empty() || y.empty() || point.s.empty()) return y;
  arma::vec entries = program.h;
  if (!point.x.empty()) entries += program.G * point.x;
  for (const auto& [row, first, shape, sign] : rows) {
    double dual = point.s[first];
    double size = std::abs(entries[shape == RowShape::norm ? first : first + 1]);
    if (shape == RowShape::hyperbola) {
      dual += point.s[first + 1];
      size += std::abs(entries[first]);
    }
    y[row] = size > 0.0 ? sign * dual / (2.0 * size) : 0.0;
  }
  return y;
}

ConicMps to_conic_mps(MpsModel model) {
  return ConicConverter(std::move(model)).convert();
}

}  // namespace svip::detail
