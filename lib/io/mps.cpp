#include "io/mps.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>
#include <unordered_set>

#include "io/mps_fields.hpp"
#include "io/number.hpp"
#include "linalg/sparse_assembly.hpp"

namespace svip::detail {
namespace {

bool is_indented(std::string_view line) {
  return line.starts_with(' ') || line.starts_with('\t');
}

/// To rounding: the entries of Q - Q' add up to next to nothing beside those of Q.
bool is_symmetric_list(std::vector<SparseRows::Entry> entries) {
  double size = 0.0;
  for (auto& [i, j, value] : entries) {
    size += std::abs(value);
    value = i == j ? 0.0 : i < j ? value : -value;
    if (i > j) std::swap(i, j);
  }
  const auto place = [](const SparseRows::Entry& e) { return std::pair(e.row, e.column); };
  std::ranges::sort(entries, {}, place);
  double asymmetry = 0.0;
  for (std::size_t k = 0; k < entries.size();) {
    double difference = 0.0;
    for (const auto at = place(entries[k]); k < entries.size() && place(entries[k]) == at; ++k)
      difference += entries[k].value;
    asymmetry += 2.0 * std::abs(difference);
  }
  return asymmetry <= 1e-12 * size;
}

class MpsReader {
 public:
  MpsReader(InputFile& file, std::vector<std::string>& warnings)
      : reader_(file), warnings_(warnings) {}

  MpsModel read() {
    read_part();
    while (finds_quadratic_part()) read_part();
    finish_program();
    finish_curvatures();
    check_last_cone();
    return {reader_.file().name(), std::move(program_), std::move(curvatures_), std::move(cones_)};
  }

 private:
  struct Row {
    char type = 'n';
    std::size_t index = 0;  // among the constraints
    double right_side = 0.0;
    std::optional<double> range{};
    std::optional<std::size_t> last_column{};
  };
  struct Column {
    double cost = 0.0;
    std::optional<double> lower{};
    double upper = infinity;
  };

  /// The quadratic part of the objective or of a row.
  struct Curvature {
    std::size_t line = 0;
    std::vector<SparseRows::Entry> entries{};
  };
  static constexpr std::size_t of_objective = SIZE_MAX;
  static constexpr std::size_t of_dropped_row = SIZE_MAX - 1;

  /// Up to the next ENDATA.
  void read_part() {
    while (const std::optional<std::string_view> line = reader_.next_line()) {
      split_words(*line, words_);
      if (words_.empty()) continue;
      if (line->starts_with('*') || words_[0] == "*") {
        read_comment(*line);
      } else if (lower_case(words_[0]) == "endata" && words_.size() == 1) {
        return;
      } else if (is_indented(*line) || !read_heading(*line)) {
        read_data(*line);
      }
    }
    reject(in_file(reader_.file().name()),
           "the file ends without ENDATA; it is cut short, or is not MPS");
  }

  /// Older QP files give the objective's curvature after ENDATA, as a second part. Anything else
  /// there is no part of the problem.
  bool finds_quadratic_part() {
    while (const std::optional<std::string_view> line = next_trailing_line()) {
      split_words(*line, words_);
      if (words_.empty() || is_indented(*line)) continue;
      const std::string word = lower_case(words_[0]);
      if (words_.size() > 2 && !names_its_subject(word)) continue;
      reject_unsupported(word);
      const MpsSection section = section_named(word);
      if (section >= MpsSection::triangle) return read_heading(*line);
      if (section <= MpsSection::name) continue;
      warnings_.push_back(fmt::format("line {}: {} comes after ENDATA, so the rest is ignored",
                                      reader_.line_number(), words_[0]));
      break;
    }
    return false;
  }

  /// What follows ENDATA need not be text: tapes and archives pad a file with zeros.
  std::optional<std::string_view> next_trailing_line() {
    try {
      return reader_.next_line();
    } catch (const InputError& error) {
      warnings_.push_back(fmt::format("what follows ENDATA is ignored ({})", error.what()));
      return std::nullopt;
    }
  }

  /// PuLP states the sense in a comment at the top.
  void read_comment(std::string_view line) {
    if (section_ >= MpsSection::rows) return;
    std::string text = lower_case(line);
    std::erase_if(text, [](char c) { return c == ' ' || c == '\t'; });
    if (text.starts_with("*sense:max")) comment_maximises_ = true;
    if (text.starts_with("*sense:min")) comment_maximises_ = false;
  }

  /// Whether the heading goes on with a row or a cone, whose name may hold blanks.
  static bool names_its_subject(const std::string& word) {
    return word == "qcmatrix" || word == "qsection" || word == "csection";
  }

  void reject_unsupported(const std::string& word) const {
    if (word == "sos" || word == "indicators")
      reader_.fail("{} needs integer variables, which are not supported", words_[0]);
  }

  /// False if the line, though it starts in the first column, is data.
  bool read_heading(std::string_view line) {
    const std::string word = lower_case(words_[0]);
    reject_unsupported(word);
    const MpsSection section = section_named(word);
    if (section == MpsSection::none) {
      if (section_ == MpsSection::none ||
          (words_.size() == 1 && section_ > MpsSection::objective_name)) {
        reader_.fail("{} is not a section of an MPS file", excerpt(words_[0]));
      }
      return false;
    }
    if (words_.size() > 2 && !names_its_subject(word) &&
        (section != MpsSection::name || section_ > MpsSection::objective_name)) {
      return false;
    }
    check_last_cone();
    section_ = section;
    set_name_.reset();
    last_owner_.clear();
    if (section == MpsSection::cone) {
      open_cone();
    } else if (section >= MpsSection::triangle) {
      open_curvature(names_its_subject(word) ? trimmed(line.substr(word.size())) : "");
    } else if (words_.size() > 1) {
      read_setting(words_[1]);
    }
    return true;
  }

  void open_curvature(std::string_view name) {
    const bool is_objective = name.empty() || name == objective_;
    if (section_ == MpsSection::row_matrix && is_objective)
      reader_.fail("QCMATRIX must name a constraint; the objective takes QMATRIX or QUADOBJ");
    curved_row_ = is_objective            ? of_objective
                  : row(name).type == 'n' ? of_dropped_row
                                          : row(name).index;
    const bool is_new = curved_.emplace(curved_row_, Curvature{reader_.line_number()}).second;
    if (!is_new && curved_row_ < of_dropped_row)
      reader_.fail("the row {} has a quadratic section already", excerpt(name));
    row_pairs_seen_ = std::unordered_set<std::size_t>();  // clearing would visit every bucket
  }

  /// CSECTION, a name, perhaps a parameter, and the type.
  void open_cone() {
    const std::string type = lower_case(words_.back());
    if (type.ends_with("exp") || type.ends_with("pow")) {
      reader_.fail("{} cones, such as {}, are not supported",
                   type.ends_with("exp") ? "exponential" : "power", excerpt(words_.back()));
    }
    if (type != "quad" && type != "rquad")
      reader_.fail("CSECTION ends with {}; it must end with QUAD or RQUAD", excerpt(words_.back()));
    cones_.push_back({type == "quad" ? Cone::Kind::second_order : Cone::Kind::rotated});
  }

  void check_last_cone() const {
    if (cones_.empty()) return;
    const std::size_t least = cones_.back().kind == Cone::Kind::rotated ? 2 : 1;
    if (cones_.back().columns.size() < least)
      reader_.fail("the CSECTION that ends here needs at least {} column(s)", least);
  }

  void read_setting(std::string_view word) {
    if (section_ == MpsSection::objective_name) objective_ = word;
    if (section_ != MpsSection::sense) return;
    const std::string sense = lower_case(word);
    if (!sense.starts_with("max") && !sense.starts_with("min"))
      reader_.fail("OBJSENSE is {}; it must be MAX or MIN", excerpt(word));
    section_maximises_ = sense.starts_with("max");
  }

  void read_data(std::string_view line) {
    if (section_ <= MpsSection::name)
      reader_.fail("expected a section of an MPS file, such as ROWS");
    if (section_ <= MpsSection::objective_name) return read_setting(words_[0]);
    if (section_ == MpsSection::cone) return cones_.back().columns.push_back(column(trimmed(line)));
    if (section_ == MpsSection::columns && line.find("'MARKER'") != std::string_view::npos) {
      reader_.fail("integer variables are not supported");
    }
    // Most lines read the same both ways. Once one has needed the fixed columns, they come first.
    const std::optional<MpsFields> by_words = free_fields(words_, section_);
    if (!is_fixed_ && by_words && makes_sense(*by_words)) return apply(*by_words);
    const std::optional<MpsFields> by_columns =
        fixed_fields(line, section_, [this](std::string_view word) { return opens_remark(word); });
    if (by_columns && makes_sense(*by_columns)) {
      is_fixed_ = true;
      return apply(*by_columns);
    }
    if (applies_without_remark(line)) return;
    if (by_words && (makes_sense(*by_words) || !by_words->continues)) return apply(*by_words);
    if (by_columns && !by_columns->first_value.empty()) return apply(*by_columns);
    reader_.fail("the line has the wrong number of fields for its section");
  }

  /// Names may start with a dollar sign too.
  [[nodiscard]] bool opens_remark(std::string_view word) const {
    return word.starts_with('$') && !is_declared(word);
  }

  /// Whether the line reads well up to a word that opens a remark, and was so applied.
  bool applies_without_remark(std::string_view line) {
    split_words(line, words_);
    if (words_[0] == "$") return true;
    const auto remark = std::find_if(words_.begin() + 1, words_.end(),
                                     [this](std::string_view word) { return opens_remark(word); });
    if (remark == words_.end()) return false;
    words_.erase(remark, words_.end());
    if (words_.size() == 1 && section_ == MpsSection::columns) {  // a column with no entries yet
      declared_column(last_owner_ = words_[0]);
      return true;
    }
    const std::optional<MpsFields> fields = free_fields(words_, section_);
    if (fields) apply(*fields);
    return fields.has_value();
  }

  /// As a row or a column, whichever the section's entries name.
  [[nodiscard]] bool is_declared(std::string_view name) const {
    return section_ >= MpsSection::bounds ? column_at_.contains(std::string(name))
                                          : rows_.contains(std::string(name));
  }

  [[nodiscard]] bool makes_sense(const MpsFields& fields) const {
    if (declares_rows(section_))
      return !fields.owner.empty() && fields.first_name.empty() && fields.first_value.empty();
    const auto fits = [&](std::string_view name, std::string_view value) {
      return is_declared(name) && (parse_number(value) || (section_ == MpsSection::bounds &&
                                                           !bound_takes_value(fields.type)));
    };
    return fits(fields.first_name, fields.first_value) &&
           ((fields.second_name.empty() && fields.second_value.empty()) ||
            fits(fields.second_name, fields.second_value));
  }

  void apply(const MpsFields& fields) {
    if (declares_rows(section_)) return add_row(fields);
    // A blank name continues the column or the set of the line before.
    if (!fields.owner.empty()) last_owner_ = fields.owner;
    const bool is_in_set = section_ >= MpsSection::right_side && section_ <= MpsSection::bounds;
    if (is_in_set && !is_first_set(last_owner_)) return;
    if (!is_in_set && last_owner_.empty()) reader_.fail("the line names no column");
    if (section_ == MpsSection::bounds) return add_bound(fields);
    add_pair(last_owner_, fields.first_name, fields.first_value);
    if (!fields.second_name.empty()) add_pair(last_owner_, fields.second_name, fields.second_value);
  }

  bool is_first_set(std::string_view name) {
    if (name.empty()) return true;
    if (!set_name_) set_name_ = name;
    if (*set_name_ != name && ignored_sets_.emplace(name).second && ignored_sets_.size() <= 10) {
      warnings_.push_back(fmt::format("line {}: the set {} is ignored; only the first, {}, is used",
                                      reader_.line_number(), excerpt(name), excerpt(*set_name_)));
    }
    return *set_name_ == name;
  }

  void add_row(const MpsFields& fields) {
    const std::string type = lower_case(fields.type);
    if (type != "n" && type != "l" && type != "g" && type != "e") {
      reader_.fail("the row type is {}; it must be N, L, G or E", excerpt(fields.type));
    }
    if (!rows_.emplace(fields.owner, Row{type[0], program_.row_names.size()}).second) {
      reader_.fail("the row {} is declared twice", excerpt(fields.owner));
    }
    if (type != "n") program_.row_names.emplace_back(fields.owner);
    if (type == "n" && objective_.empty()) objective_ = fields.owner;
  }

  Row& row(std::string_view name) {
    const auto found = rows_.find(std::string(name));
    if (found == rows_.end()) reader_.fail("the row {} is not declared in ROWS", excerpt(name));
    return found->second;
  }

  [[nodiscard]] std::size_t column(std::string_view name) const {
    const auto found = column_at_.find(std::string(name));
    if (found == column_at_.end())
      reader_.fail("the column {} is not declared in COLUMNS", excerpt(name));
    return found->second;
  }

  std::size_t declared_column(std::string_view name) {
    const auto [found, is_new] = column_at_.emplace(name, columns_.size());
    if (is_new) {
      columns_.emplace_back();
      program_.column_names.emplace_back(name);
    }
    return found->second;
  }

  [[nodiscard]] double bound_value(std::string_view text) const {
    const std::optional<double> value = parse_number(text);
    if (!value || std::isnan(*value)) reader_.fail("{} is not a number", excerpt(text));
    return *value;
  }

  void add_pair(std::string_view owner, std::string_view name, std::string_view value) {
    if (section_ >= MpsSection::triangle)
      return add_curvature(column(owner), column(name), require_finite(reader_, value));
    Row& target = row(name);
    if (section_ == MpsSection::right_side) target.right_side = bound_value(value);
    if (section_ == MpsSection::ranges) target.range = bound_value(value);
    if (section_ != MpsSection::columns) return;

    const std::size_t j = declared_column(owner);
    if (std::exchange(target.last_column, j) == j) {
      reader_.fail("the column {} has two entries in the row {}", excerpt(owner), excerpt(name));
    }
    const double entry = require_finite(reader_, value);
    if (name == objective_) columns_[j].cost = entry;
    if (target.type != 'n') A_.add(target.index, j, entry);
  }

  void add_curvature(std::size_t i, std::size_t j, double value) {
    const bool mirrors = section_ == MpsSection::triangle;
    if (mirrors && i > j) std::swap(i, j);
    auto& seen = curved_row_ == of_objective ? objective_pairs_seen_ : row_pairs_seen_;
    if (!seen.insert(i << 32U | j).second) {
      reader_.fail("this pair of columns was listed before{}",
                   mirrors ? "; QUADOBJ lists one triangle, and QMATRIX both" : "");
    }
    // QSECTION means x'Qx / 2 in a row too, and QCMATRIX x'Qx.
    if (mirrors && curved_row_ != of_objective) value *= 0.5;
    if (value == 0.0) return;
    const auto add = [&, &entries = curved_[curved_row_].entries](std::uint32_t a,
                                                                  std::uint32_t b) {
      entries.push_back({a, b, value});
    };
    add(i, j);
    if (mirrors && i != j) add(j, i);
  }

  void add_bound(const MpsFields& fields) {
    const std::string type = lower_case(fields.type);
    if (type == "bv" || type == "li" || type == "ui" || type == "sc" || type == "si") {
      reader_.fail(
          "the bound type {} makes an integer or semi-continuous variable, which is not supported",
          fields.type);
    }
    Column& target = columns_[column(fields.first_name)];
    if (type == "fr" || type == "mi") target.lower = -infinity;
    if (type == "fr" || type == "pl") target.upper = infinity;
    if (!bound_takes_value(type)) return;
    if (type != "lo" && type != "up" && type != "fx") {
      reader_.fail("the bound type is {}; it must be LO, UP, FX, FR, MI or PL",
                   excerpt(fields.type));
    }
    if (type != "up") target.lower = bound_value(fields.first_value);
    if (type != "lo") target.upper = bound_value(fields.first_value);
  }

  void finish_rows() {
    program_.l.set_size(program_.row_names.size());
    program_.u.set_size(program_.row_names.size());
    for (const auto& [name, entry] : rows_) {
      if (name == objective_) program_.constant = -entry.right_side;
      if (entry.type == 'n') continue;
      const double range = entry.range.value_or(entry.type == 'e' ? 0.0 : infinity);
      const bool reaches_down = entry.type == 'l' || (entry.type == 'e' && range < 0.0);
      const double far = std::isinf(range) ? infinity
                                           : std::abs(range) + (reaches_down ? -entry.right_side
                                                                             : entry.right_side);
      program_.l[entry.index] = reaches_down ? -far : entry.right_side;
      program_.u[entry.index] = reaches_down ? entry.right_side : far;
    }
  }

  void finish_sense() {
    program_.maximise = section_maximises_.value_or(comment_maximises_.value_or(false));
    if (!section_maximises_ && program_.maximise) {
      warnings_.emplace_back(
          "the objective is maximised, as the comment *SENSE asks; other solvers may need an "
          "OBJSENSE section for that");
    }
    if (comment_maximises_.value_or(program_.maximise) != program_.maximise) {
      warnings_.push_back(
          fmt::format("the objective is {}, as OBJSENSE asks; the comment *SENSE says the opposite",
                      program_.maximise ? "maximised" : "minimised"));
    }
  }

  void finish_program() {
    const std::size_t n = columns_.size();
    if (n == 0) reader_.fail("the file declares no columns");
    if (!objective_.empty() && row(objective_).type != 'n')
      reader_.fail("OBJNAME must name a row of type N");
    finish_sense();
    finish_rows();
    program_.q = program_.lower = program_.upper = arma::vec(n);
    std::size_t freed = 0;
    for (std::size_t j = 0; j < n; ++j) {
      const Column& entry = columns_[j];
      program_.q[j] = entry.cost;
      program_.lower[j] = entry.lower.value_or(entry.upper < 0.0 ? -infinity : 0.0);
      program_.upper[j] = entry.upper;
      if (!entry.lower && entry.upper < 0.0 && freed++ == 0) {
        warnings_.push_back(
            fmt::format("a column with a negative upper bound and no lower bound, such as {}, is "
                        "unbounded below",
                        excerpt(program_.column_names[j])));
      }
    }
    program_.A = A_.build(program_.row_names.size(), n);
  }

  void finish_curvatures() {
    const std::size_t n = columns_.size();
    program_.P = SparseRows(n, n, curved_[of_objective].entries).to_armadillo();
    if (!is_symmetric_list(curved_[of_objective].entries)) {
      reject(in_file(reader_.file().name()),
             "QMATRIX is not symmetric; it lists both triangles, and QUADOBJ one");
    }
    for (auto& [index, curvature] : curved_) {
      if (index >= of_dropped_row || curvature.entries.empty()) continue;
      if (!is_symmetric_list(curvature.entries)) {
        reject(in_file(reader_.file().name(), curvature.line),
               "the QCMATRIX of the row {} is not symmetric; it lists both triangles",
               excerpt(program_.row_names[index]));
      }
      curvatures_.push_back({index, curvature.line, std::move(curvature.entries)});
    }
  }

  TextReader reader_;
  std::vector<std::string>& warnings_;
  std::vector<std::string_view> words_;
  MpsSection section_ = MpsSection::none;
  bool is_fixed_ = false;
  std::optional<bool> section_maximises_;
  std::optional<bool> comment_maximises_;
  std::string last_owner_;
  std::optional<std::string> set_name_;
  std::unordered_set<std::string> ignored_sets_;
  std::string objective_;
  std::unordered_map<std::string, Row> rows_;
  std::unordered_map<std::string, std::size_t> column_at_;
  std::vector<Column> columns_;
  std::map<std::size_t, Curvature> curved_;  // by the index of the row
  std::size_t curved_row_ = of_objective;
  std::unordered_set<std::size_t> objective_pairs_seen_;
  std::unordered_set<std::size_t> row_pairs_seen_;
  SparseAssembly A_;
  QuadraticProgram program_;
  std::vector<MpsModel::Curvature> curvatures_;
  std::vector<MpsModel::Members> cones_;
};

}  // namespace

MpsModel read_mps_file(InputFile& file, std::vector<std::string>& warnings) {
  return MpsReader(file, warnings).read();
}

QuadraticProgram to_quadratic_program(MpsModel model) {
  if (model.needs_cones()) {
    reject(in_file(model.file, model.curvatures.empty() ? 0 : model.curvatures[0].line),
           "quadratic and conic constraints do not fit a QuadraticProgram; use read_cone_program");
  }
  return std::move(model.program);
}

}  // namespace svip::detail
