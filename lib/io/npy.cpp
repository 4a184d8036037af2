#include "io/npy.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "io/number.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

static_assert(std::endian::native == std::endian::little, "files are written in native byte order");

std::string read_exactly(InputFile& file, std::size_t count) {
  std::string bytes(count, '\0');
  if (file.read(bytes.data(), count) != count)
    reject(in_file(file.name()), "the file is cut short");
  return bytes;
}

/// Also says where it ends.
std::string read_npy_header(InputFile& file, std::size_t& end) {
  if (!file.head().starts_with(npy_magic))
    reject(in_file(file.name()), "it is not a NumPy .npy file");
  const int version = static_cast<unsigned char>(read_exactly(file, 8)[6]);
  if (version < 1 || version > 3)
    reject(in_file(file.name()), ".npy version {} is not supported", version);
  std::uint32_t length = 0;
  const std::string length_bytes = read_exactly(file, version == 1 ? 2 : 4);
  std::memcpy(&length, length_bytes.data(), length_bytes.size());
  if (length > 65535)
    reject(in_file(file.name()), "its header claims {} bytes; the limit is 65535", length);
  end = 8 + length_bytes.size() + length;
  return read_exactly(file, length);
}

/// What follows a key of the header's Python dictionary, up to any of `ends`.
std::string_view header_value(const InputFile& file, std::string_view header, std::string_view key,
                              std::string_view ends) {
  const std::size_t colon = header.find(':', header.find(key));
  if (colon == std::string_view::npos) reject(in_file(file.name()), "its header has no '{}'", key);
  return trimmed(header.substr(colon + 1, header.find_first_of(ends, colon) - colon - 1));
}

template <class Stored>
double decode(const char* bytes) {
  Stored value;
  std::memcpy(&value, bytes, sizeof value);
  return static_cast<double>(value);
}

/// IEEE binary16: a sign, 5 bits of exponent with a bias of 15, and 10 bits of fraction.
double decode_half(const char* bytes) {
  std::uint16_t bits = 0;
  std::memcpy(&bits, bytes, sizeof bits);
  const int exponent = (bits >> 10) & 31;
  const int fraction = bits & 1023;
  const double size = exponent == 31  ? (fraction == 0 ? HUGE_VAL : std::nan(""))
                      : exponent == 0 ? std::ldexp(fraction, -24)
                                      : std::ldexp(1024 + fraction, exponent - 25);
  return (bits >> 15) == 0 ? size : -size;
}

struct ElementType {
  char kind;
  std::size_t width;
  double (*read)(const char*);
};

template <class Stored>
constexpr ElementType element_type(char kind) {
  return {kind, sizeof(Stored), decode<Stored>};
}

/// The header does not say how a long double is laid out; like NumPy, we take this machine's.
constexpr std::array element_types{
    element_type<double>('f'),        element_type<float>('f'),
    element_type<long double>('f'),   ElementType{'f', 2, decode_half},
    element_type<std::int64_t>('i'),  element_type<std::int32_t>('i'),
    element_type<std::int16_t>('i'),  element_type<std::int8_t>('i'),
    element_type<std::uint64_t>('u'), element_type<std::uint32_t>('u'),
    element_type<std::uint16_t>('u'), element_type<std::uint8_t>('u'),
    element_type<std::uint8_t>('b')};

std::array<std::size_t, 2> read_shape(const InputFile& file, std::string_view header) {
  std::vector<std::string_view> sides;
  split_words(header_value(file, header, "shape", ")"), sides, "(,L");
  if (sides.empty() || sides.size() > 2) {
    reject(in_file(file.name()), "the array has {} dimensions; a matrix has 2", sides.size());
  }
  std::array<std::size_t, 2> shape{1, 1};
  for (std::size_t k = 0; k < sides.size(); ++k) {
    const double side = parse_number(sides[k]).value_or(-1.0);
    if (!(side >= 1.0 && side <= SparseRows::max_dimension)) {
      reject(in_file(file.name()), "the array has a side of {}; it must be from 1 to {}",
             excerpt(sides[k]), SparseRows::max_dimension);
    }
    shape[k] = static_cast<std::size_t>(side);
  }
  return shape;
}

}  // namespace

void NpyFormat::decode(std::span<char> bytes, double* values) const {
  for (char* entry = bytes.data(); entry != bytes.data() + bytes.size(); entry += width) {
    if (is_big_endian) std::reverse(entry, entry + width);
    *values++ = read_entry(entry);
  }
}

NpyFormat read_npy_format(InputFile& file, const ShapeCheck& check) {
  std::size_t data_offset = 0;
  const std::string header = read_npy_header(file, data_offset);
  const std::string_view type = header_value(file, header, "descr", ",}");  // such as '<f8'
  const auto* element = std::ranges::find_if(element_types, [&](const ElementType& known) {
    return type.size() > 3 &&
           type.substr(2, type.size() - 3) == fmt::format("{}{}", known.kind, known.width);
  });
  if (element == element_types.end()) {
    reject(in_file(file.name()), "the element type {} is not supported; save it as float64",
           excerpt(type));
  }
  const std::size_t width = element->width;
  const bool by_columns = header_value(file, header, "fortran_order", ",}") == "True";
  const auto [rows, columns] = read_shape(file, header);
  check(rows, columns);
  const double count = static_cast<double>(rows) * static_cast<double>(columns);
  if (count * static_cast<double>(width) > file.size_limit()) {
    reject(in_file(file.name()), "its header claims {} x {} entries, but the file is cut short",
           rows, columns);
  }
  return {rows, columns, by_columns, data_offset, width, type[1] == '>', element->read};
}

arma::mat read_npy(InputFile& file, const ShapeCheck& check) {
  const NpyFormat format = read_npy_format(file, check);
  require_memory(
      2.0 * sizeof(double) * static_cast<double>(format.rows) * static_cast<double>(format.columns),
      file.name());
  constexpr std::size_t chunk = 65536;
  arma::mat values(format.by_columns ? format.rows : format.columns,
                   format.by_columns ? format.columns : format.rows, arma::fill::none);
  for (std::size_t done = 0; done < values.n_elem; done += chunk) {
    std::string bytes =
        read_exactly(file, format.width * std::min<std::size_t>(chunk, values.n_elem - done));
    format.decode(bytes, &values[done]);
  }
  if (!format.by_columns) arma::inplace_trans(values);
  return values;
}

std::string npy_header(std::size_t rows, std::size_t columns) {
  // It is padded so that the data starts at byte 128.
  const std::string dictionary =
      fmt::format("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, {}), }}", rows, columns);
  return fmt::format("{}{}{:<117}\n", npy_magic, std::string_view("\x01\x00\x76\x00", 4),
                     dictionary);
}

void write_npy(OutputFile& file, const arma::mat& values) {
  file.write(npy_header(values.n_rows, values.n_cols));
  arma::rowvec row;
  for (std::size_t i = 0; i < values.n_rows; ++i) {
    row = values.row(i);
    file.write({reinterpret_cast<const char*>(row.memptr()), sizeof(double) * row.n_elem});
  }
}

}  // namespace svip::detail
