#include "io/state_file.hpp"

#include "io/output_file.hpp"
#include "io/text_reader.hpp"
#include "linalg/packed.hpp"

namespace svip::detail {
namespace {

constexpr std::string_view state_version = "1";

}  // namespace

bool is_state_file(const InputFile& file) {
  return file.head().starts_with(state_signature);
}

std::string state_header(std::size_t n) {
  return fmt::format("{}{} {}\n", state_signature, state_version, n);
}

std::size_t state_header_size(const InputFile& file, std::size_t n) {
  const std::string_view header = file.head().substr(0, file.head().find('\n'));
  std::vector<std::string_view> words;
  split_words(header, words);
  if (words.size() != 4 || words[2] != state_version) {
    reject(in_file(file.name()),
           "this release reads states of version {}, but the file starts with {}", state_version,
           excerpt(header));
  }
  if (words[3] != std::to_string(n)) {
    reject(in_file(file.name()), "the state is for {} variables, but the matrix has {}",
           excerpt(words[3]), n);
  }
  return header.size() + 1;
}

CalibrationPoint read_state(InputFile& file, std::size_t n) {
  std::string skipped(state_header_size(file, n), '\0');
  file.read(skipped.data(), skipped.size());

  CalibrationPoint point;
  for (arma::mat* matrix : {&point.matrix, &point.multiplier}) {
    matrix->set_size(n, n);
    for (std::size_t j = 0; j < n; ++j) {
      const std::size_t bytes = sizeof(double) * (n - j);
      if (file.read(reinterpret_cast<char*>(matrix->colptr(j) + j), bytes) != bytes) {
        reject(in_file(file.name()), "the file is cut short");
      }
    }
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
