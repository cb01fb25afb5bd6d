#pragma once

#include "model/base/limit_flags.hpp"
#include "tests/cli/program.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {

/// A sanitizer reserves terabytes of addresses, so it runs under no cap.
#ifdef TOKENWARP_SANITIZED
inline constexpr bool can_cap_memory = false;
#else
inline constexpr bool can_cap_memory = true;
#endif

inline std::string repeated(std::string_view text, std::size_t times) {
  std::string all;
  for (; times > 0; --times)
    all += text;
  return all;
}

/// `pattern` for each number from 0, with `{0}` for that number and `{1}` for the next.
inline std::string chained(std::string_view pattern, std::size_t links) {
  std::string all;
  for (std::size_t link = 0; link < links; ++link)
    all += fmt::format(fmt::runtime(pattern), link, link + 1);
  return all;
}

inline std::string nested(std::string_view open, std::string_view core, std::string_view close,
                          std::size_t depth) {
  return repeated(open, depth).append(core) + repeated(close, depth);
}

/// The real program, with 4 GB of addresses.
class capped_program : public program {
protected:
  [[nodiscard]] finished capped_shell(const std::string& command) const {
    return shell((can_cap_memory ? "ulimit -v 4000000; " : "") + command);
  }

  [[nodiscard]] finished capped(const std::string& arguments) const {
    return capped_shell("tokenwarp " + arguments);
  }

  void expect_done(const std::string& arguments) const {
    const finished done = capped(arguments);
    EXPECT_EQ(done.exit_code, 0) << arguments << "\n" << done.err;
  }

  /// `where` is the file that the message starts with, and its line.
  static void expect_refusal(const finished& done, const std::string& where, const limit_flag& flag) {
    EXPECT_EQ(done.exit_code, 2) << done.err;
    EXPECT_THAT(done.err,
                testing::AllOf(testing::StartsWith(where), testing::HasSubstr(std::string(flag.name))));
    EXPECT_LT(done.err.size(), 1000U);
  }

  void expect_refused(const std::string& arguments, const std::string& where, const limit_flag& flag) const {
    SCOPED_TRACE(arguments);
    expect_refusal(capped(arguments), where, flag);
  }

  /// The model needs `flag` to be just `value`.
  void expect_needs(const std::string& file, const limit_flag& flag, std::uint32_t value,
                    const std::string& where) const {
    expect_refused(fmt::format("check {} {} {}", file, flag.name, value - 1), where, flag);
    expect_done(fmt::format("check {} {} {}", file, flag.name, value));
  }

  /// The model passes the default of `flag`, and loads with `value`.
  void expect_raised(const std::string& file, const limit_flag& flag, std::uint32_t value,
                     const std::string& where) const {
    expect_refused("check " + file, where, flag);
    expect_done(fmt::format("check {} {} {}", file, flag.name, value));
  }
};

} // namespace tokenwarp::cli
