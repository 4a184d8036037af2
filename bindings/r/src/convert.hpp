#pragma once

// Values between R and the library. The R code has checked their types. All are copied, so that the
// library cannot change what R holds.

#include <Rcpp/Lightest>
#include <svip/svip.hpp>

namespace svip::r {

template <class Number>
requires std::is_arithmetic_v<Number>
void read(SEXP from, Number& to) {
  to = Rcpp::as<Number>(from);
}

inline void read(SEXP from, std::vector<std::string>& to) {
  to = Rcpp::as<std::vector<std::string>>(from);
}

/// A vector is a column.
inline void read(SEXP from, arma::mat& to) {
  const Rcpp::NumericVector values(from);
  to = arma::mat(values.begin(), Rf_nrows(from), Rf_ncols(from));
}

/// From a dgCMatrix.
inline void read(SEXP from, arma::sp_mat& to) {
  const auto slot = [from](const char* name) { return R_do_slot(from, Rf_install(name)); };
  const auto indices = [&](const char* name) {
    return arma::uvec(Rcpp::as<std::vector<arma::uword>>(slot(name)));
  };
  const arma::uvec size = indices("Dim");
  const arma::vec values(Rcpp::as<std::vector<double>>(slot("x")));
  to = arma::sp_mat(indices("i"), indices("p"), values, size[0], size[1]);
}

template <class Value>
void read(SEXP from, std::optional<Value>& to) {
  read(from, to.emplace());
}

template <class Matrix>
void read(SEXP from, std::variant<double, Matrix>& to) {
  if (Rf_isMatrix(from) || Rf_isS4(from)) {
    read(from, to.template emplace<Matrix>());
  } else {
    to = Rcpp::as<double>(from);
  }
}

/// From a position, counted from 1, in the list of its names.
template <class Enum>
requires std::is_enum_v<Enum>
void read(SEXP from, Enum& to) {
  to = static_cast<Enum>(Rcpp::as<int>(from) - 1);
}

/// A named list, in which an absent member is NULL.
class Record {
 public:
  explicit Record(SEXP list) : list_(list) {}

  [[nodiscard]] SEXP operator[](const char* name) const {
    return list_.containsElementNamed(name) ? SEXP(list_[name]) : R_NilValue;
  }

  /// NULL leaves `to` as it is.
  template <class Value>
  void take(const char* name, Value& to) const {
    if (SEXP from = (*this)[name]; !Rf_isNull(from)) read(from, to);
  }

 private:
  Rcpp::List list_;
};

template <class Number>
requires std::is_arithmetic_v<Number> Rcpp::RObject write(Number number) {
  return Rcpp::wrap(number);
}

inline Rcpp::RObject write(std::string_view text) {
  return Rf_ScalarString(Rf_mkCharLenCE(text.data(), static_cast<int>(text.size()), CE_UTF8));
}

inline Rcpp::RObject write(const std::vector<std::string>& texts) {
  const Rcpp::CharacterVector written(texts.size());
  for (std::size_t k = 0; k < texts.size(); ++k)
    SET_STRING_ELT(written, k, Rf_mkCharCE(texts[k].c_str(), CE_UTF8));
  return SEXP(written);
}

/// Positions, which R counts from 1.
inline Rcpp::RObject write(const std::vector<arma::uword>& positions) {
  Rcpp::IntegerVector written(positions.size());
  std::ranges::transform(positions, written.begin(),
                         [](arma::uword k) { return static_cast<int>(k + 1); });
  return SEXP(written);
}

inline Rcpp::RObject write(const arma::mat& matrix) {
  if (matrix.empty()) return R_NilValue;
  return SEXP(Rcpp::NumericMatrix(static_cast<int>(matrix.n_rows), static_cast<int>(matrix.n_cols),
                                  matrix.begin()));
}

/// The slots of a CsparseMatrix.
inline Rcpp::RObject write(const arma::sp_mat& matrix) {
  if (matrix.empty()) return R_NilValue;
  matrix.sync();
  const std::size_t count = matrix.n_nonzero;
  return SEXP(Rcpp::List::create(
      Rcpp::Named("i") = Rcpp::IntegerVector(matrix.row_indices, matrix.row_indices + count),
      Rcpp::Named("p") = Rcpp::IntegerVector(matrix.col_ptrs, matrix.col_ptrs + matrix.n_cols + 1),
      Rcpp::Named("x") = Rcpp::NumericVector(matrix.values, matrix.values + count)));
}

template <class Value>
Rcpp::RObject write(const std::optional<Value>& value) {
  return value ? write(*value) : Rcpp::RObject();
}

inline Rcpp::RObject write(const Residuals& residuals) {
  return SEXP(Rcpp::NumericVector::create(Rcpp::Named("primal") = residuals.primal,
                                          Rcpp::Named("dual") = residuals.dual,
                                          Rcpp::Named("gap") = residuals.gap.value_or(NA_REAL)));
}

/// Builds a named list.
class Members {
 public:
  template <class Value>
  Members& add(const char* name, const Value& value) {
    list_.push_back(write(value), name);
    return *this;
  }

  [[nodiscard]] Rcpp::List list() const { return list_; }

 private:
  Rcpp::List list_;
};

}  // namespace svip::r
