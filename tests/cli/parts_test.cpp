#include "driver/job/cores.hpp"
#include "driver/report/text.hpp"
#include "tests/cli/program.hpp"

namespace tokenwarp::cli {
namespace {

using cgroup_limit = program;

TEST_F(cgroup_limit, is_the_tightest_of_a_group_and_its_ancestors) {
  write("member", "0::/pods/one\n");
  write("groups/pods/one/cpu.max", "max 100000\n");
  EXPECT_EQ(cgroup_cores(path_of("member"), path_of("groups")), std::nullopt);
  write("groups/pods/cpu.max", "350000 100000\n");
  EXPECT_EQ(cgroup_cores(path_of("member"), path_of("groups")), 3);
  write("groups/pods/one/cpu.max", "20000 100000\n");
  EXPECT_EQ(cgroup_cores(path_of("member"), path_of("groups")), 1);
}

TEST_F(cgroup_limit, is_read_from_version_1_too) {
  write("member", "5:cpuset:/other\n4:cpu,cpuacct:/job\n");
  for (const auto& [group, quota] : {std::pair{"", "-1"}, {"/job", "400000"}, {"/other", "100000"}}) {
    write(std::string("groups/cpu") + group + "/cpu.cfs_quota_us", quota);
    write(std::string("groups/cpu") + group + "/cpu.cfs_period_us", "100000");
  }
  EXPECT_EQ(cgroup_cores(path_of("member"), path_of("groups")), 4);
}

TEST(text, of_a_time_keeps_every_digit_at_any_resolution) {
  EXPECT_EQ(exact_time(0, {1e9}), "0");
  EXPECT_EQ(exact_time(300'000'000, {1e9}), "0.3");
  EXPECT_EQ(exact_time(10'000'000'000, {1e9}), "10");
  EXPECT_EQ(exact_time(last_tick, {1e9}), "4611686018.427387902");
  EXPECT_EQ(exact_time(120, {1}), "120");
  EXPECT_EQ(exact_time(12, {1e-3}), "12000");
}

TEST(text, that_would_steer_a_terminal_is_spelt_out) {
  EXPECT_EQ(printable("é待😀"), "é待😀");
  EXPECT_EQ(printable("a\nb\tc", "\n"), "a\nb\\x09c");
  EXPECT_EQ(printable("\u009b\u2028"), "\\u009b\\u2028");
  // Cut short, overlong, and a surrogate.
  EXPECT_EQ(printable("\xe5\xbe"), "\\xe5\\xbe");
  EXPECT_EQ(printable("\xc0\xaf"), "\\xc0\\xaf");
  EXPECT_EQ(printable("\xed\xa0\x80"), "\\xed\\xa0\\x80");
}

TEST(text, is_as_wide_as_a_terminal_shows_it) {
  EXPECT_EQ(display_width("ab待e\u0301"), 5);
}

} // namespace
} // namespace tokenwarp::cli
