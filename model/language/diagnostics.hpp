#pragma once

#include "model/base/limit.hpp"
#include "model/base/suggestion.hpp"
#include "model/expr/node.hpp"

#include <set>
#include <string>
#include <tuple>

namespace tokenwarp {
struct net;
}

namespace tokenwarp::language {

using expr::source_span;

/// A fault in the text. `compile_model` turns it into a `model_error` that shows the line.
struct source_error : std::exception {
  source_error(source_span at, std::string what_is_wrong, std::string what_to_do)
      : span(at), message(std::move(what_is_wrong)), hint(std::move(what_to_do)) {}

  [[nodiscard]] const char* what() const noexcept override { return message.c_str(); }

  source_span span;
  std::string message;
  std::string hint;
};

[[noreturn]] void fail(source_span span, std::string message, std::string hint = {});

/// For what passes a limit, whose value is the first argument of `cause`.
template <class... More>
[[noreturn]] void fail(source_span span, const limit& passed,
                       fmt::format_string<std::int64_t, const More&...> cause, const More&... more) {
  fail(span, fmt::format(cause, passed.value(), more...), passed.advice());
}

source_error as_source_error(const evaluation_error& error);

/// The whole message. `text` is the source that the error lies in.
std::string render(const source_error& error, const net& model, std::string_view text);

/// From the start of `first` to the end of `last`.
source_span spanning(source_span first, source_span last);

/// Adds to `net::warnings`: one for each position in the text, and not without end.
class warning_list {
public:
  explicit warning_list(net& model) : model_(model) {}

  void add(source_span span, const std::string& message);

private:
  net& model_;
  std::set<std::tuple<std::uint32_t, std::uint32_t, std::uint32_t>> seen_;
};

/// Counts one level of recursion while it lives, and refuses to go beyond `most`.
class nesting_guard {
public:
  nesting_guard(std::uint32_t& depth, const limit& most, source_span at);
  nesting_guard(const nesting_guard&) = delete;
  nesting_guard& operator=(const nesting_guard&) = delete;
  ~nesting_guard() { --depth_; }

private:
  std::uint32_t& depth_;
};

} // namespace tokenwarp::language
