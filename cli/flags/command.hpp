#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace tokenwarp::cli {

enum exit_code : std::uint8_t { exit_done = 0, exit_failed = 1, exit_refused = 2 };

enum class flag_kind : std::uint8_t { value, toggle, argument, optional_argument };

struct flag {
  /// Refuses a value by throwing `invalid_argument` with what it expected. It is called for each use of the
  /// flag, so the last one wins unless it collects them.
  using taker = std::function<void(const std::string&)>;

  flag_kind kind = flag_kind::value;
  /// "--seed", "-o,--out" or, for an argument, "MODEL".
  std::string name;
  std::string value_name;
  std::string help;
  taker take;
  /// The heading that it stands under in the help; empty for the usual one.
  std::string group{};
};

/// A command as data: its flags fill a request, which its action then carries out.
struct command {
  std::string name;
  /// Empty hides the command.
  std::string help;
  /// Below the flags in its help.
  std::string footer{};
  /// Another spelling of the name.
  std::string alias{};
  std::vector<flag> flags{};
  std::function<int()> action{};

  /// Makes `carry_out` the action, and returns its request for the flags to fill. That lives as long as the
  /// command or any copy of it.
  template <class Request, class Action>
  Request& carries_out(Action carry_out) {
    const auto request = std::make_shared<Request>();
    action = [request, carry_out]() -> int {
      if constexpr (std::is_void_v<decltype(carry_out(*request))>) {
        carry_out(*request);
        return exit_done;
      } else {
        return carry_out(*request);
      }
    };
    return *request;
  }

  void add_value(std::string flag_name, std::string value_name, std::string flag_help, flag::taker take);
  void add_toggle(std::string flag_name, std::string flag_help, bool& is_given);
  void add_argument(std::string flag_name, std::string flag_help, std::string& value,
                    flag_kind kind = flag_kind::argument);
};

} // namespace tokenwarp::cli
