#pragma once

#include <utility>
#include <vector>

#include "linalg/sparse_assembly.hpp"
#include "svip/cone.hpp"

namespace svip::detail {

/// Builds the G x + h of a cone program: a cone, then each of its rows, then that row's terms.
class ConeAssembly {
 public:
  void add_cone(Cone::Kind kind) { cones_.push_back({kind, 0}); }
  void add_row(double constant = 0.0) {
    ++cones_.back().size;
    h_.push_back(constant);
  }
  void add_term(std::size_t column, double value) { G_.add(rows() - 1, column, value); }

  [[nodiscard]] std::size_t rows() const { return h_.size(); }

  /// This leaves the assembly empty.
  ConeProgram join(QuadraticProgram quadratic) {
    const std::size_t columns = quadratic.q.n_elem;
    return {.cones = std::exchange(cones_, {}),
            .G = G_.build(rows(), columns),
            .h = arma::vec(std::exchange(h_, {})),
            .quadratic = std::move(quadratic)};
  }

 private:
  std::vector<Cone> cones_;
  SparseAssembly G_;
  std::vector<double> h_;
};

}  // namespace svip::detail
