#include "convert.hpp"

#include <cmath>

namespace svip::python {
namespace {

constexpr std::array<std::string_view, 3> diagonal_words{"one", "keep", "free"};
constexpr std::array<std::string_view, 3> cone_words{"second_order", "rotated", "semidefinite"};
/// Of an entry of a semidefinite program: matrix, block, row, column and value.
constexpr arma::uword entry_width = 5;

[[noreturn]] void reject_type(nb::handle source, const char* field, const char* wanted) {
  PyErr_Clear();
  nb::raise_type_error("%s must be %s, not %s", field, wanted, nb::inst_name(source).c_str());
}

[[noreturn]] void reject_setting(nb::handle source, const char* field, const std::string& rule) {
  throw InputError(std::string(field) + " is " + nb::repr(source).c_str() + "; it must be " + rule,
                   {.field = field});
}

/// The value, up to `last`, whose word `source` is.
template <class Choice>
Choice read_choice(nb::handle source, const char* field, Choice last, auto word_of) {
  const auto given = from_python<std::string>(source, field);
  std::string words;
  for (int k = 0; k <= static_cast<int>(last); ++k) {
    const std::string_view word = word_of(static_cast<Choice>(k));
    if (word == given) return static_cast<Choice>(k);
    words.append(k == 0 ? "one of '" : ", '").append(word).append("'");
  }
  reject_setting(source, field, words);
}

}  // namespace

std::int64_t read_integer(nb::handle source, const char* field, std::int64_t least,
                          std::int64_t most) {
  if (PyBool_Check(source.ptr())) reject_type(source, field, "a whole number");
  // Through a double, so that 1e6 is taken. No count is too large to be exact.
  const auto number = from_python<double>(source, field);
  if (number != std::floor(number)) reject_setting(source, field, "a whole number");
  if (number < static_cast<double>(least))
    reject_setting(source, field, "at least " + std::to_string(least));
  return number >= static_cast<double>(most) ? most : static_cast<std::int64_t>(number);
}

void read(nb::handle source, const char* field, bool& value) {
  // Any text or matrix would count as true.
  if (PyObject_HasAttrString(source.ptr(), "__len__") != 0)
    reject_type(source, field, "True or False");
  value = static_cast<bool>(nb::bool_(source));
}

void read(nb::handle source, const char* field, char& value) {
  const auto text = from_python<std::string>(source, field);
  if (text.size() != 1) reject_setting(source, field, "one character");
  value = text[0];
}

void read(nb::handle source, const char* field, double& value) {
  value = PyFloat_AsDouble(source.ptr());
  if (value == -1.0 && PyErr_Occurred() != nullptr) reject_type(source, field, "a number");
}

void read(nb::handle source, const char* field, std::string& value) {
  if (nb::isinstance<nb::bytes>(source)) {
    const auto bytes = nb::borrow<nb::bytes>(source);
    value.assign(bytes.c_str(), bytes.size());
    return;
  }
  Py_ssize_t size = 0;
  const char* text = PyUnicode_AsUTF8AndSize(source.ptr(), &size);
  if (text == nullptr) reject_type(source, field, "text in Unicode");
  value.assign(text, size);
}

void read(nb::handle source, const char* field, std::chrono::duration<double>& value) {
  value = std::chrono::duration<double>(from_python<double>(source, field));
}

void read(nb::handle source, const char* field, std::map<std::string, double>& value) {
  for (const auto [key, number] : nb::borrow<nb::dict>(source))
    read(number, field, value[from_python<std::string>(key, field)]);
}

void read(nb::handle source, const char* field, Status& value) {
  value = read_choice(source, field, Status::interrupted, [](Status k) { return to_string(k); });
}

void read(nb::handle source, const char* field, Method& value) {
  value = read_choice(source, field, Method::admm, [](Method k) { return to_string(k); });
}

void read(nb::handle source, const char* field, Diagonal& value) {
  value = read_choice(source, field, Diagonal::free,
                      [](Diagonal k) { return diagonal_words.at(static_cast<int>(k)); });
}

void read(nb::handle source, const char* field, Cone::Kind& value) {
  value = read_choice(source, field, Cone::Kind::semidefinite,
                      [](Cone::Kind k) { return cone_words.at(static_cast<int>(k)); });
}

void read(nb::handle source, const char* /*field*/, arma::mat& value) {
  value = borrow_matrix(source);
}

void read(nb::handle source, const char* /*field*/, arma::vec& value) {
  const arma::mat entries = borrow_matrix(source);
  value = arma::vec(entries.memptr(), entries.n_elem);
}

void read(nb::handle source, const char* /*field*/, arma::sp_mat& value) {
  value = copy_sparse(source);
}

void read(nb::handle source, const char* /*field*/, SemidefiniteEntries& value) {
  const arma::mat table = copy_matrix(source);
  value.reserve(table.n_rows);
  for (arma::uword k = 0; k < table.n_rows; ++k) {
    const auto index = [&](arma::uword j) { return static_cast<arma::uword>(table(k, j)); };
    value.push_back({index(0), index(1), index(2), index(3), table(k, 4)});
  }
}

nb::object write(const std::string& value) {
  // A message may quote the bytes of a damaged file.
  PyObject* text = PyUnicode_DecodeUTF8(value.data(), std::ssize(value), "replace");
  if (text == nullptr) nb::raise_python_error();
  return nb::steal(text);
}

nb::object write(const std::map<std::string, double>& value) {
  nb::dict items;
  for (const auto& [key, number] : value) items[key.c_str()] = number;
  return items;
}

nb::object write(const std::pair<std::string, std::string>& value) {
  return nb::make_tuple(write(value.first), write(value.second));
}

nb::object write(Status value) {
  return write(std::string(to_string(value)));
}

nb::object write(Cone::Kind value) {
  return write(std::string(cone_words.at(static_cast<int>(value))));
}

nb::object write(arma::mat& value) {
  return to_array(std::move(value));
}

nb::object write(arma::vec& value) {
  return to_array(std::move(value));
}

nb::object write(arma::sp_mat& value) {
  return to_compressed_columns(value);
}

nb::object write(SemidefiniteEntries& value) {
  arma::mat table(value.size(), entry_width, arma::fill::none);
  for (arma::uword k = 0; k < table.n_rows; ++k) {
    const auto& [matrix, block, row, column, number] = value[k];
    arma::uword j = 0;
    for (const arma::uword index : {matrix, block, row, column})
      table(k, j++) = static_cast<double>(index);
    table(k, j) = number;
  }
  return to_array(std::move(table));
}

}  // namespace svip::python
