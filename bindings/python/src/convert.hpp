#pragma once

#include <concepts>
#include <limits>

#include "arrays.hpp"
#include "members.hpp"

/// `read` fills a C++ value from Python, naming `field` if it cannot. `write` goes the other way,
/// and may empty the value. Both need the GIL.
namespace svip::python {

template <class Value>
concept Record = requires(Value& value) {
  members(value, 0);
};
template <class Value>
concept Opaque =
    std::same_as<Value, Set> || std::same_as<Value, Operator> || std::same_as<Value, LinearMap>;
using SemidefiniteEntries = std::vector<SemidefiniteProgram::Entry>;

std::int64_t read_integer(nb::handle source, const char* field, std::int64_t least,
                          std::int64_t most);
void read(nb::handle source, const char* field, bool& value);
void read(nb::handle source, const char* field, char& value);
void read(nb::handle source, const char* field, double& value);
void read(nb::handle source, const char* field, std::string& value);
void read(nb::handle source, const char* field, std::chrono::duration<double>& value);
void read(nb::handle source, const char* field, std::map<std::string, double>& value);
void read(nb::handle source, const char* field, Status& value);
void read(nb::handle source, const char* field, Method& value);
void read(nb::handle source, const char* field, Diagonal& value);
void read(nb::handle source, const char* field, Cone::Kind& value);
/// Borrowed, as by borrow_matrix. All else is copied.
void read(nb::handle source, const char* field, arma::mat& value);
void read(nb::handle source, const char* field, arma::vec& value);
void read(nb::handle source, const char* field, arma::sp_mat& value);
void read(nb::handle source, const char* field, SemidefiniteEntries& value);
/// These keep no reference to a callable, so that Python can collect cycles through them. The
/// caller keeps `source` alive.
void read(nb::handle source, const char* field, LinearMap& value);
void read(nb::handle source, const char* field, Set& value);
void read(nb::handle source, const char* field, Operator& value);
template <Record Value>
void read(nb::handle source, const char* field, Value& record);

template <std::integral Integer>
void read(nb::handle source, const char* field, Integer& value) {
  using Limits = std::numeric_limits<Integer>;
  value = static_cast<Integer>(read_integer(source, field, Limits::min(),
                                            std::min<std::uint64_t>(Limits::max(), INT64_MAX)));
}

template <class Value>
void read(nb::handle source, const char* field, std::optional<Value>& value) {
  read(source, field, value.emplace());
}

template <class Value>
void read(nb::handle source, const char* field, std::vector<Value>& values) {
  for (const nb::handle item : source) read(item, field, values.emplace_back());
}

template <class Matrix>
void read(nb::handle source, const char* field, std::variant<double, Matrix>& value) {
  if (nb::isinstance<nb::float_>(source)) return read(source, field, value.template emplace<0>());
  read(source, field, value.template emplace<1>());
}

/// A member that is absent or None keeps its default.
template <Record Value>
void read(nb::handle source, const char* /*field*/, Value& record) {
  members(record, [source](const char* name, auto& member) {
    const nb::handle item = PyDict_GetItemString(source.ptr(), name);
    if (item.is_valid() && !item.is_none()) read(item, name, member);
  });
}

template <class Value>
Value from_python(nb::handle source, const char* field = "") {
  Value value{};
  read(source, field, value);
  return value;
}

nb::object write(const std::string& value);
nb::object write(const std::map<std::string, double>& value);
nb::object write(const std::pair<std::string, std::string>& value);
nb::object write(Status value);
nb::object write(Cone::Kind value);
nb::object write(arma::mat& value);
nb::object write(arma::vec& value);
nb::object write(arma::sp_mat& value);
nb::object write(SemidefiniteEntries& value);
template <Record Value>
nb::object write(Value& record);

template <class Value>
requires std::is_arithmetic_v<Value> || Opaque<Value> nb::object write(Value& value) {
  return nb::cast(std::move(value));
}

template <class Value>
nb::object write(std::optional<Value>& value) {
  return value ? write(*value) : nb::none();
}

template <class Value>
nb::object write(std::vector<Value>& values) {
  nb::list items;
  for (Value& value : values) items.append(write(value));
  return items;
}

template <Record Value>
nb::object write(Value& record) {
  nb::dict items;
  members(record, [&items](const char* name, auto& member) { items[name] = write(member); });
  return items;
}

template <class Value>
nb::object to_python(Value value) {
  return write(value);
}

/// `work` must not touch Python.
auto without_gil(auto work) {
  const nb::gil_scoped_release released;
  return work();
}

}  // namespace svip::python
