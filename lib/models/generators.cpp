#include "models/generators.hpp"

#include <algorithm>

#include "linalg/sparse_assembly.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"
#include "support/random.hpp"

namespace svip::detail {
namespace {

void require_numbers(double count) {
  require_memory(sizeof(double) * count, "generating this problem");
}

/// R + R', with R filled row by row.
arma::mat sum_with_transpose(std::size_t n, std::uint64_t seed) {
  require_numbers(3.0 * square(static_cast<double>(n)));
  Random random(seed);
  arma::mat transposed(n, n, arma::fill::none);
  transposed.imbue([&] { return random.uniform(); });
  return transposed + transposed.t();
}

}  // namespace

arma::mat uniform_matrix(std::size_t n, std::uint64_t seed) {
  return 0.5 * sum_with_transpose(n, seed);
}

arma::mat signed_matrix(std::size_t n, std::uint64_t seed) {
  arma::mat matrix = sum_with_transpose(n, seed) - 1.0;
  matrix.diag().ones();
  return matrix;
}

arma::mat factor_matrix(std::size_t n, std::uint64_t seed) {
  constexpr std::size_t days = 500;
  constexpr std::size_t sectors = 10;
  require_numbers(7.0 * square(static_cast<double>(n)));
  Random random(seed);
  arma::mat factors(days, 1 + sectors);
  factors.imbue([&] { return random.normal(); });
  arma::mat returns(days, n, arma::fill::zeros);
  arma::mat seen(days, n, arma::fill::zeros);
  for (std::size_t j = 0; j < n; ++j) {
    const double market = random.uniform(0.3, 1.0);
    const double sector = random.uniform(0.2, 0.8);
    const std::size_t own_sector = 1 + random.below(sectors);
    // A third of the series start late, and each loses a tenth of its days.
    const std::size_t first = random.below(3) == 0 ? random.below(days * 3 / 5) : 0;
    for (std::size_t t = first; t < days; ++t) {
      if (random.uniform() < 0.1) continue;
      seen(t, j) = 1.0;
      returns(t, j) = market * factors(t, 0) + sector * factors(t, own_sector) + random.normal();
    }
  }
  // Entry (i, j) of each: a sum for series i, over the days that it shares with series j.
  const arma::mat count = seen.t() * seen;
  const arma::mat sum = returns.t() * seen;
  const arma::mat spread = arma::square(returns).t() * seen - arma::square(sum) / count;
  arma::mat matrix = returns.t() * returns;
  matrix = (matrix - sum % sum.t() / count) / arma::sqrt(spread % spread.t());
  matrix.diag().ones();
  return arma::symmatl(matrix);
}

PlantedProblem::PlantedProblem(std::size_t n, std::uint64_t seed, Rows kind) {
  if (n < 4) reject("a planted problem needs at least 4 variables, not {}", n);
  require_numbers(60.0 * static_cast<double>(n));
  Random random(seed);
  const std::size_t rows = n / 4;
  SparseAssembly entries;
  entries.reserve(9 * n);
  for (std::size_t i = 0; i < n; ++i) {
    entries.add(i, i, random.uniform(0.1, 1.0));
    for (int count = 0; count < 4; ++count) {
      const std::size_t j = random.below(n);
      const double value = random.uniform(-1.0, 1.0);
      entries.add(i, j, value);
      entries.add(j, i, -value);
    }
  }
  M = entries.to_matrix(n, n);
  const bool has_own = kind == Rows::independent;
  const double reach = has_own ? 0.5 : 1.0;
  for (std::size_t i = 0; i < rows; ++i) {
    if (has_own) entries.add(i, i, 1.0);
    for (int count = 0; count < (has_own ? 5 : 4); ++count) {
      const std::size_t j = random.below(n);
      entries.add(i, j, random.uniform(-reach, reach));
    }
  }
  A = entries.to_matrix(rows, n);

  // f(x) - A' lambda is zero inside the box, and pushes outwards at a bound.
  solution = {arma::vec(n), arma::vec(rows), arma::vec(rows)};
  q.zeros(n);
  for (std::size_t i = 0; i < n; ++i) {
    if ((has_own && i < rows) || i % 2 == 0) {
      solution.x[i] = random.uniform(0.1, 0.9);
    } else {
      solution.x[i] = static_cast<double>(random.below(2));
      q[i] = (1.0 - 2.0 * solution.x[i]) * random.uniform(0.1, 1.0);
    }
  }
  for (std::size_t i = 0; i < rows; ++i) {
    if (i % 2 == 0) solution.lambda[i] = -random.uniform(0.1, 1.0);
    if (i % 2 == 1) solution.y[i] = random.uniform(0.1, 1.0);
  }
  arma::vec product(n);
  M.apply(solution.x, product);
  q -= product;
  A.apply_transpose(solution.lambda, product);
  q += product;
  b.set_size(rows);
  A.apply(solution.x, b);
  b += solution.y;
}

Problem PlantedProblem::problem() const {
  return {.x = {q.n_elem, Operator::affine(M.to_map(), q), Set::box(0.0, 1.0)},
          .y = {b.n_elem, {}, Set::nonnegative()},
          .A = A.to_map(),
          .B = 1.0,
          .b = b};
}

DenoisingProblem::DenoisingProblem(std::size_t side, std::uint64_t seed) {
  if (side < 2) reject("an image needs a side of at least 2 pixels, not {}", side);
  require_numbers(20.0 * square(static_cast<double>(side)));
  Random random(seed);
  arma::mat pixels(side, side, arma::fill::value(0.5));
  for (int patch = 0; patch < 20; ++patch) {
    const std::size_t top = random.below(side);
    const std::size_t left = random.below(side);
    const std::size_t bottom = std::min(side - 1, top + random.below(side / 2));
    const std::size_t right = std::min(side - 1, left + random.below(side / 2));
    pixels.submat(top, left, bottom, right).fill(random.uniform());
  }
  image = arma::vectorise(pixels);
  for (double& pixel : image) pixel += 0.1 * random.normal();

  SparseAssembly entries;
  std::size_t row = 0;
  const auto difference = [&](std::size_t from, std::size_t to) {
    entries.add(row, from, -1.0);
    entries.add(row++, to, 1.0);
  };
  for (std::size_t k = 0; k < image.n_elem; ++k) {
    if ((k + 1) % side != 0) difference(k, k + 1);
    if (k + side < image.n_elem) difference(k, k + side);
  }
  D = entries.to_matrix(row, image.n_elem);
}

Problem DenoisingProblem::problem() const {
  return {.x = {image.n_elem, Operator::least_squares(1.0, image)},
          .y = {D.rows(), Operator::l1(weight)},
          .A = D.to_map(),
          .B = -1.0,
          .b = arma::zeros(D.rows())};
}

}  // namespace svip::detail
