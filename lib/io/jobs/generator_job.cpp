#include "io/matrix_file.hpp"
#include "io/problem_file.hpp"
#include "io/result_json.hpp"
#include "linalg/thread_scope.hpp"
#include "models/generators.hpp"
#include "svip/jobs.hpp"

namespace svip {
namespace detail {
namespace {

struct Generation {
  std::string kind;
  std::size_t size;
  std::uint64_t seed;
  std::string output;
};

/// The files that go beside a problem file: OUT.json has OUT.M.mtx, and so on.
class Siblings {
 public:
  explicit Siblings(std::filesystem::path problem) : problem_(std::move(problem)) {
    if (format_extension(problem_) != ".json") {
      reject(in_file(problem_.string()), "a problem file must end in .json");
    }
    OutputFile::check(problem_);
  }

  [[nodiscard]] std::filesystem::path path(const std::string& ending) const {
    return std::filesystem::path(problem_).replace_extension(ending);
  }

  /// Writes a matrix or a vector, and returns the name by which the problem file finds it.
  template <class Values>
  [[nodiscard]] std::string write(const std::string& name, const Values& values) const {
    OutputFile file(path(name + ".mtx"));
    write_matrix_market(file, values);
    file.commit();
    return path(name + ".mtx").filename().string();
  }

 private:
  std::filesystem::path problem_;
};

Json write_planted(const Generation& wanted, const Siblings& siblings) {
  using Rows = PlantedProblem::Rows;
  const PlantedProblem planted(wanted.size, wanted.seed,
                               wanted.kind == "planted" ? Rows::independent : Rows::dependent);
  write_json(siblings.path("solution.json"), {{"format", result_format},
                                              {"x", to_json(planted.solution.x)},
                                              {"y", to_json(planted.solution.y)},
                                              {"lambda", to_json(planted.solution.lambda)}});
  const Json affine{{"type", "affine"},
                    {"matrix", siblings.write("M", *planted.M.to_rows())},
                    {"offset", siblings.write("q", planted.q)}};
  return {{"format", problem_format},
          {"x",
           {{"size", wanted.size},
            {"operator", affine},
            {"set", {{"type", "box"}, {"lower", 0}, {"upper", 1}}}}},
          {"y", {{"size", planted.b.n_elem}, {"set", {{"type", "nonnegative"}}}}},
          {"A", siblings.write("A", *planted.A.to_rows())},
          {"B", 1},
          {"b", siblings.write("b", planted.b)}};
}

Json write_denoising(const Generation& wanted, const Siblings& siblings) {
  const DenoisingProblem denoising(wanted.size, wanted.seed);
  const Json fit{{"type", "least_squares"}, {"target", siblings.write("image", denoising.image)}};
  const Json variation{{"type", "l1"}, {"weight", DenoisingProblem::weight}};
  return {{"format", problem_format},
          {"x", {{"size", denoising.image.n_elem}, {"operator", fit}}},
          {"y", {{"size", denoising.D.rows()}, {"operator", variation}}},
          {"A", siblings.write("D", *denoising.D.to_rows())},
          {"B", -1},
          {"b", 0}};
}

void write_generated(const Generation& wanted) {
  if (wanted.kind == "planted" || wanted.kind == "dependent" || wanted.kind == "denoising") {
    const auto write = wanted.kind == "denoising" ? write_denoising : write_planted;
    return write_json(wanted.output, write(wanted, Siblings(wanted.output)));
  }
  if (wanted.kind != "uniform" && wanted.kind != "signed" && wanted.kind != "factor")
    reject(in_field("kind"), "there is no generator called {}", wanted.kind);
  check_matrix_output(wanted.output);
  const auto generate = wanted.kind == "uniform"  ? uniform_matrix
                        : wanted.kind == "signed" ? signed_matrix
                                                  : factor_matrix;
  write_table(wanted.output, generate(wanted.size, wanted.seed));
}

}  // namespace

}  // namespace detail

void generate_files(const std::string& kind, std::size_t size, std::uint64_t seed,
                    const std::string& output, const std::function<void(JobStage)>& on_stage) {
  if (size == 0 || size > INT32_MAX)
    detail::reject_value("size", "{}; it must be from 1 to {}", size, INT32_MAX);
  const detail::ThreadScope threads(0, size * size);
  detail::OutputBatch batch;
  detail::write_generated({kind, size, seed, output});
  if (on_stage) on_stage(JobStage::writing);
  batch.commit();
}

}  // namespace svip
