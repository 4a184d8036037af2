#pragma once

#include <optional>

#include "methods/newton/newton_stage.hpp"
#include "models/program/program.hpp"
#include "models/program/two_block_form.hpp"

namespace svip::detail {

/// One program, with all that is made for it and kept between its solves. Each part is made when it
/// is first needed.
class LoadedProgram {
 public:
  /// The options must outlive it.
  LoadedProgram(Program program, const Options& options);
  LoadedProgram(const LoadedProgram&) = delete;
  LoadedProgram& operator=(const LoadedProgram&) = delete;
  ~LoadedProgram() = default;

  /// With `has_same_matrices`, only the vectors differ from the last program's.
  void replace(Program program, bool has_same_matrices);

  [[nodiscard]] const Program& program() const { return program_; }
  [[nodiscard]] const Options& options() const { return options_; }
  const Units& units();
  NewtonStage& newton();
  TwoBlockForm& two_blocks();

 private:
  Program program_;
  const Options& options_;
  std::optional<Units> units_;
  bool are_units_current_ = false;
  KeptAnalysis analysis_;
  std::optional<NewtonStage> newton_;
  bool is_newton_current_ = false;
  Kept factors_;
  std::optional<TwoBlockForm> two_blocks_;
};

}  // namespace svip::detail
