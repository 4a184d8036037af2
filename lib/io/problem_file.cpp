#include "io/problem_file.hpp"

#include "io/json_file.hpp"
#include "io/matrix_file.hpp"
#include "io/text_reader.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

/// About what a solve keeps for each variable or constraint.
constexpr double bytes_an_unknown = 256.0;

class ProblemReader {
 public:
  explicit ProblemReader(std::filesystem::path folder) : folder_(std::move(folder)) {}

  [[nodiscard]] Problem problem(const JsonField& root) const {
    root.allow_keys({"format", "about", "x", "y", "A", "B", "b"});
    root.require_format(problem_format);
    Problem problem{.x = block(root["x"])};
    if (root.has("y")) problem.y = block(root["y"]);
    if (root.has("A")) problem.A = matrix(root["A"]);
    if (root.has("B")) problem.B = matrix(root["B"]);
    const Values b = values(root, "b", 0.0);
    problem.b = b.entries();
    if (b.is_repeated())
      problem.b = arma::vec(constraint_count(problem), arma::fill::value(b.entries()[0]));
    if (problem.b.empty() && root.has("b") && b.is_repeated()) {
      root["b"].fail("a number needs A or B, to tell how many constraints there are");
    }
    return problem;
  }

 private:
  static std::size_t constraint_count(const Problem& problem) {
    const Matrix& A = Matrix::of(problem.A);
    const Matrix& B = Matrix::of(problem.B);
    if (A.kind() != Matrix::Kind::scalar) return A.rows();
    if (B.kind() != Matrix::Kind::scalar) return B.rows();
    return !A.is_zero() ? problem.x.size : !B.is_zero() ? problem.y.size : 0;
  }

  [[nodiscard]] Block block(const JsonField& field) const {
    field.allow_keys({"size", "operator", "set"});
    Block result{.size = field["size"].count()};
    require_memory(bytes_an_unknown * static_cast<double>(result.size),
                   fmt::format("a block of size {}", result.size));
    if (field.has("operator")) result.op = monotone_map(field["operator"], result.size);
    if (field.has("set")) result.set = set(field["set"], result.size);
    return result;
  }

  [[nodiscard]] Matrix stored(const JsonField& field, bool is_vector) const {
    const std::filesystem::path path = folder_ / field.text();
    try {
      return read_stored_matrix(path, [&](std::size_t rows, std::size_t columns) {
        if (is_vector && rows != 1 && columns != 1) {
          reject(in_file(path.string()), "it is {} x {}, but a vector is needed", rows, columns);
        }
        require_memory(bytes_an_unknown * static_cast<double>(rows + columns), path.string());
      });
    } catch (const InputError& error) {
      reject_within(field.place(), error);
    }
  }

  [[nodiscard]] LinearMap matrix(const JsonField& field) const {
    if (field.value().is_number()) return field.number();
    if (field.value().is_string()) return stored(field, false).to_map();
    if (field.value().is_object()) {
      field.allow_keys({"diagonal"});
      const Values diagonal = values(field["diagonal"]);
      return diagonal.is_repeated() ? LinearMap(diagonal.entries()[0])
                                    : LinearMap::diagonal(diagonal.entries());
    }
    return field.rows();
  }

  [[nodiscard]] Values values(const JsonField& field, std::optional<double> null_value = {}) const {
    if (field.value().is_null() && null_value) return *null_value;
    if (field.value().is_string()) return arma::vectorise(stored(field, true).to_dense());
    return field.value().is_array() ? Values(field.numbers(null_value)) : Values(field.number());
  }

  /// An optional vector. If it defaults to an infinite bound, so does null.
  [[nodiscard]] Values values(const JsonField& parent, const std::string& key,
                              double absent) const {
    if (!parent.has(key)) return absent;
    return values(parent[key], std::isinf(absent) ? std::optional(absent) : std::nullopt);
  }

  static double number(const JsonField& parent, const std::string& key, double absent) {
    return parent.has(key) ? parent[key].number() : absent;
  }

  /// A list of {"size", "count", key}; read(field, size) makes one part.
  template <class Part, class Read>
  static std::vector<std::pair<arma::uword, Part>> parts(const JsonField& parent, std::size_t size,
                                                         const std::string& key, const Read& read) {
    parent.allow_keys({"type", "parts"});
    const JsonField list = parent["parts"];
    std::vector<std::pair<arma::uword, Part>> result;
    std::size_t left = size;
    for (std::size_t k = 0; k < list.length(); ++k) {
      const JsonField part = list.element(k);
      part.allow_keys({"size", "count", key});
      const std::size_t part_size = part["size"].count();
      const std::size_t count = part.has("count") ? part["count"].count() : 1;
      if (part_size * count == 0 || part_size * count > left) {
        part.fail("it covers {} entries, where {} of {} are left", part_size * count, left, size);
      }
      left -= part_size * count;
      result.insert(result.end(), count,
                    {part_size, part.has(key) ? read(part[key], part_size) : Part()});
    }
    if (left > 0) list.fail("the sizes add up to {}, but {} is needed", size - left, size);
    return result;
  }

  [[nodiscard]] Set set(const JsonField& field, std::size_t size) const {
    const std::string type = field["type"].text();
    const auto is = [&](std::string_view name, std::initializer_list<std::string_view> keys) {
      if (type == name) field.allow_keys(keys);
      return type == name;
    };
    if (is("whole_space", {"type"})) return {};
    if (is("zero", {"type"})) return Set::zero();
    if (is("nonnegative", {"type"})) return Set::nonnegative();
    if (is("box", {"type", "lower", "upper"})) {
      return Set::box(values(field, "lower", -infinity), values(field, "upper", infinity));
    }
    if (is("ball", {"type", "radius", "centre"})) {
      return Set::ball(field["radius"].number(), values(field, "centre", 0.0));
    }
    if (is("half_space", {"type", "normal", "bound"})) {
      return Set::half_space(values(field["normal"]), field["bound"].number());
    }
    if (is("simplex", {"type", "total"})) return Set::simplex(number(field, "total", 1.0));
    if (is("second_order_cone", {"type"})) return Set::second_order_cone();
    if (is("psd_cone", {"type"})) return Set::psd_cone();
    if (type == "product") {
      return Set::product(parts<Set>(
          field, size, "set", [&](const JsonField& part, std::size_t n) { return set(part, n); }));
    }
    field["type"].fail(
        "unknown set {}; the types are whole_space, zero, nonnegative, box, ball, half_space, "
        "simplex, second_order_cone, psd_cone and product",
        excerpt(type));
  }

  static std::vector<arma::uword> group_sizes(const JsonField& field) {
    if (!field.value().is_array()) return {field.count()};
    std::vector<arma::uword> sizes;
    for (std::size_t k = 0; k < field.length(); ++k) sizes.push_back(field.element(k).count());
    return sizes;
  }

  [[nodiscard]] Operator monotone_map(const JsonField& field, std::size_t size) const {
    const std::string type = field["type"].text();
    const auto is = [&](std::string_view name, std::initializer_list<std::string_view> keys) {
      if (type == name) field.allow_keys(keys);
      return type == name;
    };
    if (is("zero", {"type"})) return {};
    if (is("affine", {"type", "matrix", "offset"})) {
      return Operator::affine(field.has("matrix") ? matrix(field["matrix"]) : LinearMap(),
                              values(field, "offset", 0.0));
    }
    if (is("least_squares", {"type", "matrix", "target"})) {
      return Operator::least_squares(field.has("matrix") ? matrix(field["matrix"]) : LinearMap(1.0),
                                     values(field["target"]));
    }
    if (is("l1", {"type", "weight"})) return Operator::l1(values(field, "weight", 1.0));
    if (is("group_l2", {"type", "sizes", "weight"})) {
      return Operator::group_l2(group_sizes(field["sizes"]), values(field, "weight", 1.0));
    }
    if (is("negative_log_det", {"type", "weight", "offset"})) {
      return Operator::negative_log_det(number(field, "weight", 1.0), values(field, "offset", 0.0));
    }
    if (is("nuclear_norm", {"type", "rows", "weight"})) {
      return Operator::nuclear_norm(field["rows"].count(), number(field, "weight", 1.0));
    }
    if (is("power", {"type", "scale", "exponent", "offset"})) {
      return Operator::power(values(field, "scale", 1.0), values(field["exponent"]),
                             values(field, "offset", 0.0));
    }
    if (type == "blocks") {
      return Operator::blocks(parts<Operator>(
          field, size, "operator",
          [&](const JsonField& part, std::size_t n) { return monotone_map(part, n); }));
    }
    field["type"].fail(
        "unknown operator {}; the types are zero, affine, least_squares, l1, group_l2, "
        "negative_log_det, nuclear_norm, power and blocks",
        excerpt(type));
  }

  std::filesystem::path folder_;
};

}  // namespace

Problem read_problem_file(InputFile& file, const std::filesystem::path& folder) {
  const nlohmann::json root = read_json(file);
  return ProblemReader(folder).problem({root, file.name()});
}

}  // namespace svip::detail
