#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "io/report/figures.hpp"
#include "linalg/vector.hpp"

namespace svip::detail::report {
namespace {

constexpr int shades = 15;  // on each side of zero

std::string big_endian(std::size_t value) {
  return {static_cast<char>(value >> 24U), static_cast<char>(value >> 16U),
          static_cast<char>(value >> 8U), static_cast<char>(value)};
}

const Bytef* as_bytes(const std::string& text) {
  return reinterpret_cast<const Bytef*>(text.data());
}

std::string png_chunk(const std::string& type, const std::string& data) {
  const std::string body = type + data;
  return big_endian(data.size()) + body + big_endian(crc32_z(0, as_bytes(body), body.size()));
}

/// Blue through white to red.
std::string palette() {
  std::string colours;
  for (int shade = -shades; shade <= shades; ++shade) {
    for (const int full : shade < 0 ? std::array{33, 102, 172} : std::array{178, 24, 43}) {
      colours += static_cast<char>(255 + (full - 255) * std::abs(shade) / shades);
    }
  }
  return colours;
}

/// `pixels` is in [-1, 1].
std::string png_of(const arma::mat& pixels) {
  std::string rows;
  for (std::size_t i = 0; i < pixels.n_rows; ++i) {
    rows += '\0';  // no filter
    for (std::size_t j = 0; j < pixels.n_cols; ++j) {
      rows += static_cast<char>(shades + std::lround(shades * pixels(i, j)));
    }
  }
  uLongf size = compressBound(rows.size());
  std::string packed(size, '\0');
  compress(reinterpret_cast<Bytef*>(packed.data()), &size, as_bytes(rows), rows.size());
  packed.resize(size);
  const std::string eight_bit_palette("\x08\x03\0\0\0", 5);
  return "\x89PNG\r\n\x1a\n" +
         png_chunk("IHDR",
                   big_endian(pixels.n_cols) + big_endian(pixels.n_rows) + eight_bit_palette) +
         png_chunk("PLTE", palette()) + png_chunk("IDAT", packed) + png_chunk("IEND", "");
}

std::string base64(const std::string& bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - at);
    std::uint32_t group = 0;
    for (std::size_t k = 0; k < 3; ++k)
      group = group << 8U | (k < count ? as_bytes(bytes)[at + k] : 0U);
    for (std::size_t k = 0; k < 4; ++k)
      text += k <= count ? digits[group >> (18 - 6 * k) & 63U] : '=';
  }
  return text;
}

}  // namespace

std::string heat_map(const arma::mat& pixels) {
  const double largest = max_norm(pixels);
  if (largest == 0.0 || largest == infinity) return "<p>All are zero.</p>";
  return fmt::format(R"(<img class="map" alt="Heat map" src="data:image/png;base64,{}">)"
                     R"(<p class="scale">&minus;{:.3g} <span></span> +{:.3g}</p>)",
                     base64(png_of(pixels / largest)), largest, largest);
}

}  // namespace svip::detail::report
