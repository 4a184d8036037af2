#include "linalg/chordal/clique_sweep.hpp"

namespace svip::detail::chordal {

CliqueSweep::CliqueSweep(const ChordalPattern& pattern, std::size_t rank)
    : layout_(pattern.layout()), rank_(rank), spill_places_(layout_.rows.items.size()) {
  // Enough to make a call of the rule cheap, and little enough for the first-level cache.
  constexpr std::size_t batch_size = 1024;
  const auto batch_from = [&](Index s) {
    const auto slot = std::ranges::lower_bound(layout_.slots, layout_.offsets[s]);
    return Batch{s, static_cast<std::size_t>(slot - layout_.slots.begin())};
  };
  const std::size_t size = layout_.side_size();
  const auto count = static_cast<std::size_t>(threads_for(size * rank / 4));
  Index s = 0;
  for (std::size_t k = 1; k <= count; ++k) {
    Share share{{batch_from(s)}, {rank, pattern.largest_clique()}};
    const auto is_mine = [&] { return layout_.offsets[s] < size * k / count; };
    while (is_mine()) {
      const std::size_t limit = layout_.offsets[s] + batch_size;
      while (is_mine() && layout_.offsets[s] < limit) ++s;
      share.batches.push_back(batch_from(s));
    }
    make_room(share);
    shares_.push_back(std::move(share));
  }
}

void CliqueSweep::make_room(Share& share) {
  std::size_t largest = 0;
  for (std::size_t b = 1; b < share.batches.size(); ++b) {
    largest = std::max<std::size_t>(largest, layout_.offsets[share.batches[b].node] -
                                                 layout_.offsets[share.batches[b - 1].node]);
  }
  share.blocks.resize(largest);
  share.entries.resize(largest);

  const Index first = layout_.rows.starts[share.batches.front().node];
  const Index last = layout_.rows.starts[share.batches.back().node];
  const Index end = layout_.nodes.starts[share.batches.back().node];
  const factor::Indices& rows = layout_.rows.items;
  factor::Indices& spilt = share.spilt_rows;
  std::copy_if(rows.begin() + first, rows.begin() + last, std::back_inserter(spilt),
               [=](Index row) { return row >= end; });
  std::ranges::sort(spilt);
  spilt.erase(std::unique(spilt.begin(), spilt.end()), spilt.end());
  for (Index p = first; p < last; ++p) {
    if (rows[p] >= end)
      spill_places_[p] =
          static_cast<Index>(std::ranges::lower_bound(spilt, rows[p]) - spilt.begin());
  }
  share.spill.resize(spilt.size() * rank_);
}

Span CliqueSweep::pair_up_batch(Share& share, std::size_t b, const double* V) const {
  const Batch from = share.batches[b];
  const Batch to = share.batches[b + 1];
  const Index base = layout_.offsets[from.node];
  for (Index s = from.node; s < to.node; ++s)
    share.kernels.pair_up(layout_.node(s), V, &share.blocks[layout_.offsets[s] - base]);
  const Span entries(share.entries.data(), to.entry - from.entry);
  const Index* slots = &layout_.slots[from.entry];
  for (std::size_t k = 0; k < entries.size(); ++k) entries[k] = share.blocks[slots[k] - base];
  return entries;
}

// X = B + B', where the blocks B hold its lower triangle with half of its diagonal.
void CliqueSweep::multiply_batch(Share& share, std::size_t b, const double* V,
                                 double* product) const {
  const Batch from = share.batches[b];
  const Batch to = share.batches[b + 1];
  const Index base = layout_.offsets[from.node];
  const Index end = layout_.nodes.starts[share.batches.back().node];
  std::fill_n(share.blocks.begin(), layout_.offsets[to.node] - base, 0.0);
  const Index* slots = &layout_.slots[from.entry];
  for (std::size_t k = 0; k < to.entry - from.entry; ++k)
    share.blocks[slots[k] - base] = share.entries[k];

  for (Index s = from.node; s < to.node; ++s) {
    const factor::Node node = layout_.node(s);
    double* block = &share.blocks[node.offset - base];
    for (std::size_t j = 0; j < node.width; ++j) block[j * (node.height + 1)] *= 0.5;
    share.kernels.collect(node, block, V, product + node.first * rank_);
    const double* own = V + node.first * rank_;
    if (node.rows[node.height - 1] < end) {
      share.kernels.spread(node, block, own, product);
      continue;
    }
    const Index* places = &spill_places_[layout_.rows.starts[s]];
    share.kernels.spread_to(node, block, own, [&](std::size_t i) {
      return node.rows[i] < end ? product + node.rows[i] * rank_ : &share.spill[places[i] * rank_];
    });
  }
}

void CliqueSweep::pair_up(View V, Span entries) {
  for_tasks(shares_.size(), static_cast<int>(shares_.size()), [&](std::size_t k) {
    Share& share = shares_[k];
    for (std::size_t b = 0; b + 1 < share.batches.size(); ++b)
      std::ranges::copy(pair_up_batch(share, b, V.data()), &entries[share.batches[b].entry]);
  });
}

double CliqueSweep::multiply(View V, const Rule& rule, Span product) {
  for_tasks(shares_.size(), static_cast<int>(shares_.size()), [&](std::size_t k) {
    Share& share = shares_[k];
    const auto row = [&](const Batch& batch) {
      return product.data() + layout_.nodes.starts[batch.node] * rank_;
    };
    std::fill(row(share.batches.front()), row(share.batches.back()), 0.0);
    std::ranges::fill(share.spill, 0.0);
    share.sum = 0.0;
    for (std::size_t b = 0; b + 1 < share.batches.size(); ++b) {
      share.sum += rule(share.batches[b].entry, pair_up_batch(share, b, V.data()));
      multiply_batch(share, b, V.data(), product.data());
    }
  });
  double sum = 0.0;
  for (const Share& share : shares_) {
    sum += share.sum;
    for (std::size_t p = 0; p < share.spilt_rows.size(); ++p) {
      add_scaled(product.subspan(share.spilt_rows[p] * rank_, rank_), 1.0,
                 View(share.spill).subspan(p * rank_, rank_));
    }
  }
  return sum;
}

}  // namespace svip::detail::chordal
