#include "module.hpp"

#include <csignal>

/// The command's `main`, which the build renames.
int svip_command_main(int argc, char** argv);

namespace svip::python {
namespace {

void translate_input_error(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    const nb::object worded =
        nb::module_::import_("svip._messages")
            .attr("from_library")(write(std::string(error.what())), to_python(error.details()));
    PyErr_SetObject(worded.type().ptr(), worded.ptr());
  }
}

/// It takes over the process's signals, so the process should end with it.
int run_command() {
  const nb::object encode = nb::module_::import_("os").attr("fsencode");
  std::vector<std::string> words;
  for (const nb::handle word : nb::module_::import_("sys").attr("argv"))
    words.push_back(from_python<std::string>(encode(word)));
  std::vector<char*> argv(words.size() + 1, nullptr);
  std::ranges::transform(words, argv.begin(), [](std::string& word) { return word.data(); });
  std::signal(SIGPIPE, SIG_DFL);  // Python ignores it
  return svip_command_main(static_cast<int>(words.size()), argv.data());
}

}  // namespace
}  // namespace svip::python

NB_MODULE(_svip, module) {
  using namespace svip::python;
  nb::set_leak_warnings(false);  // a notebook may hold a solver until the process ends
  nb::register_exception_translator(translate_input_error);
  static_cast<void>(nb::class_<svip::LinearMap>(module, "OpaqueMap"));
  static_cast<void>(nb::class_<svip::Set>(module, "OpaqueSet"));
  static_cast<void>(nb::class_<svip::Operator>(module, "OpaqueOperator"));
  bind_solves(module);
  bind_inputs(module);
  module.def("version", [] { return write(svip::version()); });
  module.def("blas_description", [] { return write(svip::blas_description()); });
  module.def("main", run_command);
}
