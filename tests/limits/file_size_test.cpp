#include "tests/limits/capped_program.hpp"

namespace tokenwarp::cli {
namespace {

using file_size = capped_program;

constexpr std::size_t megabyte = 1 << 20;

std::string padded(const std::string& text, std::size_t bytes) {
  return text + std::string(bytes - text.size(), '\n');
}

TEST_F(file_size, a_model_may_have_just_the_megabytes_of_the_flag) {
  write("m.tw", padded("place p", megabyte));
  expect_done("check m.tw --max-file-size 1");
  write("m.tw", padded("place p", megabyte + 1));
  expect_needs("m.tw", file_size_flag, 2, "m.tw: ");
}

TEST_F(file_size, every_command_that_takes_a_model_has_the_flag) {
  write("m.tw", padded("param n = 1; place p = n", megabyte + 1));
  for (const std::string command : {"run m.tw", "sweep m.tw --vary n=1,2", "analyse m.tw", "solve m.tw",
                                    "play m.tw --steps 1", "draw m.tw -o m.svg", "convert m.tw m.pnml"})
    expect_refused(command + " --max-file-size 1", "m.tw: ", file_size_flag);
}

TEST_F(file_size, a_huge_file_and_input_without_end_are_refused) {
  expect_refusal(capped_shell("truncate -s 100G m.tw && tokenwarp check m.tw"), "m.tw: ", file_size_flag);
  expect_refused("check /dev/zero", "/dev/zero: ", file_size_flag);
  expect_refusal(capped_shell("yes 2>/dev/null | tokenwarp check /dev/stdin --max-file-size 3"),
                 "/dev/stdin: ", file_size_flag);
}

TEST_F(file_size, each_kind_of_companion_is_limited) {
  write("import.tw", "import \"part.tw\"\nplace p");
  write("part.tw", padded("param n = 1", megabyte + 1));
  expect_needs("import.tw", file_size_flag, 2, "part.tw: ");

  write("table.tw", "transition t { after empirical(\"times.csv\") }");
  write("times.csv", padded("time\n1\n2", megabyte + 1));
  expect_needs("table.tw", file_size_flag, 2, "times.csv: ");

  expect_refused("check examples/claims.bpmn --scenario /dev/zero --max-file-size 1",
                 "/dev/zero: ", file_size_flag);

  write("old.net", "|0|\n|\nf 0 1 0 0 0 0 0\np 1 1.0 1.0 1.0 1.0 0\n");
  expect_refusal(capped_shell("ln -s /dev/zero old.def && tokenwarp check old.net --max-file-size 1"),
                 "old.def: ", file_size_flag);
}

TEST_F(file_size, the_companions_count_together) {
  write("m.tw", "import \"a.tw\"\nimport \"b.tw\"\nplace p");
  write("a.tw", padded("param a = 1", megabyte));
  write("b.tw", "param b = 1");
  expect_needs("m.tw", file_size_flag, 2, "b.tw: ");
}

TEST_F(file_size, xml_that_would_swell_in_memory_is_refused) {
  write("tags.pnml", "<pnml>" + repeated("<", 20'000'000));
  expect_refused("check tags.pnml", "tags.pnml:1: ", file_size_flag);

  write("entities.pnml", "<!DOCTYPE pnml [" + chained("<!ENTITY e{0} '&e{1};&e{1};'>", 60) +
                             "<!ENTITY e60 'x'>]><pnml><net id='&e0;'/></pnml>");
  EXPECT_THAT(error_of(2, "check entities.pnml"), testing::HasSubstr("never expanded"));
}

} // namespace
} // namespace tokenwarp::cli
