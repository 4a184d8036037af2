#include "io/spread_files.hpp"

#include <optional>

#include "io/matrix_file.hpp"
#include "io/npy.hpp"
#include "io/shared_file.hpp"
#include "io/state_file.hpp"
#include "io/symmetric_table.hpp"
#include "linalg/cells.hpp"
#include "linalg/packed.hpp"
#include "linalg/symmetric_matrix.hpp"
#include "support/agreement.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

using Path = std::filesystem::path;

/// The whole matrix on the first process, and nothing on the others.
arma::mat collected(const Layout& layout, const arma::mat& own) {
  const std::size_t n = layout.team().is_first() ? layout.order() : 0;
  arma::mat whole(n, n, arma::fill::none);
  gather_panel(Cells::square(own.memptr(), layout), n > 0 ? whole.memptr() : nullptr);
  return whole;
}

/// Own columns, if several processes can read the file in parallel.
std::optional<arma::mat> read_square_npy(const Backend& backend, const Path& path,
                                         std::vector<std::string>& warnings) {
  const Team& team = backend.team();
  if (team.is_solo() || !is_plain_file(team, path, npy_magic)) return std::nullopt;
  NpyFormat format;
  all_or_none(team, [&] {
    InputFile file(path);
    format = read_npy_format(file, [](std::size_t, std::size_t) {});
  });
  if (format.rows != format.columns) return std::nullopt;
  const Layout layout(format.rows, backend);
  SymmetricMatrix values;
  all_or_none(team, [&] {
    require_memory(8.0 * sizeof(double) * static_cast<double>(layout.own_entries()),
                   fmt::format("each process's part of {}", path.string()));
    values = SymmetricMatrix(layout);
    const SharedFile file(path, path.string(), SharedFile::Access::read);
    std::string bytes(format.rows * format.width, '\0');
    for_columns_in_order(layout, [&](std::size_t j) {
      file.read(format.data_offset + j * bytes.size(), std::as_writable_bytes(std::span(bytes)));
      format.decode(bytes, &values.at(0, j));
    });
  });
  if (!format.by_columns) values = SymmetricMatrix::transpose_of(values.cells());
  mirror_triangle(values, path.string(), warnings);
  return std::move(values.own());
}

/// Where column j of the k-th triangle starts, after the header of a state.
std::size_t state_offset(std::size_t n, std::size_t k, std::size_t j) {
  return sizeof(double) * (k * packed_size(n) + packed_column(n, j));
}

CalibrationPoint read_state_together(const Layout& layout, const Path& path) {
  const std::size_t n = layout.order();
  std::array<SymmetricMatrix, 2> parts;
  all_or_none(layout.team(), [&] {
    const std::size_t start = state_header_size(InputFile(path), n);
    const SharedFile file(path, path.string(), SharedFile::Access::read);
    for (std::size_t k = 0; k < parts.size(); ++k) {
      parts[k] = {layout, 0.0};
      for_columns_in_order(layout, [&](std::size_t j) {
        file.read(start + state_offset(n, k, j),
                  std::as_writable_bytes(std::span(&parts[k].at(j, j), n - j)));
      });
    }
  });
  for (SymmetricMatrix& part : parts) part.mirror();
  return {std::move(parts[0].own()), std::move(parts[1].own())};
}

/// A process's columns do not show their matrix's shape, so the library could not word this.
void check_order(const Layout& layout, const Path& path, const arma::mat& own) {
  if (layout.team().is_solo() || own.n_rows == layout.order()) return;
  reject(in_file(path.string()), "it is {0} x {0}, but the matrix is {1} x {1}", own.n_rows,
         layout.order());
}

}  // namespace

arma::mat dealt_out(const Backend& backend, arma::mat whole) {
  const Team& team = backend.team();
  if (team.is_solo()) return whole;
  std::array shape{whole.n_rows, whole.n_cols};
  team.share(shape.data(), shape.size());
  if (shape[0] != shape[1]) {
    whole.reshape(1, shape[0] * shape[1]);
    team.share(whole.memptr(), whole.n_elem);
    return whole;
  }
  SymmetricMatrix own(Layout(shape[0], backend));
  scatter_panel(whole.memptr(), own.panel());
  return std::move(own.own());
}

arma::mat dealt_weights(const Layout& layout, arma::mat whole) {
  if (!layout.team().any(layout.order() == 1 && whole.n_elem == 1))
    return dealt_out(layout.backend(), std::move(whole));
  return arma::mat(1, 1, arma::fill::value(layout.team().sum(arma::accu(whole))));
}

Table read_spread_table(const Backend& backend, const Path& path, InputFile* opened,
                        const TableOptions& options, std::vector<std::string>& warnings,
                        const std::function<void(const Table&, const InputFile&)>& check) {
  if (std::optional<arma::mat> own = read_square_npy(backend, path, warnings))
    return {std::move(*own)};
  Table table;
  on_first(backend.team(), [&] {
    std::optional<InputFile> own;
    InputFile& file = opened != nullptr ? *opened : own.emplace(path);
    table = read_symmetric_table(file, options, warnings);
    check(table, file);
  });
  table.values = dealt_out(backend, std::move(table.values));
  return table;
}

arma::mat read_spread_side_table(const Layout& layout, const Path& path, SideRole role,
                                 const Table& main, const TableOptions& options,
                                 std::vector<std::string>& warnings) {
  if (std::optional<arma::mat> own = read_square_npy(layout.backend(), path, warnings)) {
    check_order(layout, path, *own);
    static_cast<void>(matched_values({}, main, path.string(), warnings));
    inspect_side_values(*own, layout, role, main, path.string(), warnings);
    return std::move(*own);
  }
  arma::mat whole;
  on_first(layout.team(), [&] {
    InputFile file(path);
    whole = read_side_table(file, role, main, options, warnings);
    if (whole.is_square()) check_order(layout, path, whole);
  });
  return role == SideRole::weights ? dealt_weights(layout, std::move(whole))
                                   : dealt_out(layout.backend(), std::move(whole));
}

CalibrationPoint read_spread_start(const Layout& layout, const Path& path, const Table& main,
                                   const TableOptions& options,
                                   std::vector<std::string>& warnings) {
  const Team& team = layout.team();
  if (!team.is_solo() && is_plain_file(team, path, state_header(layout.order())))
    return read_state_together(layout, path);
  if (is_plain_file(team, path, npy_magic))
    return {read_spread_side_table(layout, path, SideRole::start, main, options, warnings)};
  CalibrationPoint whole;
  on_first(team, [&] {
    InputFile file(path);
    whole = is_state_file(file)
                ? read_state(file, layout.order())
                : CalibrationPoint{read_side_table(file, SideRole::start, main, options, warnings)};
    check_order(layout, path, whole.matrix);
  });
  return {dealt_out(layout.backend(), std::move(whole.matrix)),
          dealt_out(layout.backend(), std::move(whole.multiplier))};
}

void check_spread_output(const Layout& layout, const Path& path, bool is_state) {
  if (layout.team().is_solo()) return;
  on_first(layout.team(), [&] {
    if (can_write_together(path) && (is_state || format_extension(path) == ".npy")) return;
    require_memory(
        2.0 * sizeof(double) * square(static_cast<double>(layout.order())),
        fmt::format("{} is not a plain {}file, so one process must write it, which",
                    path == "-" ? "standard output" : path.string(), is_state ? "" : ".npy "));
  });
}

arma::mat changes_from(const arma::mat& input, const arma::mat& result) {
  const Cells cells = Cells::square(input.memptr(), input.n_rows);
  return result - calibration::symmetrised(cells, calibration::mean_of_present).own();
}

void write_spread_result(const calibration::Statement& statement, const Path& path,
                         const arma::mat& own, const Table& labels, Presentation shown) {
  const Layout& layout = statement.layout;
  const Team& team = layout.team();
  const auto write_whole = [&](const arma::mat& input, const arma::mat& result) {
    shown.changes = [&] { return changes_from(input, result); };
    write_table(path, result, labels, shown);
  };
  if (team.is_solo()) return write_whole(statement.problem.matrix, own);
  const std::size_t n = layout.order();
  const std::string header = npy_header(n, n);
  // The file goes by rows, which are the columns.
  const auto write_own = [&](const SharedFile& file) {
    for_columns_in_order(layout, [&](std::size_t j) {
      file.write(header.size() + sizeof(double) * n * j, {own.colptr(layout.local(j)), n});
    });
  };
  if (format_extension(path) == ".npy" && write_together(team, path, header, write_own)) return;
  const arma::mat whole = collected(layout, own);
  const arma::mat input =
      format_extension(path) == ".xlsx" ? collected(layout, statement.problem.matrix) : arma::mat();
  on_first(team, [&] { write_whole(input, whole); });
}

void write_spread_state(const Layout& layout, const Path& path, const CalibrationPoint& own) {
  const Team& team = layout.team();
  if (team.is_solo()) return write_state(path, own);
  const std::size_t n = layout.order();
  const std::string header = state_header(n);
  const auto write_own = [&](const SharedFile& file) {
    for_columns_in_order(layout, [&](std::size_t j) {
      const std::size_t at = layout.index(j, j);
      file.write(header.size() + state_offset(n, 0, j), {own.matrix.memptr() + at, n - j});
      file.write(header.size() + state_offset(n, 1, j), {own.multiplier.memptr() + at, n - j});
    });
  };
  if (write_together(team, path, header, write_own)) return;
  const CalibrationPoint whole{collected(layout, own.matrix), collected(layout, own.multiplier)};
  on_first(team, [&] { write_state(path, whole); });
}

}  // namespace svip::detail
