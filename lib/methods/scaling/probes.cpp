#include "methods/scaling/probes.hpp"

#include "linalg/sparse_assembly.hpp"
#include "linalg/term_sizes.hpp"

namespace svip::detail {
namespace {

double root_mean_square(View u) {
  return norm(u) / std::sqrt(static_cast<double>(u.size()));
}

/// A map may be infinite on the edge of its set, or far out; the solve itself reports real faults.
bool evaluates(MonotoneMap& map, View u, Span value) {
  try {
    map.evaluate(u, value);
    return true;
  } catch (const NumericalFailure&) {
    return false;
  }
}

/// The secants of all parts with values, which share their projections.
void probe_values(Inclusion& block, View rest, const MonotoneMap::Expected& expected,
                  Span curvature) {
  constexpr int rounds = 8;
  const std::size_t size = block.size();
  arma::vec at_rest(size, arma::fill::zeros);
  arma::vec reach = at_rest;
  arma::vec value(size);
  arma::vec point(size);
  const auto within_expected = [&](const Range& range, double length) {
    const double most = root_mean_square(range.read(expected.size));
    return std::max(most > 0.0 ? std::min(length, most) : length,
                    root_mean_square(range.read(expected.least_size)));
  };
  std::vector<const Piece<MonotoneMap>*> parts;
  for (const auto& piece : block.op().pieces()) {
    if (!is_opaque(*piece.action) || !piece.action->traits().has_values) continue;
    if (!evaluates(*piece.action, piece.read(rest), piece.of(at_rest))) continue;
    fill(piece.of(reach), within_expected(piece, 1.0));
    parts.push_back(&piece);
  }
  for (int round = 0; round < rounds && !parts.empty(); ++round) {
    // A bound may block one direction, so they alternate.
    const double side = round % 2 == 0 ? 1.0 : -1.0;
    for (std::size_t i = 0; i < size; ++i) point[i] = rest[i] + side * random_sign(i) * reach[i];
    block.set().project(point);
    std::erase_if(parts, [&](const Piece<MonotoneMap>* part) {
      const double run = distance(part->read(point), part->read(rest));
      if (run == 0.0) return false;
      if (!evaluates(*part->action, part->read(point), part->of(value))) return true;
      const double rise = distance(part->read(value), part->read(at_rest));
      fill(part->of(curvature), rise / run);
      const double own = norm(part->read(at_rest));
      const double factor = own > 0.0 ? std::clamp(std::sqrt(own / rise), 1e-3, 1e3)
                            : max_norm(part->read(expected.size)) > 0.0 ? infinity
                                                                        : 1.0;
      const double length = reach[part->offset];
      const double next = within_expected(*part, factor * length);
      fill(part->of(reach), next);
      return (rise > 0.0 && part->action->linear() != nullptr) ||
             (next < 2.0 * length && length < 2.0 * next);
    });
  }
}

/// A resolvent moves a point in proportion to its step, until the step is 1 / curvature.
double resolvent_curvature(MonotoneMap& map, View rest) {
  constexpr double stride = 100.0;
  constexpr int most_strides = 8;
  arma::vec point(rest.size());
  arma::vec steps(rest.size());
  const auto travel = [&](double step) {
    assign(point, rest);
    try {
      map.resolve(point, steps.fill(step));
    } catch (const NumericalFailure&) {
      return 0.0;  // an iterative resolvent may be too rough at such a step
    }
    return distance(point, rest);
  };
  const auto is_short = [&](double step) {
    return travel(step * stride) > std::sqrt(stride) * travel(step);
  };
  const bool starts_short = is_short(1.0);
  double step = 1.0;
  double curvature = 0.0;
  for (int count = 0; count < most_strides && curvature == 0.0; ++count) {
    step *= starts_short ? stride : 1.0 / stride;
    if (is_short(step) != starts_short) curvature = 1.0 / (starts_short ? step : step * stride);
  }
  travel(1.0);  // the watch on monotonicity compares the next call with this one
  return curvature;
}

}  // namespace

Matrix stand_in_for(const Matrix& matrix) {
  if (matrix.is_stored() || matrix.rows() * matrix.columns() == 0) return matrix;
  arma::vec signs(matrix.columns());
  for (std::size_t j = 0; j < signs.n_elem; ++j) signs[j] = random_sign(j);
  arma::vec image(matrix.rows());
  matrix.apply(signs, image);
  // One vector may by chance be in the null space; a unit vector beside it seldom is too.
  double gain = root_mean_square(image);
  signs[0] *= 3.0;
  matrix.apply(signs, image);
  gain = std::max(gain, 0.5 * root_mean_square(image));
  SparseAssembly entries;
  for (std::size_t k = 0; k < std::max(matrix.rows(), matrix.columns()); ++k) {
    entries.add(k % matrix.rows(), k % matrix.columns(), gain);
  }
  return entries.to_matrix(matrix.rows(), matrix.columns());
}

bool is_opaque(const MonotoneMap& map) {
  return map.traits().calls_user || (map.linear() != nullptr && !map.linear()->matrix.is_stored());
}

arma::vec constant_sizes(Inclusion& block, View rest) {
  arma::vec sizes = block.op().constant();
  for (const auto& piece : block.op().pieces()) {
    const MonotoneMap::Traits& traits = piece.action->traits();
    if (!traits.calls_user || !traits.has_values) continue;
    if (!evaluates(*piece.action, piece.read(rest), piece.of(sizes))) fill(piece.of(sizes), 0.0);
  }
  return arma::abs(sizes);
}

void probe_curvature(Inclusion& block, View rest, const MonotoneMap::Expected& expected,
                     Span curvature) {
  probe_values(block, rest, expected, curvature);
  for (const auto& piece : block.op().pieces()) {
    if (!is_opaque(*piece.action) || piece.action->traits().has_values) continue;
    fill(piece.of(curvature), resolvent_curvature(*piece.action, piece.read(rest)));
  }
}

}  // namespace svip::detail
