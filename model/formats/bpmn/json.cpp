#include "model/formats/bpmn/json.hpp"

#include "model/base/errors.hpp"
#include "model/base/limit.hpp"
#include "model/formats/decode.hpp"
#include "model/formats/formula.hpp"
#include "model/formats/names.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <sstream>

namespace tokenwarp::formats::bpmn {
namespace {

/// A value takes far more memory than the two bytes that can write it.
constexpr limit max_json_values{file_size_flag, 10'000'000};
/// The items of an array carry its key, for messages alone.
constexpr std::size_t carried_key_bytes = 100;

/// The library's tree has no lines, so its parser's events build ours.
class json_builder {
public:
  json_builder(const std::string& file, std::string_view text)
      : file_(file), text_(text), in_(std::string(text)) {}

  json_value build() && {
    nlohmann::json::sax_parse(in_, this);
    return std::move(root_);
  }

  bool null() { return add(json_value::form::null, {}); }
  bool boolean(bool value) { return add(json_value::form::scalar, value ? "true" : "false"); }
  bool number_integer(std::int64_t value) { return add(json_value::form::scalar, std::to_string(value)); }
  bool number_unsigned(std::uint64_t value) { return add(json_value::form::scalar, std::to_string(value)); }
  bool number_float(double, const std::string& text) { return add(json_value::form::scalar, text); }
  bool string(const std::string& text) { return add(json_value::form::scalar, text); }
  static bool binary(const nlohmann::json::binary_t&) { return false; }
  bool start_object(std::size_t) { return add(json_value::form::object, {}); }
  bool start_array(std::size_t) { return add(json_value::form::array, {}); }
  bool end_array() { return end_object(); }

  bool end_object() {
    open_.pop_back();
    return true;
  }

  bool key(const std::string& name) {
    key_ = name;
    return true;
  }

  bool parse_error(std::size_t, const std::string&, const std::exception& error) {
    const std::string_view what = error.what();
    const std::size_t cause = what.find(" - ");
    throw model_error(
        fmt::format("{}:{}: malformed JSON: {}; JSON has no comments, NaN or comma after the last item",
                    file_, line(), one_line(what.substr(cause == std::string::npos ? 0 : cause + 3, 160))));
  }

private:
  /// The parser reads one character past a number, which may be a line end.
  std::uint32_t line() {
    const auto read = static_cast<std::size_t>(in_.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in));
    for (; counted_ + 1 < read; ++counted_)
      line_ += text_[counted_] == '\n' ? 1 : 0;
    return line_;
  }

  [[noreturn]] void refuse(std::string_view cause) const {
    throw model_error(fmt::format("{}:{}: {}", file_, line_, cause));
  }

  bool add(json_value::form is, std::string text) {
    json_value& added = open_.empty() ? root_ : open_.back()->items.emplace_back();
    added.is = is;
    added.key = !open_.empty() && open_.back()->is == json_value::form::array
                    ? open_.back()->key.substr(0, carried_key_bytes)
                    : key_;
    added.text = std::move(text);
    added.line = line();
    if (is == json_value::form::array || is == json_value::form::object)
      open_.push_back(&added);
    if (max_nesting.is_passed_by(open_.size()))
      refuse(max_nesting.refusal("JSON may nest {} deep"));
    if (max_json_values.is_passed_by(++values_))
      refuse(max_json_values.refusal("a JSON file may hold {} values"));
    return true;
  }

  const std::string& file_;
  std::string_view text_;
  std::istringstream in_;
  std::size_t counted_ = 0;
  std::size_t values_ = 0;
  std::uint32_t line_ = 1;
  json_value root_;
  std::vector<json_value*> open_;
  std::string key_;
};

} // namespace

const json_value& json_value::operator[](std::string_view name) const {
  static const json_value missing;
  const auto found = std::ranges::find(items, name, &json_value::key);
  return is != form::object || found == items.end() ? missing : *found;
}

json_file::json_file(std::string name, std::string_view text)
    : name_(std::move(name)), root_(json_builder(name_, text).build()) {}

std::string json_file::about(const json_value& at, std::string_view text) const {
  if (at.key.empty())
    return fmt::format("{}:{}: {}", name_, at.line, text);
  return fmt::format("{}:{}: {}: {}", name_, at.line, shown(at.key), text);
}

void json_file::refuse(const json_value& at, std::string_view cause) const {
  throw model_error(about(at, cause));
}

const json_value& json_file::member(const json_value& owner, std::string_view name) const {
  if (!owner[name].exists())
    refuse(owner, fmt::format("it needs `{}`", name));
  return owner[name];
}

const std::vector<json_value>& json_file::list(const json_value& at) const {
  if (at.is == json_value::form::scalar)
    refuse(at, "it must be a list");
  return at.items;
}

double json_file::number(const json_value& at) const {
  const auto value = parse_real(at.text);
  if (!value)
    refuse(at, fmt::format("{} is not a number", shown(at.text)));
  return *value;
}

double json_file::amount(const json_value& at) const {
  const double value = number(at);
  if (value < 0 || value > 1e15)
    refuse(at, fmt::format("{} is not a number from 0 to 1e15", shown(at.text)));
  return value;
}

std::int64_t json_file::count(const json_value& at) const {
  const double value = amount(at);
  if (value != std::floor(value))
    refuse(at, fmt::format("{} is not a whole number", shown(at.text)));
  return static_cast<std::int64_t>(value);
}

} // namespace tokenwarp::formats::bpmn
