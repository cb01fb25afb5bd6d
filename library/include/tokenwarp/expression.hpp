#pragma once

#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

namespace tokenwarp::v1 {

/// A number, a truth value, or code in the `.tw` language such as "exponential(rate = 2)".
class [[gnu::visibility("default")]] expression {
public:
  expression(std::string code) : text_(std::move(code)) {}
  expression(std::string_view code) : text_(code) {}
  expression(const char* code) : text_(code) {}
  expression(std::integral auto number) : text_(std::to_string(number)) {}
  expression(bool holds) : text_(holds ? "true" : "false") {}

  // These would silently become a character's code, `true`, or a crash.
  expression(char) = delete;
  expression(std::nullptr_t) = delete;
  template <class Other>
    requires(!std::same_as<const Other, const char>)
  expression(Other*) = delete;

  /// Keeps every bit. Throws `model_error` if it is not finite.
  expression(double number);

  [[nodiscard]] const std::string& text() const { return text_; }

private:
  std::string text_;
};

/// Spells a name for use in code: `"mean(#" + quoted_name(place) + ")"`. Throws `model_error` if it is empty,
/// is not UTF-8, holds a control character, or starts or ends with a space.
[[gnu::visibility("default")]] std::string quoted_name(std::string_view name);

/// Spells a value of type `string`. Throws `model_error` if it is not UTF-8, or holds a control character
/// other than a tab or a line feed.
[[gnu::visibility("default")]] std::string quoted_string(std::string_view text);

} // namespace tokenwarp::v1
