#include <fmt/format.h>

#include "io/matrix_file.hpp"
#include "io/symmetric_table.hpp"
#include "io/workbook/spelling.hpp"
#include "tests/fuzz/packed_parts.hpp"
#include "tests/support/command.hpp"

namespace svip::testing {
BOOST_AUTO_TEST_SUITE(workbook_suite)

using Texts = std::vector<std::string>;

/// Rows end in | and cells in a semicolon. A cell is empty, XML, 'text or a number.
std::string sheet_of(std::string_view rows, const std::string& after = "") {
  std::string xml = "<worksheet><sheetData><row>";
  while (!rows.empty()) {
    const std::size_t end = std::min(rows.find_first_of(";|"), rows.size());
    const std::string_view cell = rows.substr(0, end);
    xml += cell.empty()     ? "<c/>"
           : cell[0] == '<' ? std::string(cell)
           : cell[0] == '\''
               ? fmt::format("<c t='inlineStr'><is><t>{}</t></is></c>", cell.substr(1))
               : fmt::format("<c><v>{}</v></c>", cell);
    if (rows.substr(end).starts_with('|')) xml += "</row><row>";
    rows.remove_prefix(std::min(end + 1, rows.size()));
  }
  return xml + "</row></sheetData>" + after + "</worksheet>";
}

/// The sheets are S1, S2 and so on. Style 1 is a percentage, and 2 and 3 are dates.
std::string parts_of(const Texts& sheets, const std::string& strings = "") {
  std::string list;
  std::string links;
  std::string parts;
  for (std::size_t k = 1; k <= sheets.size(); ++k) {
    list += fmt::format("<sheet name='S{0}' r:id='{0}'/>", k);
    links += fmt::format("<Relationship Id='{0}' Type='a/worksheet' Target='s/{0}.xml'/>", k);
    parts += fmt::format("\n@xl/s/{}.xml\n{}", k, sheets[k - 1]);
  }
  return "@_rels/.rels\n<R><Relationship Id='1' Type='a/officeDocument' Target='xl/book.xml'/></R>"
         "\n@xl/book.xml\n<workbook><sheets>" +
         list + "</sheets></workbook>\n@xl/_rels/book.xml.rels\n<R>" + links +
         "<Relationship Id='t' Type='a/sharedStrings' Target='/xl/T.xml'/>"
         "<Relationship Id='f' Type='a/styles' Target='../f.xml'/></R>\n@xl/t.xml\n<sst>" +
         strings +
         "</sst>\n@f.xml\n<styleSheet><numFmts><numFmt numFmtId='164' formatCode='mmm\\-yy'/>"
         "</numFmts><cellXfs><xf/><xf numFmtId='10'/><xf numFmtId='14'/><xf numFmtId='164'/>"
         "</cellXfs></styleSheet>" +
         parts;
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  BOOST_TEST_REQUIRE(text.find(from) != std::string::npos);
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

std::string repeated(const std::string& text, std::size_t count) {
  std::string all = text;
  while (all.size() < count * text.size()) all += all.substr(0, count * text.size() - all.size());
  return all;
}

/// Missing cells are 9.
detail::Table table_in(const std::string& parts, const detail::TableOptions& options = {}) {
  const std::string archive = packed_parts(parts);
  detail::InputFile file("in.xlsx", archive);
  Texts warnings;
  detail::Table table = detail::read_symmetric_table(file, options, warnings);
  table.warnings = warnings;
  table.values.replace(arma::datum::nan, 9.0);
  return table;
}

void check_pair(const std::string& parts, const Texts& labels, double entry = 0.5) {
  BOOST_TEST_CONTEXT(parts.substr(parts.find("@xl/s/"), 900)) {
    const detail::Table table = table_in(parts);
    BOOST_TEST(difference(table.values, {{1, entry}, {entry, 1}}) == 0.0);
    BOOST_TEST(detail::variable_labels(table) == labels, boost::test_tools::per_element());
    BOOST_TEST(table.warnings.empty());
  }
}

std::string pair_sheet(const std::string& entry, const std::string& a = "'a",
                       const std::string& b = "'b") {
  return sheet_of(fmt::format(";{1};{2}|{1};1;{0}|{2};{0};1", entry, a, b));
}

boost::test_tools::predicate_result refuses(const std::string& parts, const Texts& words,
                                            const detail::TableOptions& options = {}) {
  return rejects([&] { table_in(parts, options); }, words);
}

BOOST_AUTO_TEST_CASE(each_type_of_cell_gives_its_value) {
  const std::vector<std::pair<std::string, double>> cases{
      {"0.30000000000000004", 0.1 + 0.2},
      {"\n 1.234E-2\n", 0.01234},
      {"<c s='1'><v>0.125</v></c>", 0.125},
      {"<c><f>1/4</f><v>0.25</v></c>", 0.25},
      {"<c><f>1-1</f><v>0</v></c>", 0},
      {"<c t='b'><v>1</v></c>", 1},
      {"'12.5%", 0.125},
      {"'-0,25", -0.25},
      {"<c t='str'><f>A1</f><v>0.75</v></c>", 0.75},
      {"<c t='str'><f>A1</f><v></v></c>", 9},
      {"<c t='e'><f>NA()</f><v>#N/A</v></c>", 9},
      {"", 9}};
  for (const auto& [cell, value] : cases)
    check_pair(parts_of({pair_sheet(cell)}), {"a", "b"}, value);
  const std::string typed = parts_of({sheet_of("1.234;0|0;'1.234")});
  BOOST_TEST(difference(table_in(typed, {.dialect = {.decimal = ','}}).values,
                        {{1.234, 0}, {0, 1234}}) == 0.0);
}

BOOST_AUTO_TEST_CASE(labels_are_strings_of_any_kind_or_dates) {
  check_pair(parts_of({pair_sheet("0.5", "<c t='s'><v>0</v></c>", "<c t='s'><v>1</v></c>")},
                      "<si><r><t>R&amp;D</t></r><r><t xml:space='preserve'> </t></r><r><rPr/>"
                      "<t>東京</t></r><rPh><t>トウキョウ</t></rPh></si>"
                      "<si><t> a_x000D_\nb_x005F_x0041__xD83D__xDE00_</t></si>"),
             {"R&D 東京", "a b_x0041_😀"});
  for (const Texts& labels : {Texts{"0.25", "0.75"}, Texts{"NA", "inf"}, Texts{"# 1", "% up"}})
    check_pair(parts_of({pair_sheet("0.5", "'" + labels[0], "'" + labels[1])}), labels);
  check_pair(parts_of({pair_sheet("0.5", "2", "10")}), {"2", "10"});

  // 2000 began on day 36526, and 1904 on day 1462.
  const std::string dates =
      parts_of({pair_sheet("0.5", "<c s='2'><v>36526</v></c>", "<c s='3'><v>59.75</v></c>")});
  check_pair(dates, {"2000-01-01", "1900-02-28 18:00:00"});
  check_pair(replaced(dates, "<sheets>", "<workbookPr date1904='true'/><sheets>"),
             {"2004-01-02", "1904-02-29 18:00:00"});
  check_pair(parts_of({pair_sheet("0.5", "<c t='d'><v>2024-01-31T00:00:00Z</v></c>")}),
             {"2024-01-31", "b"});
  for (const char* code : {"General", "0.00E+00", "[Red]0", "\"day\" 0", "\\d0", "0.0 m", "[h]:mm"})
    BOOST_TEST(!detail::is_date_format(164, code), code);
  BOOST_TEST(detail::is_date_format(164, "[$-409]d\\-mmm;@"));
}

BOOST_AUTO_TEST_CASE(the_table_may_stand_anywhere) {
  for (const char* rows :
       {"'Title||;;;'a;'b|;;'a;1;0.5|;;'b;0.5;1||'Source: us", "'Title|;'x;'a;'b|;'a;1|;'b;0.5;1",
        ";;;;;'Draft||;'a;'b|'a;1;0.5|'b;;1||;;'Note",
        "<c><f>NOW()</f></c>||;'a;'b|'a;1;0.5|'b;0.5;1",
        "'As of;<c s='2'><v>45000</v></c>||;;;'a;'b|;;'a;1;0.5||;;'b;0.5;1"})
    check_pair(parts_of({sheet_of(rows)}), {"a", "b"});
  check_pair(parts_of({sheet_of("||;;1|;;0.5;1")}), {});
  check_pair(
      parts_of({"<x:worksheet xmlns:x='strict'><x:dimension ref='A1:XFD1048576'/><x:sheetData>"
                "<x:row r='1048575'><x:c r='XFC1048575'><x:v>1</x:v></x:c><x:c><x:v>0.5</x:v>"
                "</x:c></x:row><x:row><x:c r='XFD1048576'><x:v>1</x:v></x:c></x:row>"
                "</x:sheetData></x:worksheet>"}),
      {});
  check_pair(parts_of({sheet_of(";;'USD;|;;2;10|'USD;2;1;0.5|;10;0.5;1",
                                "<mergeCells><mergeCell ref='C1:D1'/><mergeCell ref='A3:A4'/>"
                                "</mergeCells>")}),
             {"USD/2", "USD/10"});
}

BOOST_AUTO_TEST_CASE(notes_and_figures_may_surround_a_labelled_matrix) {
  for (const char* rows :
       {"'Version;3|'Level;0.995||;'a;'b|'a;1;0.5|'b;0.5;1||'Least eigenvalue;0.5",
        "'Table 4;;'x;'a;'b;;'Checks|;;'a;1;0.5;'raised|;;'b;0.5;1;;'n;2"})
    check_pair(parts_of({sheet_of(rows)}), {"a", "b"});

  // None of these may lose its third variable.
  BOOST_TEST(refuses(parts_of({sheet_of(";'a;'b;;'c|'a;1;0.5;;0|'b;;1;;0||'c;;;;'?")}), {"E5"}));
  for (const char* rows : {";'a;'b|'a;1|'b;0.5;1|'c;0.25", ";'a;'b|'a;1;0.5;0|'b;;1;0",
                           ";'a;'b|'a;1|'b;0;1||'c;0;0;1"})
    BOOST_TEST(refuses(parts_of({sheet_of(rows)}), {"in.xlsx"}));
}

BOOST_AUTO_TEST_CASE(a_range_picks_one_of_several_tables) {
  const std::string two = parts_of({sheet_of(";'a;'b|'a;1;0.5|'b;0.5;1||;'a;'b|'a;1;0.25|'b;;1")});
  BOOST_TEST(refuses(two, {"second table", "range"}));
  for (const char* range : {"S1!A5:C7", "'s1'!$B$6:$Z$99"}) {
    BOOST_TEST(difference(table_in(two, {.dialect = {.sheet = range}}).values,
                          {{1, 0.25}, {0.25, 1}}) == 0.0);
  }
  BOOST_TEST(refuses(two, {"all empty"}, {.dialect = {.sheet = "S1!H1:K9"}}));
  for (const char* range : {"A5:C7", "S1!C7:A5", "S1!A:C"})
    BOOST_TEST(refuses(two, {"nor a range"}, {.dialect = {.sheet = range}}));
}

BOOST_AUTO_TEST_CASE(batches_may_be_cut_anywhere) {
  const std::string sheet =
      replaced(pair_sheet("0.5"), "</row>", "</row><!-- <row><c><v>7</v></c></row><row/> -->");
  for (std::size_t shift = 0; shift < 512; shift += 7) {
    check_pair(parts_of({replaced(sheet, "<sheetData>", "<sheetData>" + std::string(shift, ' '))}),
               {"a", "b"});
  }
}

BOOST_AUTO_TEST_CASE(errors_name_the_sheet_and_the_cell) {
  const auto with = [](const std::string& cell) {
    return parts_of({sheet_of("'Title||||;;'a;'b|;'a;1;0.5|;'b;" + cell + ";1")});
  };
  const std::string place = "in.xlsx: sheet \"S1\", cell C7: ";
  BOOST_TEST(refuses(with("<c t='e'><v>#DIV/0!</v></c>"), {place, "#DIV/0!"}));
  BOOST_TEST(refuses(with("'high"), {place, "high"}));
  BOOST_TEST(refuses(with("<c><f>D6</f><v/></c>"), {place, "no stored value"}));
  BOOST_TEST(refuses(replaced(with("<c><f>D6</f><v>0</v></c>"), "</sheets>",
                              "</sheets><calcPr fullCalcOnLoad='1'/>"),
                     {place, "no stored value"}));
  BOOST_TEST(refuses(with("<c t='s'><v>0</v></c>"), {"damaged", "cell C7"}));
  BOOST_TEST(refuses(with("<c r='A7'/>"), {"damaged", "out of order"}));
  BOOST_TEST(refuses(with("'\xE9"), {"not UTF-8"}));
  BOOST_TEST(refusal_of([&] { table_in(with("'high")); }).column == 3U);
}

BOOST_AUTO_TEST_CASE(a_sheet_is_named_or_found) {
  const std::string cover = sheet_of("'Report|'Version;3|'Year;2024");
  const std::string two = parts_of({cover, pair_sheet("0.5"), pair_sheet("0.25")});
  const detail::Table first = table_in(two);
  BOOST_TEST(first.values(0, 1) == 0.5);
  BOOST_TEST(mentions(first.warnings.at(0), {"\"S2\" was read", "in \"S3\";"}));
  BOOST_TEST(table_in(two, {.dialect = {.sheet = "s3"}}).values(0, 1) == 0.25);
  const detail::TableOptions side{.dialect = {.sheet = "Q"}, .order = 2};
  BOOST_TEST(refuses(two, {"no sheet \"Q\"", R"("S1", "S2", "S3")"}, side));

  const std::string hidden = replaced(two, "name='S2'", "name='S2' state='hidden'");
  check_pair(hidden, {"a", "b"}, 0.25);
  check_pair(replaced(two, "'2' Type='a/work", "'2' Type='a/chart"), {"a", "b"}, 0.25);
  BOOST_TEST(table_in(hidden, {.dialect = {.sheet = "S2"}}).values(0, 1) == 0.5);
  BOOST_TEST(table_in(hidden, side).values(0, 1) == 0.25);
  BOOST_TEST(refusal_of([&] { table_in(hidden, {.dialect = side.dialect}); }).option == "sheet");

  const Scratch scratch;
  const Path book = scratch.write("no#1.bin.gz", packed_parts(two));
  const Path third = book.string() + "#S3";
  BOOST_TEST(read_matrix_as(third, {.sheet = "S2"}).values(0, 1) == 0.25);
  BOOST_TEST(detail::file_behind(third) == book);
  scratch.write(third.filename(), "1,0\n0,1\n");
  BOOST_TEST(read_matrix_as(third, {.sheet = "S2"}).values(0, 1) == 0.0);
}

BOOST_AUTO_TEST_CASE(other_archives_and_oversized_ones_are_refused) {
  const std::string good = parts_of({pair_sheet("0.5")});
  BOOST_TEST(refuses("@content.xml\n<a/>", {".ods"}));
  BOOST_TEST(refuses("@m.csv\n1", {"unpack the archive"}));
  BOOST_TEST(refuses(replaced(good, "book.xml", "book.bin"), {".xlsb"}));
  BOOST_TEST(refuses("\xD0\xCF\x11\xE0", {".xls", "encrypted"}));
  BOOST_TEST(
      refuses(replaced(good, "<worksheet>", "<!DOCTYPE a []><worksheet>"), {"document type"}));
  BOOST_TEST(refuses(parts_of({repeated("<a>", 2'100'000)}), {"tags in one piece"}));
  BOOST_TEST(refuses(parts_of({sheet_of(repeated("1;1|", 3000) + "<c r='XFD3001'><v>1</v></c>")}),
                     {"column XFD", "256 MB"}));

  // The last member's size stands in its own header and in the index.
  const auto claiming = [&](std::uint32_t size) {
    std::string archive = packed_parts(good);
    for (const std::size_t at : {archive.rfind("PK\3\4") + 22, archive.rfind("PK\1\2") + 24}) {
      for (std::size_t k = 0; k < 4; ++k) archive[at + k] = static_cast<char>(size >> (8 * k));
    }
    return archive;
  };
  BOOST_TEST(refuses(claiming(3'000'000'000), {"more than 2 GB"}));
  BOOST_TEST(refuses(claiming(100'000'000), {"zip bomb"}));
  for (const std::uint32_t size : {100, 100'000}) BOOST_TEST(refuses(claiming(size), {"its size"}));
}

BOOST_AUTO_TEST_CASE(what_is_written_reads_back_exactly) {
  const Scratch scratch;
  Random random(1);
  const Texts awkward{"=1+1", "007",   "2024-01-31", "NA", " <a&b> ",
                      "TRUE", "a\r\1", "_x0041_",    "é😀", "'x"};
  arma::mat values = normals(random, 10, 10);
  values.col(1).head(5) = arma::vec{0.1 + 0.2, 5e-324, 1.7976931348623157e308, -inf, std::nan("")};
  for (const Texts& labels : {awkward, Texts{}}) {
    write_matrix(scratch / "m.XLSX", values, labels);
    LabelledMatrix back = read_matrix(scratch / "m.XLSX");
    BOOST_TEST((std::isnan(back.values(4, 1)) && arma::accu(back.values == values) == 99));
    BOOST_TEST(back.labels == labels, boost::test_tools::per_element());
  }
  BOOST_TEST(
      rejects([&] { write_matrix(scratch / "bad.xlsx", arma::eye(1, 1), {"\xE9"}); }, {"UTF-8"}));
  BOOST_TEST(rejects([&] { write_matrix(scratch / "bad.xlsx", arma::mat(1, 16385)); }, {"16384"}));
  BOOST_TEST(scratch.file_count() == 1U);
}

BOOST_AUTO_TEST_CASE(a_result_has_its_levels_changes_and_summary) {
  const Scratch scratch;
  const Path path = scratch / "m.xlsx";
  detail::Table labels{.values = {},
                       .row_labels = {"USD/2", "USD/10"},
                       .column_labels = {"USD/2", "USD/10"},
                       .levels = {{{"USD", "2"}, {"USD", "10"}}, {"currency", "tenor"}}};
  const auto changes = [] { return arma::mat{{0, -0.125}, {-0.125, std::nan("")}}; };
  detail::write_table(path, {{1, 0.126}, {0.126, 1}}, labels, {2, changes, {{"status", "solved"}}});
  const detail::Table back = table_in(contents(path));
  BOOST_TEST(difference(back.values, {{1, 0.13}, {0.13, 1}}) == 0.0);
  BOOST_TEST(
      (back.levels.parts == labels.levels.parts && back.levels.names == labels.levels.names));
  BOOST_TEST(back.warnings.empty());
  BOOST_TEST(difference(table_in(contents(path), {.dialect = {.sheet = "Changes"}}).values,
                        {{0, -0.125}, {-0.125, 9}}) == 0.0);
  BOOST_TEST(
      refuses(contents(path), {R"("Matrix", "Changes", "Summary")"}, {.dialect = {.sheet = "?"}}));

  detail::InputFile file(path);
  detail::ZipReader archive(file);
  std::string xml;
  archive.open("xl/worksheets/sheet2.xml");
  archive.read(xml, 100'000);
  BOOST_TEST(
      mentions(xml, {"topLeftCell=\"C4\"", "sqref=\"C4:D5\"", "<colorScale>", "val=\"-0.125\""}));

  const arma::mat loadings{{0.5, 0.25, 0}, {-0.5, 0.75, 0.125}};
  detail::write_table(path, loadings,
                      {.values = {}, .row_labels = {"a", "b"}, .column_labels = {"1", "2", "3"}});
  const detail::Table wide = table_in(contents(path), {.shape = detail::Shape::any});
  BOOST_TEST(difference(wide.values, loadings) == 0.0);
  BOOST_TEST((wide.row_labels.at(1) == "b" && wide.column_labels.at(2) == "3"));
}

BOOST_AUTO_TEST_CASE(the_command_reads_several_sheets_of_a_book_and_never_replaces_it) {
  Shell shell;
  const std::string book = packed_parts(parts_of({pair_sheet("0.25"), pair_sheet("0.5")}));
  shell.folder.write("b.xlsx", book);
  BOOST_TEST_REQUIRE(shell.run("svip calibrate b.xlsx --sheet S1 --lower b.xlsx#S2 -o r.xlsx") ==
                     0);
  BOOST_TEST(difference(read_matrix(shell.folder / "r.xlsx#Changes").values,
                        {{0, 0.25}, {0.25, 0}}) < 1e-7);

  BOOST_TEST_REQUIRE(shell.run("svip calibrate b.xlsx#S1 b.xlsx#S2 --output-dir out") == 0);
  BOOST_TEST(read_matrix(shell.folder / "out/b-S2.xlsx").values(0, 1) == 0.5);

  for (const std::string files : {"b.xlsx", "b.xlsx#S2", "r.xlsx --lower b.xlsx#S2"}) {
    BOOST_TEST(shell.run("svip calibrate " + files + " -o b.xlsx") == 2);
    BOOST_TEST(mentions(shell.err, {"would overwrite"}));
  }
  BOOST_TEST(contents(shell.folder / "b.xlsx") == book);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace svip::testing
