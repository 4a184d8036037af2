#include "io/json_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <vector>

#include "io/text_reader.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

/// A first pass that builds nothing.
class JsonGuard final : public nlohmann::json_sax<nlohmann::json> {
 public:
  JsonGuard(const std::string& name, std::string_view text) : name_(name), text_(text) {}

  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return true; }
  bool string(string_t& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_object(std::size_t /*size*/) override { return open(); }
  bool start_array(std::size_t /*size*/) override { return open(); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& key) override {
    if (!keys_.back().insert(key).second)
      reject(in_file(name_), "the key {} is given twice", excerpt(key));
    return true;
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    const std::string_view text =
        error.what();  // "[json.exception.parse_error.101] parse error at..."
    const std::string reason =
        fmt::format("it is not valid JSON: {}", text.substr(text.find("] ") + 2, 200));
    // The parser has read `position` characters, of which the last is at fault.
    const std::size_t line = 1 + std::ranges::count(text_.substr(0, position - 1), '\n');
    // Its own words give the line, so the message does not repeat it.
    throw InputError(name_ + ": " + reason, {.reason = reason, .file = name_, .line = line});
  }

 private:
  bool open() {
    if (keys_.size() == max_json_depth) {
      reject(in_file(name_), "it is nested more than {} levels deep", max_json_depth);
    }
    keys_.emplace_back();
    return true;
  }
  bool close() {
    keys_.pop_back();
    return true;
  }

  const std::string& name_;
  std::string_view text_;
  std::vector<std::set<std::string>> keys_;
};

}  // namespace

nlohmann::json read_json(InputFile& file) {
  constexpr double tree_bytes_a_character = 20.0;
  TextReader reader(file);
  std::string text;
  while (const std::optional<std::string_view> line = reader.next_line()) {
    if (text.size() + line->size() >= text.capacity()) {
      require_memory(tree_bytes_a_character * static_cast<double>(text.size() + line->size()),
                     file.name());
    }
    text.append(*line).push_back('\n');
  }
  JsonGuard guard(file.name(), text);
  nlohmann::json::sax_parse(text, &guard);
  return nlohmann::json::parse(text);
}

JsonField JsonField::operator[](const std::string& key) const {
  if (!value_.is_object()) fail("it must be an object, not {}", value_.type_name());
  if (!has(key)) fail("the key \"{}\" is missing", key);
  return {value_[key], file_, path_.empty() ? key : path_ + "." + key};
}

JsonField JsonField::element(std::size_t index) const {
  return {value_.at(index), file_, fmt::format("{}[{}]", path_, index)};
}

void JsonField::allow_keys(std::initializer_list<std::string_view> keys) const {
  if (!value_.is_object()) fail("it must be an object, not {}", value_.type_name());
  for (const auto& member : value_.items()) {
    if (std::ranges::find(keys, member.key()) == keys.end()) {
      fail("unknown key {}; the keys here are {}", excerpt(member.key()), fmt::join(keys, ", "));
    }
  }
}

void JsonField::require_format(std::size_t newest) const {
  const JsonField format = (*this)["format"];
  if (format.count() < 1 || format.count() > newest) {
    format.fail("version {} is unknown; this release reads up to version {}", format.count(),
                newest);
  }
}

double JsonField::number() const {
  if (!value_.is_number()) fail("it must be a number, not {}", value_.type_name());
  return value_.get<double>();
}

std::size_t JsonField::count() const {
  const double value = number();
  if (!(value >= 0.0 && value <= INT32_MAX) || value != std::floor(value)) {
    fail("it is {}; it must be a whole number from 0 to {}", value, INT32_MAX);
  }
  return static_cast<std::size_t>(value);
}

std::string JsonField::text() const {
  if (!value_.is_string()) fail("it must be a string, not {}", value_.type_name());
  return value_.get<std::string>();
}

std::size_t JsonField::length() const {
  if (!value_.is_array()) fail("it must be a list, not {}", value_.type_name());
  return value_.size();
}

arma::mat JsonField::rows() const {
  const std::size_t count = length();
  const std::size_t columns = count > 0 ? element(0).length() : 0;
  for (std::size_t i = 0; i < count; ++i) {
    if (const JsonField row = element(i); row.length() != columns) {
      row.fail("the row has {} entries, but the first has {}", row.length(), columns);
    }
  }
  arma::mat result(count, columns);
  for (std::size_t i = 0; i < count; ++i) result.row(i) = element(i).numbers().t();
  return result;
}

arma::vec JsonField::numbers(std::optional<double> null_value) const {
  arma::vec result(length());
  for (std::size_t k = 0; k < result.n_elem; ++k) {
    const nlohmann::json& entry = value_[k];
    result[k] = entry.is_number()               ? entry.get<double>()
                : entry.is_null() && null_value ? *null_value
                                                : element(k).number();
  }
  return result;
}

}  // namespace svip::detail
