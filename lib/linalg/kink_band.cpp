#include "linalg/kink_band.hpp"

#include <algorithm>

namespace svip::detail {

KinkBand::KinkBand(std::size_t size) : block_(size), change_(size, size), remainder_(size, size) {}

std::size_t KinkBand::first(const SymmetricEigen<float>& base) const {
  const std::size_t half = size() / 2;
  return std::min<std::size_t>(std::max(base.count(Side::negative), half) - half,
                               base.values().n_elem - size());
}

void KinkBand::find_remainder(const SymmetricEigen<float>& base, const float* image) {
  const std::size_t width = size();
  const float* values = base.values().memptr() + first(base);
  blas::gemm(blas::Transpose::yes, width, width, base.values().n_elem,
             base.vectors().colptr(first(base)), image, change_.memptr());
  block_.decompose([&](double* matrix) {
    std::copy(change_.begin(), change_.end(), matrix);
    for (std::size_t j = 0; j < width; ++j) matrix[j * (width + 1)] += values[j];
  });
  const double* projected = block_.rebuild(Side::positive);
  for (std::size_t j = 0; j < width; ++j) {
    const double low = values[j];
    for (std::size_t i = j; i < width; ++i) {
      const double high = values[i];
      const double slope = low >= 0.0 ? 1.0 : high < 0.0 ? 0.0 : high / (high - low);
      const double expanded = (i == j ? std::max(low, 0.0) : 0.0) + slope * change_.at(i, j);
      remainder_.at(i, j) = remainder_.at(j, i) =
          static_cast<float>(projected[i + j * width] - expanded);
    }
  }
}

void KinkBand::add_remainder(const SymmetricEigen<float>& base, double factor, float* to) {
  remainder_ *= static_cast<float>(factor);
  blas::gemm(blas::Transpose::no, base.values().n_elem, size(), size(),
             base.vectors().colptr(first(base)), remainder_.memptr(), to, 1.0F);
}

}  // namespace svip::detail
