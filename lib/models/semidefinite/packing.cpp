#include "models/semidefinite/packing.hpp"

#include "linalg/packed.hpp"
#include "linalg/sparse_assembly.hpp"
#include "linalg/symmetric_eigen.hpp"
#include "support/memory.hpp"

namespace svip::detail::semidefinite {
namespace {

void check_entry(const SemidefiniteProgram& given, std::size_t index) {
  const SemidefiniteProgram::Entry& entry = given.entries[index];
  if (entry.matrix > given.c.n_elem || entry.block >= given.blocks.size()) {
    reject(in_field(fmt::format("entries[{}]", index)),
           "matrix {} or block {} does not exist; there are {} variables and {} blocks",
           entry.matrix, entry.block, given.c.n_elem, given.blocks.size());
  }
  const SemidefiniteProgram::BlockShape& shape = given.blocks[entry.block];
  if (std::max(entry.row, entry.column) >= shape.order ||
      (shape.diagonal && entry.row != entry.column)) {
    reject(in_field(fmt::format("entries[{}]", index)),
           "({}, {}) is outside its {}block of order {}", entry.row, entry.column,
           shape.diagonal ? "diagonal " : "", shape.order);
  }
  if (!std::isfinite(entry.value))
    reject(in_field(fmt::format("entries[{}]", index)), "the value is {}; it must be finite",
           entry.value);
}

}  // namespace

void check_program(const SemidefiniteProgram& given, const std::vector<arma::mat>& blocks) {
  const auto& shapes = given.blocks;
  static_cast<void>(Place{{0, given.c.n_elem}, ""}.expand(given.c, "c"));
  if (given.c.empty() || shapes.empty())
    reject(in_field(given.c.empty() ? "c" : "blocks"), "a program needs a variable and a block");
  double numbers = 0.0;
  for (const auto& shape : shapes) {
    if (shape.order == 0) reject(in_field("blocks"), "an order is 0; each must be at least 1");
    if (!shape.diagonal) require_eigen_order(shape.order);
    numbers += static_cast<double>(shape.order) *
               (shape.diagonal ? 8.0 : static_cast<double>(shape.order));
  }
  require_memory(40.0 * sizeof(double) * numbers, "the program");
  for (std::size_t index = 0; index < given.entries.size(); ++index) check_entry(given, index);

  if (blocks.empty()) return;
  if (blocks.size() != shapes.size())
    reject(in_field("start.Y"), "it has {} blocks, but {} are needed", blocks.size(),
           shapes.size());
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    const std::size_t columns = shapes[k].diagonal ? 1 : shapes[k].order;
    if (blocks[k].n_rows != shapes[k].order || blocks[k].n_cols != columns ||
        !blocks[k].is_finite()) {
      reject(in_field("start.Y"), "block {} must be {} x {}, and finite", k + 1, shapes[k].order,
             columns);
    }
  }
}

Packing::Packing(const SemidefiniteProgram& given, bool keeps_order)
    : given_(given), places_(given.blocks.size()), size_(given.c.n_elem) {
  for (const bool as_rows : {true, false}) {
    for (std::size_t k = 0; k < places_.size(); ++k) {
      const auto& shape = given.blocks[k];
      const bool is_linear = shape.diagonal || shape.order == 1;
      if (as_rows != (is_linear && !keeps_order)) continue;
      places_[k] = {size_, is_linear ? shape.order : packed_size(shape.order)};
      if (!is_linear) cones_.push_back({places_[k], Cone::Kind::semidefinite});
      for (std::size_t i = 0; is_linear && !as_rows && i < shape.order; ++i) {
        cones_.push_back({{size_ + i, 1}, Cone::Kind::second_order});
      }
      size_ = places_[k].end();
    }
  }
}

Program Packing::program() const {
  const std::size_t n = given_.c.n_elem;
  arma::vec lower(size_, arma::fill::zeros);
  lower.head(n).fill(-infinity);
  SparseAssembly columns;
  columns.reserve(given_.entries.size());
  for (const SemidefiniteProgram::Entry& entry : given_.entries) {
    const auto [j, i] = std::minmax(entry.row, entry.column);
    const auto& shape = given_.blocks[entry.block];
    const std::size_t at =
        places_[entry.block].offset + (shape.diagonal ? i : packed_column(shape.order, j) + i - j);
    const double value = entry.value * (i == j ? 1.0 : std::numbers::sqrt2);
    if (entry.matrix == 0) lower[at] += value;
    if (entry.matrix > 0) columns.add(at - n, entry.matrix - 1, value);
  }
  return {.form = {.P = Matrix(0.0, n, n),
                   .q = given_.c,
                   .A = columns.to_matrix(size_ - n, n),
                   .lower = std::move(lower),
                   .upper = arma::vec(size_, arma::fill::value(infinity)),
                   .cones = cones_},
          .is_sdpa = true};
}

arma::vec Packing::pack(const std::vector<arma::mat>& blocks) const {
  arma::vec y(size_, arma::fill::zeros);
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    add_scaled(places_[k].of(y), -1.0,
               given_.blocks[k].diagonal ? arma::vec(blocks[k]) : pack_symmetric(blocks[k]));
  }
  return y;
}

std::vector<arma::mat> Packing::unpack(const arma::vec& y) const {
  std::vector<arma::mat> blocks;
  for (std::size_t k = 0; k < places_.size(); ++k) {
    const arma::vec part = 0.0 - borrow(places_[k].read(y));
    blocks.push_back(given_.blocks[k].diagonal ? arma::mat(part) : unpack_symmetric(part));
  }
  return blocks;
}

}  // namespace svip::detail::semidefinite
