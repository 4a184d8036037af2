// Files, and the helpers that prepare a problem's matrices.

#include "module.hpp"

namespace svip::python {
namespace {

using Path = std::filesystem::path;
using Labels = std::vector<std::string>;

Path path_of(const nb::bytes& name) {
  return from_python<std::string>(name);
}

template <class Read>
void bind_table_reader(nb::module_& module, const char* name,
                       Read (*read_file)(const Path&, const TableFormat&)) {
  module.def(name, [read_file](const nb::bytes& file, const nb::dict& layout) {
    const Path path = path_of(file);
    const auto format = from_python<TableFormat>(layout);
    return to_python(without_gil([&] { return read_file(path, format); }));
  });
}

/// Each returns the problem and the reader's warnings.
template <class Read>
void bind_problem_reader(nb::module_& module, const char* name,
                         Read (*read_file)(const Path&, Labels*)) {
  module.def(name, [read_file](const nb::bytes& file) {
    const Path path = path_of(file);
    Labels warnings;
    const nb::object problem = to_python(without_gil([&] { return read_file(path, &warnings); }));
    return nb::make_tuple(problem, write(warnings));
  });
}

void bind_files(nb::module_& module) {
  bind_table_reader<LabelledMatrix>(module, "read_matrix", read_matrix_as);
  bind_table_reader(module, "read_observations", read_observations);
  bind_table_reader(module, "read_constraints", read_constraints);
  bind_problem_reader(module, "read_mps", read_mps);
  bind_problem_reader(module, "read_cone_program", read_cone_program);
  bind_problem_reader(
      module, "read_sdpa", +[](const Path& path, Labels*) { return read_sdpa(path); });
  bind_problem_reader(
      module, "read_problem", +[](const Path& path, Labels*) { return read_problem(path); });
  module.def("read_checkpoint", [](const nb::bytes& file, nb::handle size, bool is_sparse) {
    const Path path = path_of(file);
    const auto order = from_python<arma::uword>(size, "order");
    if (is_sparse)
      return to_python(without_gil([&] { return read_sparse_checkpoint(path, order); }));
    return to_python(without_gil([&] { return read_checkpoint(path, order); }));
  });
  module.def("write_matrix", [](const nb::bytes& file, const nb::dict& table) {
    const Path path = path_of(file);
    const auto matrix = from_python<LabelledMatrix>(table);
    without_gil([&] { write_matrix(path, matrix.values, matrix.labels); });
  });
}

}  // namespace

void bind_inputs(nb::module_& module) {
  bind_files(module);
  module.def("match_by_label", [](const nb::dict& side, const nb::list& labels) {
    const auto borrowed = from_python<LabelledMatrix>(side);
    return to_python(match_by_label(borrowed, from_python<Labels>(labels)));
  });
  module.def("estimate_pairwise", [](const nb::dict& table, nb::handle as_covariance) {
    const auto observations = from_python<LabelledMatrix>(table);
    const auto covariance = from_python<bool>(as_covariance, "covariance");
    return to_python(without_gil([&] { return estimate_pairwise(observations, covariance); }));
  });
  module.def("pack_symmetric",
             [](nb::handle matrix) { return to_array(pack_symmetric(copy_matrix(matrix))); });
  module.def("unpack_symmetric", [](nb::handle packed) {
    return to_array(unpack_symmetric(from_python<arma::vec>(packed)));
  });
}

}  // namespace svip::python
