#include "model/language/sample_table.hpp"
#include "tests/model/language/fixture.hpp"

#include <map>

namespace tokenwarp::test {
namespace {

using testing::AllOf;
using folder = std::map<std::string, std::string>;

net load_among(const std::string& text, const folder& files, const load_options& options = {}) {
  return compile_model({"here/m.tw", text, {}}, options, [&](const std::string& path) {
    return files.contains(path) ? std::optional(files.at(path)) : std::nullopt;
  });
}

std::string error_among(const std::string& text, const folder& files) {
  try {
    load_among(text, files);
  } catch (const model_error& error) {
    return error.what();
  }
  return "it loads";
}

TEST(imports, bring_types_functions_and_modules_by_paths_from_the_importing_file) {
  const net model = load_among(
      "import \"lib/cell.tw\"; import \"lib/../size.tw\"\nplace p: Size = [big]; instance c = Cell()",
      {{"lib/cell.tw", "import \"../size.tw\"; module Cell() { place slots = room(big) }"},
       {"size.tw", "import \"m.tw\"; type Size = small | big; fun room(small) = 1; fun room(big) = 9"}});
  EXPECT_EQ(model.name_of(model.places.at(1).name), "c.slots");
  EXPECT_EQ(model.places.at(1).initial_count, 9);
}

TEST(imports, give_parameters_that_the_importer_or_a_flag_may_replace) {
  const folder files{{"a.tw", "param n = 2; fun twice() = 2 * n"}};
  const std::string text = "import \"a.tw\"; place p = twice()\n";
  EXPECT_EQ(load_among(text, files).places[0].initial_count, 4);
  EXPECT_EQ(load_among(text + "param n = 5", files).places[0].initial_count, 10);
  load_options options;
  options.settings.push_back({"n", "7"});
  EXPECT_EQ(load_among(text, files, options).places[0].initial_count, 14);
}

TEST(imports, leave_out_the_net_of_the_other_file_and_say_so) {
  const net model = load_among("import \"a.tw\"; place p", {{"a.tw", "fun f() = 1\nplace q"}});
  EXPECT_EQ(model.places.size(), 1);
  EXPECT_THAT(model.notes, ElementsAre(AllOf(HasSubstr("here/a.tw:2"), HasSubstr("left out"))));
}

TEST(imports, that_fail_name_the_file_and_line_at_fault) {
  EXPECT_THAT(error_among("\nimport \"a.tw\"", {}), HasSubstr("here/m.tw:2:8: there is no file here/a.tw"));
  EXPECT_THAT(error_among("import \"a.tw\"", {{"a.tw", "\n\ntype T = Missing | b(Gone)"}}),
              AllOf(HasSubstr("here/a.tw:3:"), HasSubstr("b(Gone)")));
  EXPECT_THAT(error_among("import \"a.tw\"; fun f(2) = 1", {{"a.tw", "fun f(1) = 1"}}),
              HasSubstr("already a function named `f`"));
  EXPECT_THAT(error_among("module M() { import \"a.tw\" }", {}), HasSubstr("move it to the top level"));
}

TEST(empirical, draws_each_value_of_a_column_equally_often) {
  const net model = load_among("param file = \"t.csv\"; transition t { after empirical(file, \"time\") }",
                               {{"t.csv", "id,time\n1,2.5\n2,4\n3,4\n4,8\n"}});
  probe draws(model);
  std::map<double, int> seen;
  for (int round = 0; round < 8000; ++round)
    ++seen[draws.real(draws.code.delay)];
  ASSERT_EQ(seen.size(), 3);
  EXPECT_NEAR(seen[2.5], 2000, 200);
  EXPECT_NEAR(seen[4], 4000, 200);
}

TEST(empirical, reads_a_table_as_spreadsheets_save_it) {
  for (const std::string_view text : {
           "id,time\n1,1.5\n2,2000\n3,0.25",
           "id;time\r\n1;1,5\r\n2;2000\r\n3;0,25\r\n",
           "sep=;\nid;time\n1;1,5\n2;2.000\n3;,25\n",
           "In May;;\n;;\n\nid;Time ;n\n1;1,5;\"a;\"\"b\"\"\nc\"\n;;\n2;2 000;\n3;;none\n4;0,25\n",
           "time\nid\ttime\n1\t1.5\n2\t2e3\nid\ttime\n3\t+0.25\n",
           "\"time\",\"id\"\n\"1,5\",1\n\"2000\",2\n\"0,25\",3\n",
           "id, time\n1, 1.5\n2, \"2,000\"\n3, 0.250,checked\n",
           "My times\n\ntime\n1,5\n\n2000\n0,25\n",
           "time;\n1,5;\n2000;\n0,25;\n",
       })
    EXPECT_THAT(language::column_of_table(text, "time"), ElementsAre(1.5, 2000, 0.25)) << text;
  for (const std::string_view text : {"1.5\n2\n", "1,5\n2\n", "Title\ntime\n1,5\n2", ";time\n;1,5\n;2"})
    EXPECT_THAT(language::column_of_table(text, ""), ElementsAre(1.5, 2)) << text;
}

TEST(empirical, takes_average_for_a_kind_of_case_where_it_stands_among_the_samples) {
  EXPECT_EQ(error_among(R"(transition t { after empirical("t.csv", "time") })",
                        {{"t.csv", "kind,time\neasy,3\naverage,5\nhard,9\naverage,6\n"}}),
            "it loads");
}

TEST(empirical, names_the_line_and_the_cause_where_a_table_is_unclear) {
  for (const auto& [table, wanted] : folder{
           {"id,time\n1,2\n2,n/a\n", "here/t.csv:3: `n/a` is not a number"},
           {"id,time\n1,2\n2,3\nTotal:,5\n", "t.csv:4: the row `Total:` sums up the others"},
           {"id,time\n1,nan\n", "t.csv:2: `nan` is not a number"},
           {"id,time\n1,2,5\n", "t.csv:2: this row has more cells"},
           {"id,time\n1,\"1,250\"\n", "t.csv:2: the comma in `1,250` may be"},
           {"id;time\n1;1,5\n2;2.5\n", "t.csv:3: `2.5` has another decimal mark"},
           {"Title\nid;tmie\n1;2\n", "t.csv:2: no column is headed `time`; did you mean `tmie`?"},
           {"a;b\n1;2\n", "the headings are `a`, `b`"},
           {"time;time\n1;2\n", "two columns are headed"},
           {"id;time\n1;\n", "t.csv:1: there is no number under `time`"},
       })
    EXPECT_THAT(error_among(R"(transition t { after empirical("t.csv", "time") })", {{"t.csv", table}}),
                AllOf(HasSubstr("m.tw:1:32"), HasSubstr(wanted)));
  EXPECT_THAT(error_among(R"(transition t { after empirical("t.csv") })", {{"t.csv", "a,b\n1,2\n"}}),
              HasSubstr("several columns"));
}

} // namespace
} // namespace tokenwarp::test
