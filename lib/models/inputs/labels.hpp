#pragma once

#include <armadillo>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

/// How the names in one input are found among the labels of another.
namespace svip::detail {

/// It ignores letter case, and what R does to a column name: it turns the other characters into
/// points, and puts X before a digit.
std::string label_key(const std::string& label);

/// The labels must outlive it.
class LabelIndex {
 public:
  /// `labels` is empty, or names each of `count` variables.
  LabelIndex(const std::vector<std::string>& labels, std::size_t count);

  /// The only label that is spelled so, or else has the same key, or else is the same number.
  [[nodiscard]] std::optional<std::size_t> find_label(const std::string& name) const;
  /// The same; but a name that is no label may be the variable's number, from 1.
  [[nodiscard]] std::optional<std::size_t> find_variable(const std::string& name) const;
  /// For a message about a name that find_variable did not find.
  [[nodiscard]] std::string why_unknown(const std::string& name) const;

 private:
  /// A repeated label has the position `count_`.
  [[nodiscard]] std::optional<std::size_t> position(const std::string& name) const;

  const std::vector<std::string>& labels_;
  std::size_t count_;
  std::unordered_map<std::string, std::size_t> exact_;
  std::unordered_map<std::string, std::size_t> similar_;
  std::unordered_map<double, std::size_t> numbers_;
};

/// Where each wanted label is among `labels`; labels.size() for one that is absent or repeated.
arma::uvec positions_of(const std::vector<std::string>& wanted,
                        const std::vector<std::string>& labels);

/// Those variables of a square matrix or a vector.
arma::mat select_variables(const arma::mat& values, const arma::uvec& positions);

/// Labels like 0, 1, 2 or V1, V2, V3 are positions that a program filled in.
bool is_counter(const std::vector<std::string>& labels);

/// The one of `labels` that `name` is most likely a slip for, if any is close.
std::optional<std::string> nearest_label(const std::string& name,
                                         const std::vector<std::string>& labels);

/// What is said of a side table that cannot be matched by label.
std::string absent_label_reason(std::string_view quoted_label);
inline constexpr std::string_view unused_labels_warning =
    "its labels are not used, because the matrix has none; its entries were matched by position";

}  // namespace svip::detail
