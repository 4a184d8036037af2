#include "io/matrix_file.hpp"

#include "io/csv.hpp"
#include "io/foreign_formats.hpp"
#include "io/npy.hpp"
#include "io/sparse_files.hpp"
#include "io/workbook/workbook_reader.hpp"
#include "io/workbook/workbook_writer.hpp"
#include "linalg/symmetric_eigen.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

enum class Format { csv, tsv, matrix_market, npy, workbook };

Format input_format(const InputFile& file) {
  if (file.head().starts_with(npy_magic)) return Format::npy;
  if (is_workbook(file)) return Format::workbook;
  reject_foreign_format(file);
  const std::string extension = format_extension(file.name());
  if (extension == ".npy") return Format::npy;
  const bool has_banner =
      lower_case(file.head().substr(0, 32)).find("%matrixmarket") != std::string::npos;
  return extension == ".mtx" || has_banner ? Format::matrix_market : Format::csv;
}

Format output_format(const std::filesystem::path& path) {
  const std::string extension = format_extension(path);
  if (extension.empty() || extension == ".csv" || extension == ".txt") return Format::csv;
  if (extension == ".tsv") return Format::tsv;
  if (extension == ".mtx") return Format::matrix_market;
  if (extension == ".npy") return Format::npy;
  if (extension == ".xlsx") return Format::workbook;
  reject(in_file(path.string()), "cannot write the format {}; use .csv, .tsv, .xlsx, .mtx or .npy",
         extension);
}

/// From delimited text or a workbook.
Table read_cell_table(InputFile& file, TableOptions options) {
  options.dialect.may_lack_sheet = options.dialect.may_lack_sheet || options.order != 0;
  Table table = naming_cells(file, [&] { return read_csv(file, options); });
  warn_of_other_sheets(file, table.warnings);
  return table;
}

}  // namespace

void check_table_shape(const InputFile& file, std::size_t rows, std::size_t columns,
                       const TableOptions& options) {
  const bool is_vector = options.shape == Shape::square_or_vector && std::min(rows, columns) == 1;
  if (options.shape != Shape::any && !is_vector && (rows != columns || rows == 0)) {
    reject(in_file(file.name()), "the matrix is {} x {}; it must be square and not empty{}", rows,
           columns, advice_on_shape(rows, columns, options));
  }
}

Table read_table(InputFile& file, const TableOptions& options) {
  const ShapeCheck check = [&](std::size_t rows, std::size_t columns) {
    check_table_shape(file, rows, columns, options);
    if (options.shape != Shape::any && std::min(rows, columns) > max_eigen_order) {
      reject(in_file(file.name()),
             "the matrix is too large: {} x {}, where the limit is order {}{}", rows, columns,
             max_eigen_order,
             options.follows_calibration && is_coordinate_file(file)
                 ? "; to keep it sparse, use --keep-zeros on one process"
                 : "");
    }
    // The leanest calibration holds eight such matrices.
    require_memory(8.0 * sizeof(double) * static_cast<double>(rows) * static_cast<double>(columns),
                   file.name());
  };
  switch (input_format(file)) {
    case Format::npy:
      return {read_npy(file, check)};
    case Format::matrix_market: {
      Table table;
      table.values = read_matrix_market(file, check, &table.omits_entries).to_dense();
      return table;
    }
    default:
      return read_cell_table(file, options);
  }
}

Matrix read_stored_matrix(const std::filesystem::path& path, const ShapeCheck& check) {
  InputFile file(path);
  if (input_format(file) == Format::matrix_market) return read_matrix_market(file, check);
  if (input_format(file) == Format::npy) return Matrix(read_npy(file, check));
  Table table = read_cell_table(file, {.shape = Shape::any});
  check(table.values.n_rows, table.values.n_cols);
  return Matrix(std::move(table.values));
}

void check_matrix_output(const std::filesystem::path& path) {
  output_format(path);
  OutputFile::check(path);
}

void check_output_size(const std::filesystem::path& path, const Table& labels) {
  const std::size_t order = labels.values.n_rows;
  if (output_format(path) == Format::workbook) check_sheet_size(path, order, order, labels);
}

void write_table(const std::filesystem::path& path, const arma::mat& values, const Table& labels,
                 const Presentation& presentation) {
  const Format format = output_format(path);
  OutputFile file(path);
  if (format == Format::npy) {
    write_npy(file, values);
  } else if (format == Format::matrix_market) {
    write_matrix_market(file, values);
  } else if (format == Format::workbook) {
    file.write(workbook_bytes(path, values, labels, presentation));
  } else {
    write_csv(file, values, labels, format == Format::tsv ? '\t' : ',', presentation.decimals);
  }
  file.commit();
}

}  // namespace svip::detail
