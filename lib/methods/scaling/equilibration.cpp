#include "methods/scaling/equilibration.hpp"

#include <algorithm>
#include <cmath>

namespace svip::detail {
namespace {

/// An entry this far below the others of its row is what rounding left of a zero.
constexpr double noise_entry = 1e-13;

void fit_ties(const Outline& outline, Span logarithms) {
  for (const TiedRange& range : outline.ties) fit_logarithms(range, logarithms);
}

/// Curtis and Reid's scaling: the D that brings the logarithms of the entries of D K D nearest to 0
/// in least squares, by conjugate gradients.
class LogarithmicFit {
 public:
  /// Leaves out the entries that are below `least` under this scale.
  struct Filter {
    arma::vec scale;
    double least;
  };

  /// The costs, the constants of the rows and the bounds may each count as one more column.
  static constexpr std::size_t anchors = 3;

  /// Those from `first_anchor` on do.
  explicit LogarithmicFit(const Outline& outline, Filter filter = {{}, 0.0},
                          std::size_t first_anchor = anchors)
      : outline_(outline), filter_(std::move(filter)), first_anchor_(first_anchor) {}

  /// Entries that are negligible after a fit may be noise, which has distorted it. Then the fit is
  /// made again without them, and without those that are noise as the problem is stated; the one
  /// that brings more entries near 1 wins.
  [[nodiscard]] arma::vec solve() const {
    const auto near_one = [&](const arma::vec& scale) {
      return count_terms(scale, 1.0 / near, near);
    };
    arma::vec best = fit();
    if (count_terms(best, 0.0, negligible) > 0) {
      arma::vec stated(best.n_elem, arma::fill::zeros);
      outline_.for_each_entry([&](std::size_t k, std::size_t, double value) {
        stated[k] = std::max(stated[k], value);
      });
      stated.head(outline_.variables).zeros();
      stated = 1.0 / stated.replace(0.0, 1.0);
      for (const Filter& filter : {Filter{best, negligible}, Filter{stated, noise_entry}}) {
        arma::vec other = LogarithmicFit(outline_, filter).fit();
        if (near_one(other) > near_one(best)) best = std::move(other);
      }
    }
    return anchored_if_adrift(std::move(best)).head(outline_.size());
  }

 private:
  static constexpr double near = 30.0;
  static constexpr double negligible = 1e-4;

  /// Along a chain such as x_i + 10 x_(i+1), the fit grows geometrically, and scatters the vectors
  /// over many orders. Anchoring it to them then costs the matrix little beside what they gain.
  /// Where the scatter comes from a few huge entries, the matrix would lose more than they gain.
  [[nodiscard]] arma::vec anchored_if_adrift(arma::vec scale) const {
    const Scatter scatter = scatter_of_vectors(scale);
    // The matrix also leaves open how a rotated cone's first two entries share their product.
    const bool is_open = std::ranges::count(outline_.ties, Tie::hyperbolic, &TiedRange::tie) > 0;
    if (scatter.largest < std::log(is_open ? 10.0 : 1e6)) return scale;
    for (std::size_t first = 0; first <= (is_open ? 1 : 0); ++first) {
      arma::vec other = LogarithmicFit(outline_, {{}, 0.0}, first).fit();
      double loss = 0.0;
      for_each_term([&](std::size_t k, std::size_t v, double value) {
        loss += std::abs(std::log(value * other[k] * other[v])) -
                std::abs(std::log(value * scale[k] * scale[v]));
      });
      if (scatter.sum - scatter_of_vectors(other).sum > std::max(3.0 * loss, std::log(near)))
        return other;
    }
    return scale;
  }

  /// The distances of the logarithms from their median.
  struct Scatter {
    double sum = 0.0;
    double largest = 0.0;
  };

  [[nodiscard]] Scatter scatter_of_vectors(const arma::vec& scale) const {
    std::array<std::vector<double>, anchors> logarithms;
    for_each_anchor([&](std::size_t k, std::size_t anchor, double value) {
      logarithms[anchor].push_back(std::log(value * scale[k]));
    });
    Scatter scatter;
    for (std::vector<double>& each : logarithms) {
      const auto middle = each.begin() + std::ssize(each) / 2;
      std::ranges::nth_element(each, middle);
      for (const double logarithm : each) {
        scatter.sum += std::abs(logarithm - *middle);
        scatter.largest = std::max(scatter.largest, std::abs(logarithm - *middle));
      }
    }
    return scatter;
  }

  template <class Visit>
  void for_each_anchor(const Visit& visit) const {
    for (std::size_t k = 0; k < outline_.size(); ++k) {
      if (outline_.constant[k] > 0.0)
        visit(k, k < outline_.variables ? 0 : 1, outline_.constant[k]);
      if (outline_.extent[k] > 0.0) visit(k, 2, 1.0 / outline_.extent[k]);
    }
  }

  [[nodiscard]] std::size_t count_terms(const arma::vec& scale, double least, double most) const {
    std::size_t count = 0;
    for_each_term([&](std::size_t k, std::size_t v, double value) {
      const double size = value * scale[k] * scale[v];
      if (size >= least && size < most) ++count;
    });
    return count;
  }

  [[nodiscard]] arma::vec fit() const {
    const std::size_t size = outline_.size() + outline_.ties.size() + anchors;
    arma::vec residual(size, arma::fill::zeros);
    arma::vec degree = residual;
    double terms = 0.0;
    for_each_term([&](std::size_t k, std::size_t v, double value) {
      const double logarithm = std::log(value);
      residual[k] -= logarithm;
      residual[v] -= logarithm;
      ++degree[k];
      ++degree[v];
      ++terms;
    });
    for (const TiedRange& range : outline_.ties)
      fit_logarithms({{range.offset, range.size}}, degree);  // their mean
    degree.replace(0.0, 1.0);
    // An error that is left after this much work varies slowly along the graph, and does no harm.
    const double most_steps = std::clamp(1e7 / (terms + static_cast<double>(size)), 20.0, 1000.0);
    arma::vec logarithms(size, arma::fill::zeros);
    arma::vec direction = logarithms;
    arma::vec image(size);
    double previous = infinity;
    for (int step = 0; step < most_steps; ++step) {
      fit_ties(outline_, residual);
      image = residual / degree;
      fit_ties(outline_, image);
      if (max_norm(image) < 0.01) break;  // no factor would move by 1%
      const double progress = dot(residual, image);
      direction = image + progress / std::exchange(previous, progress) * direction;
      image.zeros();
      for_each_term([&](std::size_t k, std::size_t v, double) {
        const double sum = direction[k] + direction[v];
        image[k] += sum;
        image[v] += sum;
      });
      const double length = progress / dot(direction, image);
      if (!std::isfinite(length)) break;
      logarithms += length * direction;
      residual -= length * image;
    }
    for (const TiedRange& range : outline_.ties) {
      // Entries in the same units differ by chance, and a congruence that follows them is no help.
      const auto [low, high] = std::ranges::minmax(range.read(logarithms));
      if (high - low < std::log(10.0)) fit_logarithms({{range.offset, range.size}}, logarithms);
    }
    return arma::exp(logarithms);
  }

  /// Calls visit_kept(k, v, value) for each term log(D_k D_v value) of the sum.
  template <class Visit>
  void for_each_term(const Visit& visit_kept) const {
    const auto visit = [&](std::size_t k, std::size_t v, double value) {
      const arma::vec& scale = filter_.scale;
      if (scale.empty() || value * scale[k] * scale[v] >= filter_.least) visit_kept(k, v, value);
    };
    const arma::vec& curvature = outline_.curvature;
    outline_.for_each_entry([&](std::size_t k, std::size_t v, double value) {
      // Between two curved variables an entry says nothing new, and may be negligible.
      if (curvature[k] == 0.0 || curvature[v] == 0.0) visit(k, v, value);
    });
    for (std::size_t k = 0; k < outline_.variables; ++k) {
      if (curvature[k] > 0.0) visit(k, k, curvature[k]);
    }
    if (first_anchor_ < anchors) {
      for_each_anchor([&](std::size_t k, std::size_t anchor, double value) {
        if (anchor >= first_anchor_)
          visit(k, outline_.size() + outline_.ties.size() + anchor, value);
      });
    }
    // The matrix alone may leave a congruence open, so there the constants count as a column.
    for (std::size_t tie = 0; tie < outline_.ties.size(); ++tie) {
      const TiedRange& range = outline_.ties[tie];
      if (range.tie != Tie::congruent) continue;
      for (std::size_t k = range.offset; k < range.end(); ++k) {
        const double constant = std::max(outline_.constant[k], outline_.limit[k]);
        if (constant > 0.0 && curvature[k] == 0.0) visit(k, outline_.size() + tie, constant);
      }
    }
  }

  const Outline& outline_;
  Filter filter_;
  std::size_t first_anchor_;
};

/// The largest entry of each row of D K D. A slack takes the scale of its row, and has no say in
/// it.
arma::vec largest_entries(const Outline& outline, const std::vector<bool>& is_slack,
                          const arma::vec& scale, double least) {
  arma::vec sizes = outline.curvature % arma::square(scale);
  outline.for_each_entry([&](std::size_t k, std::size_t v, double value) {
    if (is_slack[v]) return;
    const double size = value * scale[k] * scale[v];
    if (size < least) return;
    sizes[k] = std::max(sizes[k], size);
    sizes[v] = std::max(sizes[v], size);
  });
  for (const TiedRange& range : outline.ties) raise_to_tie(range, sizes);
  return sizes;
}

void impose_ties(const Outline& outline, arma::vec& scale) {
  if (outline.ties.empty()) return;
  scale = arma::log(scale);
  fit_ties(outline, scale);
  scale = arma::exp(scale);
}

/// If all variables but the slacks are curved, that is their natural scale, and no fit is needed.
arma::vec first_scale(const Outline& outline, const std::vector<bool>& is_slack) {
  arma::vec scale(outline.size(), arma::fill::ones);
  for (std::size_t k = 0; k < outline.variables; ++k) {
    if (is_slack[k]) continue;
    if (outline.curvature[k] == 0.0) return LogarithmicFit(outline).solve();
    scale[k] = 1.0 / std::sqrt(outline.curvature[k]);
  }
  impose_ties(outline, scale);
  const arma::vec sizes = largest_entries(outline, is_slack, scale, 0.0);
  for (std::size_t k = outline.variables; k < outline.size(); ++k) {
    if (sizes[k] == 0.0) return LogarithmicFit(outline).solve();
    scale[k] = 1.0 / sizes[k];
  }
  return scale;
}

}  // namespace

std::vector<bool> find_slacks(const Outline& outline) {
  std::vector<std::uint8_t> uses(outline.size());  // 2 stands for any more than a slack has
  outline.for_each_entry([&](std::size_t k, std::size_t v, double) {
    uses[v] = k >= outline.variables && uses[v] == 0 ? 1 : 2;
    uses[k] = 2;
  });
  std::vector<bool> is_slack(outline.size());
  for (std::size_t k = 0; k < outline.variables; ++k) {
    is_slack[k] = uses[k] == 1 && outline.curvature[k] == 0.0;
  }
  return is_slack;
}

arma::vec equilibrate(const Outline& outline, const std::vector<bool>& is_slack) {
  constexpr int most_passes = 10;  // each halves the logarithm of the error
  arma::vec scale = first_scale(outline, is_slack);
  arma::vec sizes;
  for (int pass = 0; pass < most_passes; ++pass) {
    sizes = largest_entries(outline, is_slack, scale, noise_entry);
    const arma::vec factors = arma::sqrt(sizes + (sizes == 0.0));
    scale /= factors;
    if (factors.min() > 0.7 && factors.max() < 1.4) break;
  }
  // A slack follows its row, unless nothing else gave the row a scale and the slack is tied.
  std::vector<bool> is_tied(outline.size());
  for (const Range& range : outline.ties) {
    std::fill_n(is_tied.begin() + static_cast<std::ptrdiff_t>(range.offset), range.size, true);
  }
  outline.for_each_entry([&](std::size_t k, std::size_t v, double value) {
    if (is_slack[v] && is_tied[v] && sizes[k] == 0.0) scale[k] = 1.0 / (value * scale[v]);
  });
  outline.for_each_entry([&](std::size_t k, std::size_t v, double value) {
    if (is_slack[v]) scale[v] = 1.0 / (value * scale[k]);
  });
  impose_ties(outline, scale);
  return scale;
}

}  // namespace svip::detail
