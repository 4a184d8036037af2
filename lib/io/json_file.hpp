#pragma once

#include <armadillo>
#include <initializer_list>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

#include "io/input_file.hpp"
#include "support/errors.hpp"

namespace svip::detail {

using Json = nlohmann::ordered_json;

inline constexpr int max_json_depth = 64;

/// Refuses bad syntax, a repeated key, and nesting beyond max_json_depth.
nlohmann::json read_json(InputFile& file);

/// A value of a JSON file that knows its place, for messages.
class JsonField {
 public:
  JsonField(const nlohmann::json& value, std::string file, std::string path = {})
      : value_(value), file_(std::move(file)), path_(std::move(path)) {}

  [[nodiscard]] const nlohmann::json& value() const { return value_; }
  [[nodiscard]] InputError::Details place() const { return {.field = path_, .file = file_}; }
  [[nodiscard]] bool has(const std::string& key) const { return value_.contains(key); }
  /// A member that must be there.
  [[nodiscard]] JsonField operator[](const std::string& key) const;
  [[nodiscard]] JsonField element(std::size_t index) const;

  /// It must be an object with no other keys.
  void allow_keys(std::initializer_list<std::string_view> keys) const;
  /// "format" must be a version that this release reads.
  void require_format(std::size_t newest) const;

  [[nodiscard]] double number() const;
  [[nodiscard]] std::size_t count() const;
  [[nodiscard]] std::string text() const;
  /// The length of a list.
  [[nodiscard]] std::size_t length() const;
  /// A list of numbers, in which null stands for `null_value` if there is one.
  [[nodiscard]] arma::vec numbers(std::optional<double> null_value = {}) const;
  /// The same for a member; empty if it is absent.
  [[nodiscard]] arma::vec optional_numbers(const std::string& key) const {
    return has(key) ? (*this)[key].numbers() : arma::vec();
  }
  /// A list of lists of numbers.
  [[nodiscard]] arma::mat rows() const;

  template <class... Arguments>
  [[noreturn]] void fail(fmt::format_string<Arguments...> text, Arguments&&... arguments) const {
    reject(place(), text, std::forward<Arguments>(arguments)...);
  }

 private:
  const nlohmann::json& value_;
  std::string file_;
  std::string path_;
};

}  // namespace svip::detail
