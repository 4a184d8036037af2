#include "models/calibration/variants/gap_equations.hpp"

#include "linalg/blas.hpp"
#include "linalg/vector.hpp"
#include "support/deadline.hpp"

namespace svip::detail::calibration {
namespace {

/// A system of this order takes 200 MB, and a second or two.
constexpr std::size_t most_factorised_cells = 5000;

/// The map d -> M D M at a set of cells, where D is d at those cells and their mirror images.
class Sandwich {
 public:
  Sandwich(const arma::mat& M, std::vector<Cell> cells) : cells_(std::move(cells)) {
    // Only the rows and columns of those cells matter.
    std::vector<arma::uword> variables;
    std::vector<std::size_t> places(M.n_rows, M.n_rows);
    for (Cell& cell : cells_) {
      for (std::size_t* index : {&cell.row, &cell.column}) {
        if (places[*index] == M.n_rows) {
          places[*index] = variables.size();
          variables.push_back(*index);
        }
        *index = places[*index];
      }
    }
    const arma::uvec touched(variables);
    M_ = M.submat(touched, touched);
    left_.set_size(arma::size(M_));
    right_.set_size(arma::size(M_));
  }

  /// In the flops of a matrix product.
  [[nodiscard]] double cost() const { return std::min(dense_cost(), sparse_cost()); }

  [[nodiscard]] double entry(std::size_t a, std::size_t b) const {
    const auto [i, j] = cells_[a];
    const auto [k, l] = cells_[b];
    return (M_.at(i, k) * M_.at(j, l) + M_.at(i, l) * M_.at(j, k)) * (k == l ? 0.5 : 1.0);
  }

  void multiply(const arma::vec& d, arma::vec& image) {
    if (sparse_cost() < dense_cost()) return multiply_by_cells(d, image);
    left_.zeros();
    for (std::size_t c = 0; c < d.n_elem; ++c) {
      const auto [i, j] = cells_[c];
      left_.at(i, j) = left_.at(j, i) = d[c];
    }
    right_ = left_ * M_;
    left_ = M_ * right_;
    for (std::size_t c = 0; c < d.n_elem; ++c) image[c] = left_.at(cells_[c].row, cells_[c].column);
  }

  /// The d with this image, by Cholesky's method. Rounding may make that need a larger diagonal.
  [[nodiscard]] arma::vec solve(arma::vec image) const {
    const std::size_t size = cells_.size();
    // The equations of cells on the diagonal are halved, for symmetry.
    const auto share = [&](std::size_t a) { return cells_[a].row == cells_[a].column ? 0.5 : 1.0; };
    for (std::size_t a = 0; a < size; ++a) image[a] *= share(a);
    arma::mat system(size, size, arma::fill::none);
    for (double ridge = 16.0 * epsilon; ridge < 1.0; ridge *= 100.0) {
      for (std::size_t b = 0; b < size; ++b) {
        for (std::size_t a = b; a < size; ++a) system.at(a, b) = share(a) * entry(a, b);
        system.at(b, b) *= 1.0 + ridge;
      }
      if (blas::solve_definite(size, system.memptr(), image.memptr())) break;
    }
    return image;
  }

 private:
  [[nodiscard]] double dense_cost() const { return 4.0 * std::pow(M_.n_rows, 3); }
  /// Passes over columns run at about a sixth of the speed of a matrix product.
  [[nodiscard]] double sparse_cost() const {
    return 6.0 * 6.0 * static_cast<double>(cells_.size() * M_.n_rows);
  }

  void multiply_by_cells(const arma::vec& d, arma::vec& image) {
    const auto column = [](arma::mat& matrix, std::size_t j) {
      return Span(matrix.colptr(j), matrix.n_rows);
    };
    left_.zeros();
    for (std::size_t c = 0; c < d.n_elem; ++c) {
      const auto [i, j] = cells_[c];
      add_scaled(column(left_, j), d[c], column(M_, i));
      if (i != j) add_scaled(column(left_, i), d[c], column(M_, j));
    }
    right_ = left_.t();
    for (std::size_t c = 0; c < d.n_elem; ++c)
      image[c] = dot(column(M_, cells_[c].row), column(right_, cells_[c].column));
  }

  std::vector<Cell> cells_;
  arma::mat M_;
  arma::mat left_;
  arma::mat right_;
};

/// The cells on and below the diagonal that are not among the free ones.
std::vector<Cell> cells_beside(std::size_t n, const std::vector<Cell>& free) {
  std::vector<bool> is_free(n * n);
  for (const auto& [i, j] : free) is_free[j * n + i] = true;
  std::vector<Cell> others;
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t i = j; i < n; ++i) {
      if (!is_free[j * n + i]) others.push_back({i, j});
    }
  }
  return others;
}

/// D = X (G + L) X, for the L at the other cells that makes D zero there.
arma::vec solve_at_other_cells(const arma::mat& X, const std::vector<Cell>& free,
                               const arma::vec& g) {
  const std::vector<Cell> others = cells_beside(X.n_rows, free);
  arma::mat forces(arma::size(X), arma::fill::zeros);
  const auto with = [&](const std::vector<Cell>& cells, const arma::vec& values,
                        const std::vector<Cell>& wanted) {
    for (std::size_t c = 0; c < cells.size(); ++c) {
      const auto [i, j] = cells[c];
      forces.at(i, j) = forces.at(j, i) = values[c];
    }
    const arma::mat D = X * forces * X;
    arma::vec found(wanted.size());
    for (std::size_t c = 0; c < wanted.size(); ++c)
      found[c] = D.at(wanted[c].row, wanted[c].column);
    return found;
  };
  return with(others, Sandwich(X, others).solve(-with(free, g, others)), free);
}

}  // namespace

arma::vec GapEquations::solve(const arma::mat& X, const arma::mat& K, const std::vector<Cell>& free,
                              const arma::vec& g, double accuracy) {
  const std::size_t count = free.size();
  const std::size_t others = X.n_rows * (X.n_rows + 1) / 2 - count;
  // The equations at the other cells round away the directions in which X is nearly singular.
  constexpr double nearly_singular = 1e5;
  const bool at_free_cells =
      count <= others || (count <= most_factorised_cells && K.diag().max() > nearly_singular);
  const std::size_t fewer = at_free_cells ? count : others;
  const bool may_factorise = fewer <= most_factorised_cells;
  Sandwich hessian(K, free);
  const auto factorise = [&] {
    return at_free_cells ? hessian.solve(g) : solve_at_other_cells(X, free, g);
  };
  // Forming an entry takes as long as some 100 flops of a product.
  const double steps_worth = square(static_cast<double>(fewer)) *
                             (static_cast<double>(fewer) / 3.0 + 50.0) / hessian.cost();
  constexpr double usual_steps = 10.0;
  if (may_factorise && (factorises_ || steps_worth < usual_steps)) return factorise();

  // With every cell free, X D X would be the inverse; it is off by a rank of `others`.
  std::optional<Sandwich> inverse;
  if (count > 2 * others) inverse.emplace(X, free);
  arma::vec diagonal(count);
  for (std::size_t c = 0; c < count; ++c) diagonal[c] = hessian.entry(c, c);

  arma::vec d(count, arma::fill::zeros);
  arma::vec residual = g;
  arma::vec direction(count, arma::fill::zeros);
  arma::vec image(count);
  // Each step is a direction of ascent, so a long search may end early.
  constexpr double most_steps = 500.0;
  const double steps = may_factorise ? std::min(steps_worth, most_steps) : most_steps;
  double last_size = infinity;
  double goal = 0.0;
  for (int step = 0; step < steps && Deadline::current().leaves({}); ++step) {
    if (inverse) {
      inverse->multiply(residual, image);
    } else {
      image = residual / diagonal;
    }
    const double size = dot(residual, image);
    if (step == 0) goal = square(accuracy) * size;
    if (size <= goal) return d;
    direction = image + size / std::exchange(last_size, size) * direction;
    hessian.multiply(direction, image);
    const double curvature = dot(direction, image);
    if (!(curvature > 0.0)) break;
    add_scaled(d, size / curvature, direction);
    add_scaled(residual, -size / curvature, image);
  }
  factorises_ = may_factorise && Deadline::current().leaves({});
  return factorises_ ? factorise() : d;
}

}  // namespace svip::detail::calibration
