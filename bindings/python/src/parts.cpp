// The maps, sets and operators of a variational inequality. Python describes each by a tuple: the
// name of its factory, then that factory's arguments. One that was read from a file is opaque.

#include "convert.hpp"

namespace svip::python {
namespace {

class Recipe {
 public:
  Recipe(nb::handle source, const char* field)
      : source_(source), kind_(from_python<std::string>(source[0], field)) {}

  [[nodiscard]] bool is(std::string_view kind) const { return kind_ == kind; }
  [[nodiscard]] nb::handle operator[](std::size_t k) const {
    return nb::borrow<nb::tuple>(source_)[k];
  }
  template <class Value>
  [[nodiscard]] Value get(std::size_t k, const char* field) const {
    return from_python<Value>((*this)[k], field);
  }
  [[nodiscard]] Values values(std::size_t k, const char* field) const {
    if (nb::isinstance<nb::float_>((*this)[k])) return get<double>(k, field);
    return get<arma::vec>(k, field);
  }
  template <class Part>
  [[nodiscard]] std::vector<std::pair<arma::uword, Part>> parts() const {
    std::vector<std::pair<arma::uword, Part>> parts;
    for (const nb::handle part : (*this)[1])
      parts.emplace_back(from_python<arma::uword>(part[0], "size"), from_python<Part>(part[1]));
    return parts;
  }
  [[noreturn]] void reject() const { throw InputError("there is no part of the kind " + kind_); }

 private:
  nb::handle source_;
  std::string kind_;
};

/// out = function(leading..., in). The function gets a copy, which it may keep or change; the
/// Python side has made sure that it returns as many doubles as are asked for.
void call_into(nb::handle function, const arma::vec& in, arma::vec& out, auto... leading) {
  const nb::gil_scoped_acquire held;
  const nb::object returned = function(out.n_elem, leading..., to_array(in));
  const arma::mat entries = borrow_matrix(returned);
  std::copy_n(entries.memptr(), std::min(entries.n_elem, out.n_elem), out.memptr());
}

LinearMap::Product product_by(nb::handle function) {
  return [function](const arma::vec& in, arma::vec& out) { call_into(function, in, out); };
}

LinearMap make_map(const Recipe& recipe) {
  if (recipe.is("opaque")) return nb::cast<LinearMap>(recipe[1]);
  if (recipe.is("scale")) return recipe.get<double>(1, "scale");
  if (recipe.is("dense")) return copy_matrix(recipe[1]);
  if (recipe.is("sparse")) return copy_sparse(recipe[1]);
  if (recipe.is("diagonal")) return LinearMap::diagonal(recipe.get<arma::vec>(1, "entries"));
  if (!recipe.is("matrix_free")) recipe.reject();
  return LinearMap::matrix_free(recipe.get<arma::uword>(1, "rows"),
                                recipe.get<arma::uword>(2, "columns"), product_by(recipe[3]),
                                product_by(recipe[4]));
}

Set make_set(const Recipe& recipe) {
  if (recipe.is("opaque")) return nb::cast<Set>(recipe[1]);
  if (recipe.is("zero")) return Set::zero();
  if (recipe.is("nonnegative")) return Set::nonnegative();
  if (recipe.is("box")) return Set::box(recipe.values(1, "lower"), recipe.values(2, "upper"));
  if (recipe.is("ball"))
    return Set::ball(recipe.get<double>(1, "radius"), recipe.values(2, "centre"));
  if (recipe.is("half_space"))
    return Set::half_space(recipe.values(1, "normal"), recipe.get<double>(2, "bound"));
  if (recipe.is("simplex")) return Set::simplex(recipe.get<double>(1, "total"));
  if (recipe.is("second_order_cone")) return Set::second_order_cone();
  if (recipe.is("psd_cone")) return Set::psd_cone();
  if (recipe.is("product")) return Set::product(recipe.parts<Set>());
  if (!recipe.is("from_projection")) recipe.reject();
  return Set::from_projection([project = recipe[1]](arma::vec& u) { call_into(project, u, u); });
}

Operator make_operator(const Recipe& recipe) {
  if (recipe.is("opaque")) return nb::cast<Operator>(recipe[1]);
  if (recipe.is("affine"))
    return Operator::affine(recipe.get<LinearMap>(1, "matrix"), recipe.values(2, "offset"));
  if (recipe.is("least_squares"))
    return Operator::least_squares(recipe.get<LinearMap>(1, "matrix"), recipe.values(2, "target"));
  if (recipe.is("l1")) return Operator::l1(recipe.values(1, "weight"));
  if (recipe.is("group_l2")) {
    return Operator::group_l2(recipe.get<std::vector<arma::uword>>(1, "sizes"),
                              recipe.values(2, "weight"));
  }
  if (recipe.is("negative_log_det"))
    return Operator::negative_log_det(recipe.get<double>(1, "weight"), recipe.values(2, "offset"));
  if (recipe.is("nuclear_norm")) {
    return Operator::nuclear_norm(recipe.get<arma::uword>(1, "rows"),
                                  recipe.get<double>(2, "weight"));
  }
  if (recipe.is("power")) {
    return Operator::power(recipe.values(1, "scale"), recipe.values(2, "exponent"),
                           recipe.values(3, "offset"));
  }
  if (recipe.is("blocks")) return Operator::blocks(recipe.parts<Operator>());
  if (recipe.is("from_values")) return Operator::from_values(product_by(recipe[1]));
  if (!recipe.is("from_resolvent")) recipe.reject();
  return Operator::from_resolvent(
      [resolve = recipe[1]](double step, arma::vec& u) { call_into(resolve, u, u, step); });
}

}  // namespace

void read(nb::handle source, const char* field, LinearMap& value) {
  value = make_map({source, field});
}

void read(nb::handle source, const char* field, Set& value) {
  if (!source.is_none()) value = make_set({source, field});
}

void read(nb::handle source, const char* field, Operator& value) {
  if (!source.is_none()) value = make_operator({source, field});
}

}  // namespace svip::python
