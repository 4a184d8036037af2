#pragma once

#include "tests/support/testing.hpp"

/// Problems with planted solutions, restated in other units.
namespace svip::testing {

/// One way of restating a problem. Trials go through each change alone, and then through mixtures.
class Restatement {
 public:
  static constexpr int kinds = 12;

  Restatement(int trial, Random& random);

  /// From 1e-8 to 1e8 if the variables, or the rows, are scaled; otherwise 1.
  arma::vec variable_factors(arma::uword count) { return factors(count, variable_decades_); }
  arma::vec row_factors(arma::uword count) { return factors(count, row_decades_); }
  /// From 1e4 to 1e10.
  double huge() { return std::pow(10.0, random_.uniform(4.0, 10.0)); }

  double objective = 1.0;
  double answer = 1.0;
  bool has_inactive_entries = false;
  bool has_solution = true;
  std::string name;

 private:
  arma::vec factors(arma::uword count, double decades);

  Random& random_;
  double variable_decades_ = 0.0;
  double row_decades_ = 0.0;
};

/// Fails on each wrong verdict, and at its end if some problem was not settled.
class Tally {
 public:
  Tally() = default;
  Tally(const Tally&) = delete;
  Tally& operator=(const Tally&) = delete;
  ~Tally();

  /// `error` is that of the point, in the units that it was planted in.
  void count(const Restatement& how, const Summary& result, double error);

 private:
  int problems_ = 0;
  int settled_ = 0;
  std::int64_t iterations_ = 0;
};

/// Find x within its bounds, with rows A x = b and then A x <= b, for the map M x + q.
struct Polyhedral {
  arma::mat M;
  arma::vec q;
  arma::mat A{};
  arma::vec b{};
  arma::uword equalities = 0;
  arma::vec upper{};  ///< the lower bounds are 0
  arma::vec solution{};
  arma::vec unit{};  ///< a variable over this is in the planted units

  /// With a slack for each inequality.
  [[nodiscard]] Problem as_two_blocks() const;
  /// With the multipliers as variables after x.
  [[nodiscard]] Problem as_one_block() const;
  [[nodiscard]] QuadraticProgram as_program() const;
  [[nodiscard]] double error_of(const arma::vec& x) const;
};

Polyhedral planted_complementarity(Restatement& how, Random& random);
Polyhedral planted_transport(Restatement& how, Random& random);
Polyhedral planted_portfolio(Restatement& how, Random& random);

}  // namespace svip::testing
