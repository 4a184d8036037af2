#pragma once

#include <string>
#include <vector>

#include "io/input_file.hpp"
#include "linalg/sparse_rows.hpp"
#include "svip/cone.hpp"

namespace svip::detail {

/// A problem as MPS states it.
struct MpsModel {
  /// The x'Qx that is added to a row. Q is symmetric, and both triangles are listed.
  struct Curvature {
    std::size_t row = 0;
    std::size_t line = 0;  ///< of its heading
    std::vector<SparseRows::Entry> entries{};
  };
  /// Columns that lie in a cone.
  struct Members {
    Cone::Kind kind = Cone::Kind::second_order;
    std::vector<std::size_t> columns{};
  };

  [[nodiscard]] bool needs_cones() const { return !curvatures.empty() || !cones.empty(); }

  std::string file{};
  QuadraticProgram program{};
  /// In the order of their rows.
  std::vector<Curvature> curvatures{};
  std::vector<Members> cones{};
};

/// Fixed and free MPS, with the sections of QPS and those of quadratic and conic constraints.
MpsModel read_mps_file(InputFile& file, std::vector<std::string>& warnings);

/// Throws InputError if the model needs cones.
QuadraticProgram to_quadratic_program(MpsModel model);

}  // namespace svip::detail
