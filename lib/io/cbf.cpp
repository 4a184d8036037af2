#include "io/cbf.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "io/number.hpp"
#include "linalg/packed.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

/// The variables or the constraints: first the scalars, then each matrix, packed.
struct CbfSide {
  struct Square {
    std::size_t order = 0;
    std::size_t first = 0;  ///< among the packed entries
  };

  [[nodiscard]] std::size_t size() const { return scalars + packed; }
  [[nodiscard]] std::vector<CbfDomain> all_domains() const {
    std::vector<CbfDomain> all = domains;
    for (const Square& matrix : matrices)
      all.push_back({CbfDomain::Kind::semidefinite, packed_size(matrix.order)});
    return all;
  }

  std::string_view noun;
  std::vector<CbfDomain> domains{};
  std::vector<Square> matrices{};
  std::size_t scalars = 0;
  std::size_t packed = 0;
};

/// How the lines of a data section name their constraint, or their variable.
enum class CbfIndex { none, scalar, matrix };

struct CbfLayout {
  CbfIndex constraint;  ///< none for the objective
  CbfIndex variable;    ///< none for a constant
  std::string_view fields;
};

const std::map<std::string_view, CbfLayout>& cbf_layouts() {
  using enum CbfIndex;
  static const std::map<std::string_view, CbfLayout> layouts{
      {"objfcoord", {none, matrix, "matrix variable, row, column, value"}},
      {"objacoord", {none, scalar, "variable, value"}},
      {"fcoord", {scalar, matrix, "constraint, matrix variable, row, column, value"}},
      {"acoord", {scalar, scalar, "constraint, variable, value"}},
      {"bcoord", {scalar, none, "constraint, value"}},
      {"hcoord", {matrix, scalar, "matrix constraint, variable, row, column, value"}},
      {"dcoord", {matrix, none, "matrix constraint, row, column, value"}}};
  return layouts;
}

class CbfReader {
 public:
  CbfReader(InputFile& file, std::vector<std::string>& warnings)
      : reader_(file), warnings_(warnings) {}

  CbfModel read() {
    while (next_words()) {
      const std::string keyword = lower_case(words_[0]);
      if (keyword == "change" && !seen_.empty()) {
        // The specification lets a reader take it as the end of the file.
        warnings_.push_back(
            fmt::format("line {}: CHANGE starts a sequence of problems; only the first is read",
                        reader_.line_number()));
        break;
      }
      read_section(keyword);
    }
    return finish();
  }

 private:
  /// A coefficient of [A b; c' 0].
  struct Coefficient {
    SparseRows::Entry entry;
    std::size_t line;
  };

  bool next_words() {
    while (const std::optional<std::string_view> line = reader_.next_line()) {
      split_words(trimmed(line->substr(0, line->find('#'))), words_);
      if (!words_.empty()) return true;
    }
    return false;
  }

  /// The next line of the section, which holds the `fields` that commas separate.
  void read_fields(std::string_view fields) {
    if (!next_words())
      reader_.fail("the file ends inside {}, where a line ({}) should follow", section_, fields);
    if (std::ssize(words_) != std::ranges::count(fields, ',') + 1) {
      reader_.fail("{} needs a line ({}) here, but this one starts with {} and has {} field{}",
                   section_, fields, excerpt(words_[0]), words_.size(),
                   words_.size() == 1 ? "" : "s");
    }
  }

  std::size_t read_count(std::string_view what) {
    read_fields(what);
    return require_count(reader_, words_[0], fmt::format("the {} of {}", what, section_));
  }

  void read_section(const std::string& keyword) {
    if (seen_.empty() && keyword != "ver")
      reader_.fail("a CBF file starts with the keyword VER, not {}", excerpt(words_[0]));
    if (parse_number(words_[0]))
      reader_.fail("a keyword should follow here; {} has more lines than it declares", section_);
    if (words_.size() > 1) {
      reader_.fail(
          "a keyword on a line of its own should follow {}, but this line starts with {} "
          "and goes on",
          seen_.empty() ? "the comments" : section_, excerpt(words_[0]));
    }
    section_ = words_[0];
    if (!seen_.insert(keyword).second) reader_.fail("{} appears twice", section_);
    if (const auto layout = cbf_layouts().find(keyword); layout != cbf_layouts().end())
      return read_coefficients(layout->second);
    if (keyword == "ver") return read_version();
    if (keyword == "objsense") return read_sense();
    if (keyword == "objbcoord") return read_constant();
    if (keyword == "var" || keyword == "con")
      return read_scalars(keyword == "var" ? variables_ : constraints_);
    if (keyword == "psdvar" || keyword == "psdcon")
      return read_matrices(keyword == "psdvar" ? variables_ : constraints_);
    if (keyword == "int") return refuse_integers();
    if (keyword == "powcones" || keyword == "pow*cones") return refuse_power_cones();
    reader_.fail("{} is not a keyword of CBF", excerpt(section_));
  }

  void read_version() {
    const std::size_t version = read_count("number");
    if (version < 1 || version > 4)
      reader_.fail("the version is {}; versions 1 to 4 are supported", version);
  }

  void read_sense() {
    read_fields("MIN or MAX");
    const std::string sense = lower_case(words_[0]);
    if (sense != "min" && sense != "max")
      reader_.fail("OBJSENSE is {}; it must be MIN or MAX", excerpt(words_[0]));
    model_.maximise = sense == "max";
  }

  void read_constant() {
    read_fields("value");
    model_.constant = require_finite(reader_, words_[0]);
  }

  void refuse_integers() {
    if (read_count("count") > 0) reader_.fail("integer variables (INT) are not supported");
  }

  void refuse_power_cones() {
    read_fields("cones, parameters");
    if (require_count(reader_, words_[0], "the number of cones") > 0)
      reader_.fail("power cones ({}) are not supported", section_);
  }

  void check_addition(double added) const {
    if (has_coefficients_)
      reader_.fail("{} comes after coefficients; all sizes must be declared first", section_);
    const double total = static_cast<double>(variables_.size() + constraints_.size()) + added;
    if (total >= SparseRows::max_dimension) {
      reader_.fail("{} makes {:.0f} variables and constraints; the limit is {}", section_, total,
                   SparseRows::max_dimension - 1);
    }
  }

  /// A short file can declare any size, since zeros are left out.
  void check_memory() const {
    constexpr double bytes_each = 200.0;  // vectors, a row of G, and their copies while it is built
    try {
      require_memory(bytes_each * static_cast<double>(variables_.size() + constraints_.size()),
                     "a problem of this size");
    } catch (const InputError& error) {
      reader_.fail("{}", error.what());
    }
  }

  [[nodiscard]] CbfDomain::Kind domain_named(std::string_view word) const {
    using enum CbfDomain::Kind;
    static const std::map<std::string_view, CbfDomain::Kind> kinds{
        {"f", free},           {"l+", nonnegative},        {"l-", nonpositive},
        {"l=", zero},          {"q", second_order},        {"qr", rotated},
        {"onenorm", one_norm}, {"infnorm", infinity_norm}, {"svecpsd", semidefinite}};
    const std::string name = lower_case(word);
    if (const auto found = kinds.find(name); found != kinds.end()) return found->second;
    if (name == "exp" || name == "exp*")
      reader_.fail("exponential cones ({}) are not supported", word);
    if (name.find("pow") != std::string::npos || name.starts_with("gmean"))
      reader_.fail("power cones, such as {}, are not supported", excerpt(word));
    reader_.fail("the cone is {}; it must be F, L+, L-, L=, Q, QR, SVECPSD, ONENORM or INFNORM",
                 excerpt(word));
  }

  CbfDomain read_domain() {
    read_fields("cone, size");
    const CbfDomain domain{domain_named(words_[0]),
                           require_count(reader_, words_[1], "the size of the cone")};
    const std::size_t least = domain.kind == CbfDomain::Kind::rotated ? 2 : 1;
    if (!domain.is_linear() && domain.size < least)
      reader_.fail("the cone {} has size {}; it needs at least {}", words_[0], domain.size, least);
    if (domain.kind == CbfDomain::Kind::semidefinite && !packed_order(domain.size))
      reader_.fail("the cone SVECPSD has size {}, which is not n(n+1)/2 for any n", domain.size);
    return domain;
  }

  void read_scalars(CbfSide& side) {
    read_fields("size, number of cones");
    const std::size_t total = require_count(reader_, words_[0], "the size");
    const std::size_t count = require_count(reader_, words_[1], "the number of cones");
    check_addition(static_cast<double>(total));
    for (std::size_t k = 0; k < count; ++k) {
      side.domains.push_back(read_domain());
      side.scalars += side.domains.back().size;
      if (side.scalars > total) break;
    }
    if (side.scalars != total) {
      reader_.fail("{} declares {} {}s, but its cones up to here hold {}", section_, total,
                   side.noun, side.scalars);
    }
    check_memory();
  }

  void read_matrices(CbfSide& side) {
    for (std::size_t left = read_count("count"); left > 0; --left) {
      const std::size_t order = read_count("order");
      if (order == 0) reader_.fail("the order of a matrix is 0; it must be at least 1");
      check_addition(0.5 * static_cast<double>(order) * (static_cast<double>(order) + 1.0));
      side.matrices.push_back({order, side.packed});
      side.packed += packed_size(order);
    }
    check_memory();
  }

  /// `kind` and `noun` together say what is counted.
  [[nodiscard]] std::size_t index(std::string_view word, std::size_t count, std::string_view kind,
                                  std::string_view noun) const {
    const std::size_t value = require_count(reader_, word, "an index");
    if (value >= count) {
      reader_.fail("{} names {}{} {}, but there are {}, and they count from 0", section_, kind,
                   noun, value, count);
    }
    return value;
  }

  /// The position that `word` names on a side; that of the objective or the constants is the last.
  /// An entry off the diagonal of a matrix multiplies `value` by its factor in the packed form.
  std::uint32_t position(CbfIndex kind, const CbfSide& side, std::string_view word,
                         double& value) const {
    if (kind == CbfIndex::none) return side.size();
    if (kind == CbfIndex::scalar) return index(word, side.scalars, "", side.noun);
    const auto& [order, first] =
        side.matrices[index(word, side.matrices.size(), "matrix ", side.noun)];
    const std::size_t i = index(words_[words_.size() - 3], order, "", "row");
    const std::size_t j = index(words_[words_.size() - 2], order, "", "column");
    if (i != j) value *= std::numbers::sqrt2;
    if (std::isinf(value)) reader_.fail("{} is too large", excerpt(words_.back()));
    const auto [column, row] = std::minmax(i, j);
    return side.scalars + first + packed_column(order, column) + row - column;
  }

  void read_coefficients(const CbfLayout& layout) {
    has_coefficients_ = true;
    for (std::size_t left = read_count("count"); left > 0; --left) {
      read_fields(layout.fields);
      double value = require_finite(reader_, words_.back());
      const std::uint32_t row = position(layout.constraint, constraints_, words_[0], value);
      const std::uint32_t column = position(
          layout.variable, variables_, words_[layout.constraint == CbfIndex::none ? 0 : 1], value);
      if (value != 0.0) coefficients_.push_back({{row, column, value}, reader_.line_number()});
    }
  }

  /// The specification forbids them: a file that lists both triangles would count entries twice.
  void reject_repeats() {
    const auto place = [](const Coefficient& c) { return std::pair(c.entry.row, c.entry.column); };
    std::ranges::stable_sort(coefficients_, {}, place);
    const auto first = std::ranges::adjacent_find(coefficients_, {}, place);
    if (first == coefficients_.end()) return;
    reject(in_file(reader_.file().name(), first[1].line),
           "this coefficient was given on line {} already; list each once, and one triangle of a "
           "matrix",
           first->line);
  }

  CbfModel finish() {
    if (seen_.empty()) reader_.fail("the file is empty; a CBF file starts with the keyword VER");
    if (!seen_.contains("objsense")) reader_.fail("the file has no OBJSENSE");
    model_.rows = constraints_.size();
    model_.columns = variables_.size();
    if (model_.columns == 0) reader_.fail("the file declares no variables");
    reject_repeats();
    model_.coefficients.reserve(coefficients_.size());
    for (const Coefficient& coefficient : coefficients_)
      model_.coefficients.push_back(coefficient.entry);
    model_.variables = variables_.all_domains();
    model_.constraints = constraints_.all_domains();
    return std::move(model_);
  }

  TextReader reader_;
  std::vector<std::string>& warnings_;
  std::vector<std::string_view> words_;
  std::string section_;
  std::set<std::string> seen_;
  bool has_coefficients_ = false;
  CbfSide variables_{"variable"};
  CbfSide constraints_{"constraint"};
  std::vector<Coefficient> coefficients_;
  CbfModel model_;
};

}  // namespace

bool is_cbf(const InputFile& file) {
  const std::string extension = format_extension(file.name());
  if (extension == ".cbf" || extension == ".mps" || extension == ".qps") return extension == ".cbf";
  const std::string head = plain_head(file);
  for (std::size_t at = 0; at < head.size();) {
    const std::size_t end = std::min(head.find('\n', at), head.size());
    const std::string_view line = trimmed(std::string_view(head).substr(at, end - at));
    if (!line.empty() && !line.starts_with('#')) return line == "ver";
    at = end + 1;
  }
  return head.starts_with('#');  // no other kind of problem has such comments
}

CbfModel read_cbf_file(InputFile& file, std::vector<std::string>& warnings) {
  return CbfReader(file, warnings).read();
}

}  // namespace svip::detail
