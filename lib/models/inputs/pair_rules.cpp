#include "models/inputs/pair_rules.hpp"

#include <cmath>
#include <map>

#include "models/calibration/input_checks.hpp"
#include "models/calibration/input_messages.hpp"
#include "models/inputs/labels.hpp"

namespace svip::detail {
namespace {

class ConstraintResolver {
 public:
  ConstraintResolver(const std::vector<PairConstraint>& constraints,
                     const std::vector<std::string>& labels, std::size_t order)
      : constraints_(constraints), index_(labels, order) {}

  std::vector<PairRule> resolve() {
    for (; at_ < constraints_.size(); ++at_) add(constraints_[at_]);
    return std::move(rules_);
  }

 private:
  void add(const PairConstraint& given) {
    const std::size_t i = variable(given.a);
    const std::size_t j = variable(given.b);
    const auto [place, is_new] = places_.try_emplace(std::minmax(i, j), rules_.size());
    if (is_new) rules_.push_back({.i = i, .j = j});
    PairRule& rule = rules_[place->second];
    merge(rule, given.weight ? rule.view : rule.held, given.value, "value",
          calibration::entry_rule);
    merge(rule, rule.lower, given.lower, "lower bound", calibration::lower_rule);
    merge(rule, rule.upper, given.upper, "upper bound", calibration::upper_rule);
    merge(rule, rule.weight, given.weight, "weight", calibration::weight_rule);
    if (given.value) check_same(rule, given.weight ? rule.held : rule.view, *given.value, "value");
    rule.source = at_;
  }

  [[nodiscard]] std::size_t variable(const std::string& name) const {
    if (const std::optional<std::size_t> found = index_.find_variable(name)) return *found;
    reject_constraint(
        constraints_, at_,
        fmt::format("has the unknown name \"{}\"; {}", name, index_.why_unknown(name)));
  }

  void merge(const PairRule& rule, double& known, const std::optional<double>& given,
             std::string_view what, const calibration::CellRule& allowed) const {
    if (!given) return;
    if (std::isnan(*given) || !allowed.accepts(*given)) {
      reject_constraint(constraints_, at_,
                        fmt::format("has the {} {}; {}", what, *given, allowed.text));
    }
    check_same(rule, known, *given, what);
    if (std::isnan(known)) known = *given;
  }

  void check_same(const PairRule& rule, double known, double given, std::string_view what) const {
    if (!differ_beyond_rounding(known, given)) return;
    const std::size_t line = constraints_[rule.source].line;
    reject_constraint(
        constraints_, at_,
        fmt::format("is given twice: its {} is {} here, but is already {} by {} {}", what, given,
                    known, line > 0 ? "line" : "constraint", line > 0 ? line : rule.source + 1));
  }

  const std::vector<PairConstraint>& constraints_;
  LabelIndex index_;
  std::size_t at_ = 0;
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> places_;  // of each pair's rule
  std::vector<PairRule> rules_;
};

}  // namespace

std::vector<PairRule> resolve_constraints(const std::vector<PairConstraint>& constraints,
                                          const std::vector<std::string>& labels,
                                          std::size_t order) {
  return ConstraintResolver(constraints, labels, order).resolve();
}

void reject_constraint(const std::vector<PairConstraint>& constraints, std::size_t source,
                       const std::string& reason) {
  const PairConstraint& given = constraints[source];
  reject({.field = "constraints", .line = given.line}, "{}the pair ({}, {}) {}",
         given.line > 0 ? "" : fmt::format("in constraint {}, ", source + 1), given.a, given.b,
         reason);
}

bool differ_beyond_rounding(double a, double b, double scale) {
  if (std::isinf(a) || std::isinf(b)) return a < b || a > b;
  return std::abs(a - b) >
         calibration::rounding_asymmetry * std::max({std::abs(a), std::abs(b), scale});
}

}  // namespace svip::detail
