#include "linalg/chordal/rough_inverse.hpp"

namespace svip::detail::chordal {
namespace {

/// Numbers that would soon be subnormal in single precision become zero, because those are slow.
float narrowed(double value) {
  return std::abs(value) < 1e-30 ? 0.0F : static_cast<float>(value);
}

}  // namespace

RoughInverse::RoughInverse(const ChordalPattern& pattern, std::size_t count)
    : layout_(pattern.layout()), count_(count), blocks_(layout_.side_size()) {
  constexpr std::size_t narrowest = 4;  // one short vector
  const std::size_t pieces = (count + narrowest - 1) / narrowest;
  const std::size_t threads =
      std::min<std::size_t>(pieces, threads_for(blocks_.size() * count / 4));
  const std::size_t height = pattern.largest_clique();
  for (std::size_t k = 0; k < threads; ++k) {
    const std::size_t first = narrowest * (pieces * k / threads);
    const std::size_t width = std::min(count, narrowest * (pieces * (k + 1) / threads)) - first;
    panels_.push_back({first,
                       width,
                       {width, height},
                       std::vector<float>(width * layout_.nodes.items.size()),
                       std::vector<float>(width * height)});
  }
}

void RoughInverse::adopt(const factor::Factors& factors) {
  for_parts(layout_.nodes.size(), threads_for(blocks_.size()),
            [&](int, std::size_t begin, std::size_t end) {
              for (auto s = static_cast<Index>(begin); s < end; ++s) {
                const factor::Node node = layout_.node(s);
                const std::size_t height = node.height;
                const double* L = factors.side(0) + node.offset;
                float* block = &blocks_[node.offset];
                for (std::size_t j = node.width; j-- > 0;) {
                  float* column = block + j * height;
                  for (std::size_t i = j; i < height; ++i)
                    column[i] = i < node.width ? 0.0F : narrowed(-L[i + j * height]);
                  column[j] = narrowed(std::sqrt(factors.reciprocals[node.first + j]));
                  for (std::size_t k = j + 1; k < node.width; ++k) {
                    const float entry = narrowed(L[k + j * height]);
                    for (std::size_t i = k; i < height; ++i)
                      column[i] -= entry * block[i + k * height];
                  }
                }
              }
            });
}

void RoughInverse::substitute(Panel& panel) const {
  float* values = panel.values.data();
  for (Index s = 0; s < layout_.nodes.size(); ++s) {
    const factor::Node node = layout_.node(s);
    float* own = values + node.first * panel.count;
    for (std::size_t k = 0; k < node.width * panel.count; ++k)
      panel.own[k] = std::exchange(own[k], 0.0F);
    panel.kernels.spread(node, &blocks_[node.offset], panel.own.data(), values);
  }
  for (Index s = layout_.nodes.size(); s-- > 0;) {
    const factor::Node node = layout_.node(s);
    std::fill_n(panel.own.begin(), node.width * panel.count, 0.0F);
    panel.kernels.collect(node, &blocks_[node.offset], values, panel.own.data());
    std::copy_n(panel.own.begin(), node.width * panel.count, values + node.first * panel.count);
  }
}

void RoughInverse::apply(View right, Span solution) {
  const std::size_t n = layout_.nodes.items.size();
  const auto threads = static_cast<int>(panels_.size());
  for_tasks(panels_.size(), threads, [&](std::size_t p) {
    Panel& panel = panels_[p];
    for (std::size_t i = 0; i < n; ++i) {
      const double* row = &right[i * count_ + panel.first];
      std::transform(row, row + panel.count, &panel.values[i * panel.count], narrowed);
    }
    substitute(panel);
  });
  // By rows, so that threads write to different cache lines.
  for_parts(n, threads, [&](int, std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      for (const Panel& panel : panels_) {
        std::copy_n(&panel.values[i * panel.count], panel.count,
                    &solution[i * count_ + panel.first]);
      }
    }
  });
}

}  // namespace svip::detail::chordal
