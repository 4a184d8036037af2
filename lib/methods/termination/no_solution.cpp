#include "methods/termination/no_solution.hpp"

#include "linalg/term_sizes.hpp"
#include "methods/termination/certificates.hpp"
#include "methods/termination/measures.hpp"

namespace svip::detail {
namespace {

/// With Q(w) = K w + c, d' Q(w) = (K' d)' w + c' d.
class CertificateCheck {
 public:
  CertificateCheck(BoundProblem& problem, const Units& units)
      : problem_(problem),
        units_(units),
        steps_(problem.rows().offset, arma::fill::none),
        pull_(problem.rows().end(), arma::fill::none),
        terms_(pull_.n_elem, arma::fill::none) {
    // A box needs no steps.
    if (problem.x.set().pieces().empty() && problem.y.set().pieces().empty()) return;
    for (std::size_t k = 0; k < steps_.n_elem; ++k) {
      steps_[k] = units.step(k);
    }
  }

  /// Makes d a direction that a certificate may have.
  void restrict(Span d) const {
    for (const BoundProblem::Part& part : problem_.parts()) {
      part.block.set().recede(part.of(d), part.read(steps_));
    }
  }

  bool passes(View d) {
    for (const BoundProblem::Part& part : problem_.parts()) {
      for (const auto& piece : part.block.op().pieces()) {
        if (piece.action->linear() == nullptr && max_norm(piece.read(part.read(d))) > 0.0) {
          return false;
        }
      }
    }
    find_pull(d);
    double largest_value = 0.0;
    double magnitude = 0.0;
    const auto add_constant = [&](double sign, View constant, View along) {
      largest_value += sign * dot(constant, along);
      magnitude +=
          sum_of(along.size(), [=](std::size_t k) { return std::abs(constant[k] * along[k]); });
    };
    for (const BoundProblem::Part& part : problem_.parts()) {
      if (max_norm(part.read(d)) > 0.0) add_constant(1.0, part.block.op().constant(), part.read(d));
    }
    add_constant(-1.0, problem_.b, problem_.rows().read(d));
    // What is only rounding counts as zero, whether its bound is huge or absent.
    double leftover = 0.0;
    for (std::size_t k = 0; k < d.size(); ++k) {
      if (std::abs(pull_[k]) > certificate_accuracy * terms_[k]) continue;
      leftover += std::abs(std::exchange(pull_[k], 0.0)) * units_.of_unknown(k);
    }
    for (const BoundProblem::Part& part : problem_.parts()) {
      BlockSet& set = part.block.set();
      largest_value += set.support(part.of(pull_), part.read(steps_), magnitude);
      // A projection mixes the entries of its range.
      for (const Range& piece : set.pieces()) {
        const Range range{part.offset + piece.offset, piece.size};
        const double largest = largest_of(range.size, [&](std::size_t i) {
          return terms_[range.offset + i] * units_.scale(range.offset + i);
        });
        for (std::size_t k = range.offset; k < range.end(); ++k)
          terms_[k] = largest / units_.scale(k);
      }
    }
    // What is left of K' d must be rounding, and must also rule out every w of a sane size.
    leftover +=
        sum_of(d.size(), [&](std::size_t k) { return std::abs(pull_[k]) * units_.of_unknown(k); });
    return largest_value < -certificate_accuracy * magnitude - sane_size * leftover &&
           largest_of(d.size(), [&](std::size_t k) {
             return relative_error(pull_[k], terms_[k]);
           }) <= certificate_accuracy;
  }

 private:
  /// K' d, and the sizes of its terms.
  void find_pull(View d) {
    const Range rows = problem_.rows();
    pull_.zeros();
    terms_.zeros();
    for (const BoundProblem::Part& part : problem_.parts()) {
      if (max_norm(part.read(d)) > 0.0) {
        part.block.op().apply_transpose(part.read(d), part.of(pull_), part.of(terms_));
        add_product(part.matrix, part.read(d), rows.of(pull_), rows.of(terms_));
      }
      add_transposed_product(part.matrix, rows.read(d), part.of(pull_), part.of(terms_));
    }
    for (double& entry : rows.of(pull_)) entry = -entry;
  }

  BoundProblem& problem_;
  const Units& units_;
  arma::vec steps_;
  arma::vec pull_;
  arma::vec terms_;
};

}  // namespace

std::optional<Point> prove_no_solution(BoundProblem& problem, const Units& units, View direction) {
  CertificateCheck check(problem, units);
  arma::vec unit = units.of_unknowns();
  // Where the map is not affine the certificate is zero; in infinite units, so is any drift.
  for (const BoundProblem::Part& part : problem.parts()) {
    for (const auto& piece : part.block.op().pieces()) {
      if (piece.action->linear() == nullptr) fill(piece.of(part.of(unit)), infinity);
    }
  }
  const std::optional<arma::vec> found = first_clean(borrow(direction), unit, [&](arma::vec& d) {
    check.restrict(d);
    return check.passes(d);
  });
  if (!found) return std::nullopt;
  const auto parts = problem.parts();
  return Point{to_vector(parts[0].read(*found)), to_vector(parts[1].read(*found)),
               to_vector(problem.rows().read(*found))};
}

}  // namespace svip::detail
