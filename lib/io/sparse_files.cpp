#include "io/sparse_files.hpp"

#include "io/matrix_file.hpp"
#include "io/state_file.hpp"
#include "io/symmetric_table.hpp"
#include "io/text_reader.hpp"
#include "linalg/symmetric_eigen.hpp"
#include "models/calibration/sparse/sparse_cells.hpp"
#include "models/calibration/sparse/sparse_points.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

using calibration::for_lower_pairs;
using calibration::for_stored;

arma::sp_mat read_coordinate_table(InputFile& file, Shape shape,
                                   std::vector<std::string>& warnings) {
  const ShapeCheck check = [&](std::size_t rows, std::size_t columns) {
    check_table_shape(file, rows, columns, {.shape = shape});
  };
  arma::sp_mat values = read_matrix_market(file, check).to_sparse();
  if (!values.is_square()) return values;
  bool has_upper = false;
  bool has_lower = false;
  for_stored(values, [&](std::size_t i, std::size_t j, double) {
    has_upper = has_upper || i < j;
    has_lower = has_lower || i > j;
  });
  if (has_upper == has_lower) return values;
  warnings.push_back(mirror_warning(file.name(), has_lower));
  return has_lower ? arma::sp_mat(arma::symmatl(values)) : arma::sp_mat(arma::symmatu(values));
}

}  // namespace

bool is_coordinate_file(const InputFile& file) {
  std::string head = lower_case(file.head().substr(0, 256));
  std::erase(head, '\0');  // of UTF-16
  const std::size_t banner = head.find("%matrixmarket");
  return banner < 32 && head.find("coordinate", banner) < head.find('\n', banner);
}

arma::sp_mat read_sparse_symmetric(InputFile& file, std::vector<std::string>& warnings) {
  return read_coordinate_table(file, Shape::square, warnings);
}

arma::sp_mat read_sparse_side_table(InputFile& file, SideRole role, const arma::sp_mat& main,
                                    const TableOptions& options,
                                    std::vector<std::string>& warnings) {
  const Table unlabelled{arma::mat(main.n_rows, 0)};
  if (!is_coordinate_file(file))
    return arma::sp_mat(read_side_table(file, role, unlabelled, options, warnings));
  arma::sp_mat values = read_coordinate_table(
      file, role == SideRole::weights ? Shape::square_or_vector : Shape::square, warnings);
  if (role == SideRole::fixed) values.replace(arma::datum::nan, 0.0);
  if (role == SideRole::fixed || role == SideRole::start || arma::size(values) != arma::size(main))
    return values;

  bool omits_entries = false;
  for_lower_pairs(main, values, [&](std::size_t i, std::size_t j, double entry, double value) {
    omits_entries = omits_entries || (i != j && entry != 0.0 && value == 0.0);
  });
  if (omits_entries) warnings.push_back(unlisted_warning(file.name(), role));
  bool is_even = true;
  for_lower_pairs(values, values.t(),
                  [&](std::size_t i, std::size_t j, double below, double above) {
                    if (!is_even || !is_uneven(above, below)) return;
                    is_even = false;
                    warnings.push_back(asymmetry_warning(file.name(), role, std::to_string(j + 1),
                                                         std::to_string(i + 1), above, below));
                  });
  return values;
}

SparseCalibrationPoint read_sparse_start(InputFile& file, const arma::sp_mat& main,
                                         const TableOptions& options,
                                         std::vector<std::string>& warnings) {
  if (is_sparse_state_file(file)) return read_sparse_state(file, main.n_rows);
  if (is_state_file(file)) return calibration::to_sparse_point(read_state(file, main.n_rows));
  return {read_sparse_side_table(file, SideRole::start, main, options, warnings)};
}

bool names_dense_format(const std::filesystem::path& path) {
  const std::string extension = format_extension(path);
  return !extension.empty() && extension != ".mtx";
}

void check_sparse_output(const std::filesystem::path& path, std::size_t order) {
  if (names_dense_format(path)) check_output_size(path, {arma::mat(order, 0)});
  const double bytes = sizeof(double) * square(static_cast<double>(order));
  if (!names_dense_format(path) ||
      (order <= max_eigen_order && 2.0 * bytes <= memory_limit_bytes()))
    return;
  reject(in_file(path.string()), "a matrix of order {} is too large for a dense format; use .mtx",
         order);
}

void write_sparse_symmetric(const std::filesystem::path& path, const arma::sp_mat& matrix,
                            const Presentation& shown) {
  if (names_dense_format(path)) return write_table(path, arma::mat(matrix), {}, shown);
  std::size_t count = 0;
  for_stored(matrix, [&](std::size_t i, std::size_t j, double) { count += i >= j ? 1 : 0; });
  OutputFile file(path);
  file.print("%%MatrixMarket matrix coordinate real symmetric\n{0} {0} {1}\n", matrix.n_rows,
             count);
  for_stored(matrix, [&](std::size_t i, std::size_t j, double value) {
    if (i < j) return;
    file.print("{} {} ", i + 1, j + 1);
    if (shown.decimals) {
      file.print("{:.{}f}\n", value, *shown.decimals);
    } else {
      file.print("{}\n", value);
    }
  });
  file.commit();
}

}  // namespace svip::detail
