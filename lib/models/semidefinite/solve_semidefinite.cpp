#include "models/program/program_model.hpp"
#include "models/semidefinite/block_split.hpp"
#include "models/semidefinite/packing.hpp"
#include "svip/semidefinite.hpp"

namespace svip {

SemidefiniteResult solve(const SemidefiniteProgram& program, const Options& options,
                         const SemidefinitePoint& start) {
  std::size_t work = program.entries.size() + program.c.n_elem * program.c.n_elem;
  for (const auto& shape : program.blocks) work += shape.order * (shape.diagonal ? 1 : shape.order);
  const detail::ThreadScope threads(options.threads, work / 2);
  detail::Run run(options);
  auto setup = run.time(detail::Phase::setup);
  detail::check_options(options);
  detail::semidefinite::check_program(program, start.Y);
  // A given matrix belongs to the blocks as they were stated.
  const bool keeps_blocks = options.parameters.H || options.parameters.S;
  const detail::semidefinite::BlockSplit split(program, !keeps_blocks);
  const detail::semidefinite::Packing packing(split.program(), keeps_blocks);
  const auto blocks_of = [&](const arma::vec& y) { return split.to_blocks(packing.unpack(y)); };
  run.translate_points([&](const std::any& any) {
    const auto& point = std::any_cast<const detail::FormPoint&>(any);
    return SemidefinitePoint{point.x, blocks_of(point.y)};
  });
  detail::LoadedProgram loaded(packing.program(), options);
  setup.stop();
  detail::ProgramAnswer answer = detail::solve_program(
      loaded,
      {detail::start_vector(start.x, program.c.n_elem, "x"), packing.pack(split.to_parts(start.Y))},
      !start.x.empty(), run);

  SemidefiniteResult result;
  result.x = answer.point.x;
  result.Y = blocks_of(answer.point.y);
  const detail::ConicForm& form = loaded.program().form;
  if (const detail::FormPoint& proof = answer.certificate; answer.status == Status::infeasible) {
    const detail::Range rows = form.rows();
    result.certificate.Y =
        blocks_of(proof.y / -detail::dot(rows.read(form.lower), rows.read(proof.y)));
    answer.message = "no x makes the matrix positive semidefinite";
  } else if (answer.status == Status::unbounded) {
    result.certificate.x = proof.x / -detail::dot(program.c, proof.x);
    answer.message = "the objective falls without limit";
  }
  static_cast<Summary&>(result) = std::move(answer);
  return result;
}

}  // namespace svip
