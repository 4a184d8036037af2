#include "models/semidefinite/program.hpp"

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

Program::Program(const SemidefiniteProgram& given) : shapes(given.blocks), c(given.c) {
  std::size_t size = 0;
  for (const auto& shape : shapes) {
    places.push_back({size, shape.diagonal ? shape.order : packed_size(shape.order)});
    const std::size_t order = shape.diagonal ? 1 : shape.order;
    for (; size < places.back().end(); size += packed_size(order))
      cones.push_back({{size, packed_size(order)}, order});
  }
  b.zeros(size);
  SparseAssembly columns;
  for (const SemidefiniteProgram::Entry& entry : given.entries) {
    const auto [j, i] = std::minmax(entry.row, entry.column);
    const auto& shape = shapes[entry.block];
    const std::size_t at =
        places[entry.block].offset + (shape.diagonal ? i : packed_column(shape.order, j) + i - j);
    const double value = entry.value * (i == j ? 1.0 : std::numbers::sqrt2);
    if (entry.matrix == 0) b[at] += value;
    if (entry.matrix > 0) columns.add(at, entry.matrix - 1, value);
  }
  set_matrix(columns.to_matrix(size, c.n_elem));
}

void Program::set_matrix(Matrix matrix) {
  A = std::move(matrix);
  column_norms.zeros(c.n_elem);
  A.for_each([&](std::size_t, std::size_t k, double value) { column_norms[k] += value * value; });
  column_norms = arma::sqrt(column_norms.replace(0.0, 1.0));
}

arma::vec Program::pack(const std::vector<arma::mat>& blocks) const {
  arma::vec packed(b.n_elem, arma::fill::zeros);
  if (blocks.empty()) return packed;
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    assign(places[k].of(packed),
           shapes[k].diagonal ? arma::vec(blocks[k]) : pack_symmetric(blocks[k]));
  }
  return packed;
}

std::vector<arma::mat> Program::unpack(const arma::vec& packed) const {
  std::vector<arma::mat> blocks;
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    const arma::vec part = to_vector(places[k].read(packed));
    blocks.push_back(shapes[k].diagonal ? arma::mat(part) : unpack_symmetric(part));
  }
  return blocks;
}

Set Program::cone() const {
  std::vector<std::pair<arma::uword, Set>> parts;
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    const bool is_linear = shapes[k].diagonal || shapes[k].order == 1;
    parts.emplace_back(places[k].size, is_linear ? Set::nonnegative() : Set::psd_cone());
  }
  return Set::product(std::move(parts));
}

arma::vec Program::image(const arma::vec& x) const {
  arma::vec result(b.n_elem, arma::fill::none);
  A.apply(x, result);
  return result;
}

arma::vec Program::pull(const arma::vec& Y) const {
  arma::vec result(c.n_elem, arma::fill::none);
  A.apply_transpose(Y, result);
  return result;
}

}  // namespace svip::detail::semidefinite
