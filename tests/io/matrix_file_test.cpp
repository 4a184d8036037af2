#include "io/matrix_file.hpp"
#include "io/state_file.hpp"
#include "tests/support/testing.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(matrix_file_suite)

std::string npy_file(const std::string& dictionary, const void* data, std::size_t bytes) {
  return std::string("\x93NUMPY\x01\x00", 8) + static_cast<char>(dictionary.size()) + '\0' +
         dictionary + std::string(static_cast<const char*>(data), bytes);
}

BOOST_AUTO_TEST_CASE(every_format_reads_back_the_same_bits) {
  const Scratch scratch;
  Random random(1);
  const arma::mat values = normals(random, 7, 7) % arma::exp10(uniforms(random, -200, 200, 7, 7));
  for (const char* name :
       {"m.csv", "m.TSV", "m.mtx", "m.npy", "m.csv.gz", "m.Mtx.GZ", "m.npy.gz"}) {
    write_matrix(scratch / name, values);
    BOOST_TEST(difference(read_matrix(scratch / name).values, values) == 0.0);
  }
  BOOST_TEST(contents(scratch / "m.csv.gz").starts_with("\x1f\x8b"));
  BOOST_TEST(scratch.file_count() == 7U);
  BOOST_TEST(
      rejects([&] { write_matrix(scratch / "m.xls", values); }, {"cannot write the format"}));
}

BOOST_AUTO_TEST_CASE(labels_stay_text_in_a_spreadsheet_and_read_back) {
  const Scratch scratch;
  const std::vector<std::string> labels{"=1+1", "@x, \"y\"", "#3", "-5", "'+q"};
  write_matrix(scratch / "m.csv", arma::eye(5, 5), labels);
  BOOST_TEST(contents(scratch / "m.csv")
                 .starts_with(",'=1+1,\"'@x, \"\"y\"\"\",\"#3\",-5,''+q\n'=1+1,1,0"));
  BOOST_TEST(read_matrix(scratch / "m.csv").labels == labels, boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(npy_is_read_in_either_order_and_precision) {
  const Scratch scratch;
  const auto read = [&](const std::string& bytes) {
    return read_matrix(scratch.write("m.npy", bytes)).values;
  };
  const std::array<float, 4> singles{1, 2, 3, 4};
  const std::array<double, 4> doubles{1, 2, 3, 4};
  const std::array<char, 8> big_shorts{0, 1, 0, 2, 0, 3, 0, 4};
  const arma::mat by_rows{{1, 2}, {3, 4}};
  BOOST_TEST(difference(read(npy_file("{'descr': '<f4', 'fortran_order': False, 'shape': (2, 2), }",
                                      &singles, 16)),
                        by_rows) == 0.0);
  BOOST_TEST(difference(read(npy_file("{'descr': '<f8', 'fortran_order': True, 'shape': (2, 2), }",
                                      &doubles, 32)),
                        by_rows.t()) == 0.0);
  BOOST_TEST(difference(read(npy_file("{'shape': (2,2), 'descr': '>i2', 'fortran_order': False}",
                                      &big_shorts, 8)),
                        by_rows) == 0.0);
  BOOST_TEST(rejects(
      [&] {
        read(npy_file("{'descr': '<c16', 'fortran_order': True, 'shape': (1, 1)}", &doubles, 16));
      },
      {"element type"}));
  BOOST_TEST(rejects(
      [&] {
        read(npy_file("{'descr': '<f8', 'fortran_order': True, 'shape': (2, 2)}", &doubles, 24));
      },
      {"cut short"}));
  BOOST_TEST(rejects(
      [&] {
        read(npy_file("{'descr': '<f8', 'fortran_order': True, 'shape': (900000, 900000)}",
                      &doubles, 8));
      },
      {"too large"}));
}

BOOST_AUTO_TEST_CASE(npy_is_read_in_half_and_long_precision) {
  const Scratch scratch;
  const auto read = [&](const std::string& type, const auto& entries) {
    const std::string header = "{'descr': '" + type + "', 'fortran_order': False, 'shape': (2, 2)}";
    return read_matrix(scratch.write("m.npy", npy_file(header, &entries, sizeof entries))).values;
  };
  using Halves = std::array<std::uint16_t, 4>;
  BOOST_TEST(difference(read("<f2", Halves{0x3C00, 0xB600, 0x0003, 0x7BFF}),
                        {{1, -0.375}, {0x3p-24, 65504}}) == 0.0);
  const arma::mat special = read(">f2", Halves{0x00FC, 0x007E, 0x007E, 0x0040});
  BOOST_TEST((special(0, 0) == -inf && std::isnan(special(0, 1)) && special(1, 1) == 2.0));
  BOOST_TEST(difference(read("<f" + std::to_string(sizeof(long double)),
                             std::array{1.0L, -0.1L, 3e200L, 0.0L}),
                        {{1, -0.1}, {3e200, 0}}) == 0.0);
}

BOOST_AUTO_TEST_CASE(foreign_formats_are_named_by_their_content) {
  using namespace std::string_literals;
  const Scratch scratch;
  const std::vector<std::array<std::string, 3>> cases{
      {".npz", "PK\x03\x04" + std::string(26, '\0') + "arr_0.npy", "numpy.save"},
      {".xlsx", "PK\x03\x04" + std::string(26, '\0') + "xl/workbook.xml", "save the sheet"},
      {".parquet", "PAR1\x15\x04\x15", "read_parquet"},
      {".mat", "MATLAB 5.0 MAT-file" + std::string(105, ' ') + "\0\x01IM"s, "writematrix"},
      {".rds", "X\n\0\0\0\x03"s, "readRDS"},
      {".RData", "RDX3\nX\n\0\0"s, "R workspace"},
      {".xz", "\xFD\x37zXZ\0"s, "unpack it first"}};
  for (const auto& c : cases) {
    for (const std::string& name : {"m" + c[0], "m.csv"s, "m.npy"s, "m.mtx.gz"s, "m"s})
      BOOST_TEST(
          rejects([&] { static_cast<void>(read_matrix(scratch.write(name, c[1]))); }, {c[2]}));
  }
  // MATLAB's oldest format has no signature, and its `save -ascii` writes a plain table.
  BOOST_TEST(
      rejects([&] { static_cast<void>(read_matrix(scratch.write("m.mat", "\0\0\0\0\x02"s))); },
              {"MATLAB"}));
  BOOST_TEST(difference(read_matrix(scratch.write("m.mat", " 1 0\n 0 1\n")).values,
                        arma::eye(2, 2)) == 0.0);
}

BOOST_AUTO_TEST_CASE(matrix_market_is_checked_against_its_header) {
  const Scratch scratch;
  const auto read = [&](const std::string& text) {
    return read_matrix(scratch.write("m.mtx", "%%MatrixMarket matrix " + text)).values;
  };
  BOOST_TEST(
      difference(read("Coordinate Real Symmetric\r\n% note\r\n\r\n2 2 2\r\n1 1 +1\r\n2 1 5D-1"),
                 {{1, 0.5}, {0.5, 0}}) == 0.0);
  BOOST_TEST(difference(read("array unsigned-integer symmetric\n2 2\n1\n7\n2\n"),
                        {{1, 7}, {7, 2}}) == 0.0);
  BOOST_TEST(difference(read("array integer skew-symmetric\n2 2\n3\n"), {{0, -3}, {3, 0}}) == 0.0);
  const std::vector<std::pair<std::string, std::string>> cases{
      {"coordinate complex general\n1 1 0\n", "\"complex\" matrices are not supported"},
      {"coordinate real general\n2 2 1\n3 1 1\n", "line 3: entry (3, 1) is outside"},
      {"coordinate real general\n2 2 2\n1 1 1\n", "ends after 1 of its 2"},
      {"coordinate real general\n2 2 1\n1 1 1\n2 2 1\n", "more entries"},
      {"coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "one triangle"},
      {"coordinate real general\n2 2 99999999999\n", "more than the file can hold"},
      {"coordinate real general\n1000000 1000000 1\n1 1 1\n", "too large"}};
  for (const auto& c : cases) BOOST_TEST(rejects([&] { read(c.first); }, {c.second}));
}

BOOST_AUTO_TEST_CASE(damaged_and_hostile_files_are_refused) {
  const Scratch scratch;
  const auto refused = [](const Path& path, const std::string& cause) {
    return rejects([&] { static_cast<void>(read_matrix(path)); }, {path.string(), cause});
  };
  std::string zeros;
  zeros.resize(70'000'000, '0');
  const std::string packed = contents(scratch.write("whole.csv.gz", "1,0\n0,1\n"));
  BOOST_TEST(refused(scratch.write("cut.csv", packed.substr(0, packed.size() - 6)), "cut short"));
  BOOST_TEST(refused(scratch.write("bomb.csv.gz", zeros), "gzip bomb"));
  BOOST_TEST(refused(scratch.write("book.XLSX", "PK"), "save the sheet as CSV"));
  BOOST_TEST(refused(scratch / "absent.csv", "No such file"));
  BOOST_TEST(refused(scratch / "", "folder"));
}

BOOST_AUTO_TEST_CASE(a_state_of_version_1_is_laid_out_as_documented) {
  const Scratch scratch;
  const std::array<double, 6> numbers{1, 2, 3, 4, 5, 6};
  const std::string bytes =
      "svip state 1 2\n" + std::string(reinterpret_cast<const char*>(&numbers), sizeof numbers);
  const auto read = [](const std::string& text, std::size_t n) {
    detail::InputFile file("state", text);
    return detail::read_state(file, n);
  };
  BOOST_TEST(difference(read(bytes, 2).multiplier, {{4, 5}, {5, 6}}) == 0.0);
  detail::write_state(scratch / "state", read(bytes, 2));
  BOOST_TEST(contents(scratch / "state") == bytes);
  BOOST_TEST(rejects([&] { read(bytes, 3); }, {"the matrix has 3"}));
  BOOST_TEST(rejects([&] { read("svip state 2 2\n", 2); }, {"versions 1 and 2"}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
