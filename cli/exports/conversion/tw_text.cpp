#include "cli/exports/conversion/writers.hpp"
#include "driver/report/text.hpp"
#include "model/formats/formula.hpp"
#include "model/formats/names.hpp"
#include "model/formats/translate.hpp"
#include "model/language/lexer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <ranges>

namespace tokenwarp::cli {
namespace {

using language::token;
using language::token_kind;

constexpr std::size_t comment_columns = 110;

/// The declarations that `convert` has to add to or change.
struct tw_outline {
  struct parameter {
    std::string name;
    /// Of its value; unset if it has none.
    source_location begin{};
    source_location end{};
    bool is_real = false;
    bool is_string = false;
  };

  bool names_net = false;
  std::vector<parameter> parameters;
};

int nesting_of(const token& word) {
  return word.is("(") || word.is("[") || word.is("{")   ? 1
         : word.is(")") || word.is("]") || word.is("}") ? -1
                                                        : 0;
}

/// An expression goes on after an operator, even on the next line.
bool can_end_declaration(const token& word) {
  return word.kind == token_kind::symbol
             ? nesting_of(word) < 0 || word.is(";")
             : !(word.is("and") || word.is("or") || word.is("div") || word.is("then") || word.is("else"));
}

tw_outline outline_of(std::string_view text) {
  expr::arena memory;
  language::lexer words(text, 0, memory);
  tw_outline outline;
  int depth = 0;
  token last;
  bool is_in_parameter = false;
  for (token word = words.next(); word.kind != token_kind::end; last = word, word = words.next()) {
    const bool starts = depth == 0 && (last.kind == token_kind::end || last.is(";") ||
                                       (word.starts_line && can_end_declaration(last) && !word.is("else") &&
                                        !word.is("then") && word.kind != token_kind::symbol));
    depth += nesting_of(word);
    if (starts || word.is(";")) {
      outline.names_net |= word.is("net");
      is_in_parameter = word.is("param");
    } else if (is_in_parameter) {
      if (last.is("param"))
        outline.parameters.push_back({std::string(word.text)});
      tw_outline::parameter& found = outline.parameters.back();
      if (found.begin.line == 0 && last.is("="))
        found.begin = word.span.begin;
      found.end = {0, word.span.begin.line, word.span.end_column};
      found.is_real |= word.kind == token_kind::real || word.is("real") || word.is("/");
      found.is_string |= word.kind == token_kind::string || word.is("string");
    }
  }
  return outline;
}

std::size_t offset_of(std::string_view text, source_location at) {
  std::size_t offset = 0;
  for (std::uint32_t line = 1; line < at.line; ++line)
    offset = text.find('\n', offset) + 1;
  for (std::uint32_t column = 1; column < at.column && offset < text.size(); ++column)
    offset += first_character(text.substr(offset)).bytes;
  return offset;
}

/// `--set` takes a value in the parameter's type, whereas in a file the spelling tells the type.
std::string spelt_for(const tw_outline::parameter& wanted, const std::string& value) {
  if (wanted.is_string && formats::spelt(value) == value)
    return '"' + value + '"';
  const std::optional<double> number = formats::parse_real(value);
  if (!number || *number != std::floor(*number) || std::abs(*number) > 0x1p31)
    return value;
  return fmt::format("{:.{}f}", *number, wanted.is_real ? 1 : 0);
}

void apply_settings(std::string& text, const tw_outline& outline, const load_options& options) {
  for (const auto& each : std::views::reverse(outline.parameters)) {
    const auto setting =
        std::find_if(options.settings.rbegin(), options.settings.rend(), [&](const auto& given) {
          return given.name == each.name || given.name == formats::spelt(each.name);
        });
    if (setting == options.settings.rend())
      continue;
    const std::size_t end = offset_of(text, each.end);
    const std::size_t begin = each.begin.line == 0 ? end : offset_of(text, each.begin);
    text.replace(begin, end - begin, (begin == end ? " = " : "") + spelt_for(each, setting->value));
  }
}

std::string as_comment(std::string_view remark) {
  const std::string shown = printable(remark);
  std::string comment;
  for (std::string_view rest = shown; !rest.empty();) {
    const std::size_t room = comment_columns - 5;
    const std::size_t end =
        rest.size() <= room ? rest.size() : std::min(rest.find(' ', room - 15), rest.size());
    comment.append(comment.empty() ? "// " : "//   ").append(rest.substr(0, end)) += '\n';
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }
  return comment;
}

/// The new file must find the same imports and samples beside it, and hold the values that were set.
void check_same_net(const model_file& original, const net& model, const model_file& written,
                    const load_limits& limits) {
  const auto hint = "\nThe model reads files beside it: write the new one to the same folder, or copy them.";
  net reloaded;
  try {
    load_options options;
    options.limits = limits;
    reloaded = load_model(written, options);
  } catch (const model_error& error) {
    throw model_error(error.what() + std::string(original.companions.all().empty() ? "" : hint));
  }
  for (const companion_files::entry* found : written.companions.all())
    if (const std::string* bytes = original.companions.beside(found->key); !bytes || *bytes != found->bytes)
      throw model_error(
          fmt::format("{}: the {} beside it is another file{}", written.name, found->key, hint));
  // Strings are numbered as they are met, and a default that is gone changes that.
  if (reloaded.types.strings == model.types.strings &&
      (reloaded.constants != model.constants || reloaded.initial_words != model.initial_words))
    throw model_error("--set: written into the file, these values would have other types; convert without "
                      "them, and edit the parameters there");
}

} // namespace

std::string as_tw_text(const model_file& file, const load_options& options, const net& model,
                       const std::string& path) {
  formats::translation translated = formats::translate(file, options);
  std::string& text = translated.source.text;
  const tw_outline outline = outline_of(text);
  apply_settings(text, outline, options);
  std::string head;
  if (!translated.source.origins.empty()) {
    const std::string name = std::filesystem::path(file.name).filename();
    head = as_comment(fmt::format("Converted from {}.", name));
    for (const std::string& note : translated.notes)
      head += as_comment(note.starts_with(file.name) ? name + note.substr(file.name.size()) : note);
  }
  if (!outline.names_net)
    head += fmt::format("net {}\n", formats::spelt(model.name));
  text.insert(0, head);
  text += text.ends_with('\n') ? "" : "\n";
  for (const std::string& added : options.measures)
    text += fmt::format("measure {}\n", added);
  if (!options.settings.empty() || !file.companions.all().empty())
    check_same_net(file, model, {path, text, companion_files::on_disk(path)}, options.limits);
  return std::move(text);
}

} // namespace tokenwarp::cli
