#include "io/state_file.hpp"

#include <charconv>

#include "io/output_file.hpp"
#include "io/text_reader.hpp"
#include "linalg/packed.hpp"
#include "linalg/sparse_assembly.hpp"
#include "models/calibration/sparse/sparse_cells.hpp"
#include "models/calibration/sparse/sparse_points.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

constexpr std::string_view state_version = "1";
constexpr std::string_view sparse_state_version = "2";

/// The words of the first line, which must be as many as the version has.
std::vector<std::string_view> header_words(const InputFile& file, std::string_view version,
                                           std::size_t count, std::size_t n) {
  const std::string_view header = file.head().substr(0, file.head().find('\n'));
  std::vector<std::string_view> words;
  split_words(header, words);
  if (words.size() != count || words[2] != version) {
    reject(in_file(file.name()),
           "this release reads states of versions {} and {}, but the file starts with {}",
           state_version, sparse_state_version, excerpt(header));
  }
  if (words[3] != std::to_string(n)) {
    reject(in_file(file.name()), "the state is for {} variables, but the matrix has {}",
           excerpt(words[3]), n);
  }
  return words;
}

std::size_t first_line_size(const InputFile& file) {
  return file.head().substr(0, file.head().find('\n')).size() + 1;
}

void read_state_bytes(InputFile& file, void* to, std::size_t bytes) {
  if (file.read(static_cast<char*>(to), bytes) != bytes)
    reject(in_file(file.name()), "the file is cut short");
}

void skip_first_line(InputFile& file) {
  std::string skipped(first_line_size(file), '\0');
  read_state_bytes(file, skipped.data(), skipped.size());
}

std::size_t state_count(const InputFile& file, std::string_view word) {
  std::size_t count = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), count);
  if (error != std::errc() || end != word.data() + word.size())
    reject(in_file(file.name(), 1), "{} is not a count", excerpt(word));
  return count;
}

}  // namespace

bool is_state_file(const InputFile& file) {
  return file.head().starts_with(state_signature);
}

std::string state_header(std::size_t n) {
  return fmt::format("{}{} {}\n", state_signature, state_version, n);
}

std::size_t state_header_size(const InputFile& file, std::size_t n) {
  header_words(file, state_version, 4, n);
  return first_line_size(file);
}

bool is_sparse_state_file(const InputFile& file) {
  return file.head().starts_with(fmt::format("{}{} ", state_signature, sparse_state_version));
}

SparseCalibrationPoint read_sparse_state(InputFile& file, std::size_t n) {
  const std::vector<std::string_view> words = header_words(file, sparse_state_version, 6, n);
  const std::size_t count = state_count(file, words[4]);
  const std::size_t rank = state_count(file, words[5]);
  const double bytes = sizeof(SparseRows::Entry) * static_cast<double>(count) +
                       sizeof(double) * static_cast<double>(n) * static_cast<double>(rank);
  if (bytes > file.size_limit()) reject(in_file(file.name()), "the file is cut short");
  require_memory(5.0 * bytes, file.name());
  skip_first_line(file);

  SparseAssembly matrix;
  for (std::size_t k = 0; k < count; ++k) {
    SparseRows::Entry entry{};
    read_state_bytes(file, &entry, sizeof(entry));
    if (entry.row >= n || entry.column > entry.row)
      reject(in_file(file.name()), "its entry {} is outside the lower triangle", k + 1);
    matrix.add(entry.row, entry.column, entry.value);
    if (entry.row != entry.column) matrix.add(entry.column, entry.row, entry.value);
  }
  SparseCalibrationPoint point{matrix.build(n, n), arma::mat(n, rank, arma::fill::none)};
  arma::mat& V = point.multiplier_factor;
  if (!V.empty()) read_state_bytes(file, V.memptr(), sizeof(double) * V.n_elem);
  return point;
}

void write_sparse_state(const std::filesystem::path& path, const SparseCalibrationPoint& point) {
  static_assert(sizeof(SparseRows::Entry) == 16);
  std::vector<SparseRows::Entry> entries;
  calibration::for_stored(point.matrix, [&](std::uint32_t i, std::uint32_t j, double value) {
    if (i >= j) entries.push_back({i, j, value});
  });
  const arma::mat& V = point.multiplier_factor;
  OutputFile file(path);
  file.print("{}{} {} {} {}\n", state_signature, sparse_state_version, point.matrix.n_rows,
             entries.size(), V.n_cols);
  for (const SparseRows::Entry& entry : entries)
    file.write({reinterpret_cast<const char*>(&entry), sizeof(entry)});
  for (std::size_t j = 0; j < V.n_cols; ++j)
    file.write({reinterpret_cast<const char*>(V.colptr(j)), sizeof(double) * V.n_rows});
  file.commit();
}

CalibrationPoint read_state(InputFile& file, std::size_t n) {
  if (is_sparse_state_file(file)) return calibration::to_dense_point(read_sparse_state(file, n));
  header_words(file, state_version, 4, n);
  require_memory(2.0 * sizeof(double) * square(static_cast<double>(n)), file.name());
  skip_first_line(file);

  CalibrationPoint point;
  for (arma::mat* matrix : {&point.matrix, &point.multiplier}) {
    matrix->set_size(n, n);
    for (std::size_t j = 0; j < n; ++j)
      read_state_bytes(file, matrix->colptr(j) + j, sizeof(double) * (n - j));
    mirror_lower(n, matrix->memptr());
  }
  return point;
}

void write_state(const std::filesystem::path& path, const CalibrationPoint& point) {
  const std::size_t n = point.matrix.n_rows;
  OutputFile file(path);
  file.write(state_header(n));
  for (const arma::mat* matrix : {&point.matrix, &point.multiplier}) {
    for (std::size_t j = 0; j < n; ++j) {
      file.write({reinterpret_cast<const char*>(matrix->colptr(j) + j), sizeof(double) * (n - j)});
    }
  }
  file.commit();
}

}  // namespace svip::detail
