#include "cli/commands.hpp"
#include "cli/signals.hpp"
#include "io/matrix_file.hpp"
#include "io/problem_file.hpp"
#include "io/result_json.hpp"
#include "linalg/thread_scope.hpp"
#include "models/generators.hpp"

namespace svip::cli {
namespace {

using detail::Json;

/// The files that go beside a problem file: OUT.json has OUT.M.mtx, and so on.
class Siblings {
 public:
  explicit Siblings(std::filesystem::path problem) : problem_(std::move(problem)) {
    if (detail::format_extension(problem_) != ".json") {
      detail::reject(detail::in_file(problem_.string()), "a problem file must end in .json");
    }
    detail::OutputFile::check(problem_);
  }

  [[nodiscard]] std::filesystem::path path(const std::string& ending) const {
    return std::filesystem::path(problem_).replace_extension(ending);
  }

  /// Writes a matrix or a vector, and returns the name by which the problem file finds it.
  template <class Values>
  [[nodiscard]] std::string write(const std::string& name, const Values& values) const {
    detail::OutputFile file(path(name + ".mtx"));
    detail::write_matrix_market(file, values);
    file.commit();
    return path(name + ".mtx").filename().string();
  }

 private:
  std::filesystem::path problem_;
};

Json write_planted(const GenerateFlags& flags, const Siblings& siblings) {
  using Rows = detail::PlantedProblem::Rows;
  const detail::PlantedProblem planted(
      flags.size, flags.seed, flags.kind == "planted" ? Rows::independent : Rows::dependent);
  detail::write_json(siblings.path("solution.json"),
                     {{"format", detail::result_format},
                      {"x", detail::to_json(planted.solution.x)},
                      {"y", detail::to_json(planted.solution.y)},
                      {"lambda", detail::to_json(planted.solution.lambda)}});
  const Json affine{{"type", "affine"},
                    {"matrix", siblings.write("M", *planted.M.to_rows())},
                    {"offset", siblings.write("q", planted.q)}};
  return {{"format", detail::problem_format},
          {"x",
           {{"size", flags.size},
            {"operator", affine},
            {"set", {{"type", "box"}, {"lower", 0}, {"upper", 1}}}}},
          {"y", {{"size", planted.b.n_elem}, {"set", {{"type", "nonnegative"}}}}},
          {"A", siblings.write("A", *planted.A.to_rows())},
          {"B", 1},
          {"b", siblings.write("b", planted.b)}};
}

Json write_denoising(const GenerateFlags& flags, const Siblings& siblings) {
  const detail::DenoisingProblem denoising(flags.size, flags.seed);
  const Json fit{{"type", "least_squares"}, {"target", siblings.write("image", denoising.image)}};
  const Json variation{{"type", "l1"}, {"weight", detail::DenoisingProblem::weight}};
  return {{"format", detail::problem_format},
          {"x", {{"size", denoising.image.n_elem}, {"operator", fit}}},
          {"y", {{"size", denoising.D.rows()}, {"operator", variation}}},
          {"A", siblings.write("D", *denoising.D.to_rows())},
          {"B", -1},
          {"b", 0}};
}

void write_generated(const GenerateFlags& flags) {
  if (flags.kind == "planted" || flags.kind == "dependent" || flags.kind == "denoising") {
    const auto write = flags.kind == "denoising" ? write_denoising : write_planted;
    return detail::write_json(flags.output, write(flags, Siblings(flags.output)));
  }
  detail::check_matrix_output(flags.output);
  const auto generate = flags.kind == "uniform"  ? detail::uniform_matrix
                        : flags.kind == "signed" ? detail::signed_matrix
                                                 : detail::factor_matrix;
  detail::write_table(flags.output, generate(flags.size, flags.seed));
}

}  // namespace

int run_generate(const GenerateFlags& flags) {
  const detail::ThreadScope threads(0, flags.size * flags.size);
  detail::OutputBatch batch;
  write_generated(flags);
  defer_stop_signals();
  batch.commit();
  return 0;
}

}  // namespace svip::cli
