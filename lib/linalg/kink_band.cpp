#include "linalg/kink_band.hpp"

#include <algorithm>
#include <functional>

namespace svip::detail {

KinkBand::KinkBand(std::size_t order, std::size_t size)
    : block_(size),
      vectors_(order, size),
      image_(order, size),
      change_(size, size),
      remainder_(size, size) {}

std::size_t KinkBand::first(const SymmetricEigen<float>& base) const {
  const std::size_t half = size() / 2;
  return std::min<std::size_t>(std::max(base.count(Side::negative), half) - half,
                               base.values().n_elem - size());
}

void KinkBand::find_remainder(const SymmetricEigen<float>& base, const Panel<const float>& image) {
  const std::size_t width = size();
  const float* values = base.values().memptr() + first(base);
  gather_panel(base.basis().some_columns(first(base), width), vectors_.memptr());
  gather_panel(image, image_.memptr());
  change_ = vectors_.t() * image_;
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

void KinkBand::add_remainder(double factor, const Panel<float>& to) {
  image_ = static_cast<float>(factor) * vectors_ * remainder_;
  to.for_own_in_order([&](std::size_t k) {
    std::transform(image_.begin_col(k), image_.end_col(k), to.column(k), to.column(k), std::plus());
  });
}

}  // namespace svip::detail
