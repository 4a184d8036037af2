#include "models/program/loaded_program.hpp"

#include "linalg/fill_estimate.hpp"

namespace svip::detail {

LoadedProgram::LoadedProgram(Program program, const Options& options)
    : program_(std::move(program)), options_(options) {}

void LoadedProgram::replace(Program program, bool has_same_matrices) {
  two_blocks_.reset();
  if (!has_same_matrices) {
    newton_.reset();
    units_.reset();
  }
  are_units_current_ = is_newton_current_ = false;
  program_ = std::move(program);
}

const Units& LoadedProgram::units() {
  if (!units_ || !are_units_current_) {
    units_ = find_units(program_.form, units_ ? &*units_ : nullptr);
    are_units_current_ = true;
  }
  return *units_;
}

NewtonStage& LoadedProgram::newton() {
  const Units& current = units();
  if (!newton_ || !(is_newton_current_ || newton_->take_vectors())) {
    newton_.emplace(program_.form, current, analysis_);
  }
  is_newton_current_ = true;
  return *newton_;
}

TwoBlockForm& LoadedProgram::two_blocks() {
  if (two_blocks_) return *two_blocks_;
  const ConicForm& form = program_.form;
  const Parameters& given = options_.parameters;
  // A given matrix, and the paper's method, belong to the usual form.
  const bool factorises = given.H || given.R || given.S || options_.published ||
                          (newton_ ? newton_->factorises()
                                   : !fills_in_hopelessly(form.variables(), {{form.P}, {form.A}}));
  return two_blocks_.emplace(form, units(), factorises, options_, factors_);
}

}  // namespace svip::detail
