#include "io/foreign_formats.hpp"

#include <algorithm>
#include <array>
#include <climits>

#include "support/errors.hpp"

namespace svip::detail {
namespace {

using namespace std::string_view_literals;

struct ForeignFormat {
  std::array<std::string_view, 5> extensions;
  std::array<std::string_view, 4> signatures;
  std::string_view description;
  std::string_view advice;
};

constexpr std::string_view hdf5_signature = "\x89HDF";

constexpr ForeignFormat numpy_archive{{".npz"},
                                      {zip_signature},
                                      "a NumPy .npz archive",
                                      "save the one array as .npy with numpy.save or, if it is "
                                      "sparse, as .mtx with scipy.io.mmwrite"};
constexpr ForeignFormat old_workbook{
    {".xls", ".xlsx", ".xlsm", ".xlsb", ".ods"},
    {"\xD0\xCF\x11\xE0"},
    "an old (.xls), encrypted or damaged workbook",
    "save it as .xlsx without a password, or save the sheet as CSV"};

/// Of two with the same signature, the first is the likelier.
constexpr std::array foreign_formats{
    old_workbook,
    numpy_archive,
    ForeignFormat{{".parquet", ".pq"},
                  {"PAR1"},
                  "a Parquet file",
                  "save it as CSV, as with pandas.read_parquet(...).to_csv(...)"},
    ForeignFormat{{".feather", ".arrow"},
                  {"ARROW1"},
                  "an Arrow or Feather file",
                  "save it as CSV, as with pandas.read_feather(...).to_csv(...)"},
    ForeignFormat{
        {".h5", ".hdf5"}, {hdf5_signature}, "an HDF5 file", "save the matrix as CSV or .npy"},
    ForeignFormat{{".mat"},
                  {"MATLAB ", hdf5_signature, "Octave-1-"},
                  "a MATLAB or Octave .mat file",
                  "save the matrix as CSV, with writematrix or csvwrite"},
    ForeignFormat{{".rds"},
                  {"X\n\0\0"sv, "B\n\x03\0"sv, "A\n2\n", "A\n3\n"},
                  "an R .rds file",
                  "save the matrix as CSV, with write.csv(readRDS(...), ...)"},
    ForeignFormat{{".rdata", ".rda"},
                  {"RDX2\n", "RDX3\n", "RDA2\n", "RDA3\n"},
                  "an R workspace",
                  "load it in R, and save the matrix as CSV with write.csv"},
    ForeignFormat{{".pkl", ".pickle"},
                  {"\x80\x02", "\x80\x03", "\x80\x04", "\x80\x05"},
                  "a Python pickle",
                  "save the matrix as CSV with to_csv, or as .npy with numpy.save"},
    ForeignFormat{{".dta", ".sav", ".sas7bdat"},
                  {"<stata_dta>", "$FL2", "$FL3"},
                  "a data set of Stata, SPSS or SAS",
                  "export the matrix as CSV"},
    ForeignFormat{{".bz2", ".xz", ".zst"},
                  {"BZh", "\xFD\x37zXZ", "\x28\xB5\x2F\xFD"},
                  "packed with bzip2, xz or zstd",
                  "unpack it first; only gzip is read as it is"}};

/// Text has no control characters but blanks, line endings and DOS's end mark, unless it is UTF-16.
bool is_binary(std::string_view head) {
  const auto is_control = [](unsigned char c) { return c < '\t' || (c > '\r' && c < '\x1A'); };
  return !head.starts_with("\xFF\xFE") && !head.starts_with("\xFE\xFF") &&
         std::ranges::any_of(head, is_control);
}

/// A signature may also be the first label of a table, and an extension may lie. So it takes two
/// of a signature, an extension and binary content.
const ForeignFormat* foreign_format_of(const InputFile& file) {
  const std::string extension = format_extension(file.name());
  const std::string_view head = file.head();
  const auto is_named = [&](const ForeignFormat& format) {
    return !extension.empty() && std::ranges::count(format.extensions, extension) > 0;
  };
  const auto is_signed = [&](const ForeignFormat& format) {
    return std::ranges::any_of(format.signatures, [&](std::string_view signature) {
      return !signature.empty() && head.starts_with(signature);
    });
  };
  if (head.starts_with(zip_signature)) return &numpy_archive;
  if (is_named(old_workbook)) return &old_workbook;
  for (const ForeignFormat& format : foreign_formats) {
    if (is_signed(format) && is_named(format)) return &format;
  }
  if (!is_binary(head)) return nullptr;
  const auto* found = std::ranges::find_if(foreign_formats, is_signed);
  if (found == foreign_formats.end()) found = std::ranges::find_if(foreign_formats, is_named);
  return found == foreign_formats.end() ? nullptr : found;
}

}  // namespace

bool is_workbook(const InputFile& file) {
  // The name of an archive's first member follows a header of 30 bytes.
  const std::string_view opening = file.head().substr(0, 30 + NAME_MAX);
  return opening.starts_with(zip_signature) && opening.find(".npy", 30) == std::string_view::npos &&
         format_extension(file.name()) != ".npz";
}

void reject_foreign_format(const InputFile& file) {
  if (is_workbook(file)) {
    reject(in_file(file.name()),
           "it seems to be a workbook or a zip archive, which cannot be read here; a workbook can "
           "hold only tables, and an archive must be unpacked");
  }
  if (const ForeignFormat* format = foreign_format_of(file)) {
    reject(in_file(file.name()), "it seems to be {}, which cannot be read; {}", format->description,
           format->advice);
  }
}

}  // namespace svip::detail
