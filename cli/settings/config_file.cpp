// The only file that sees toml++, which is slow to compile.
#include "cli/settings/config_file.hpp"

#include "model/base/errors.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <fstream>
#include <system_error>

namespace tokenwarp::cli {
namespace {

constexpr std::size_t most_file_bytes = std::size_t{1} << 16;
constexpr std::int64_t config_format = 1;

std::string read_text(const std::string& path) {
  std::ifstream in{path};
  std::string text(most_file_bytes + 1, '\0');
  in.read(text.data(), std::ssize(text));
  if (in)
    throw model_error(path + " is too large for a file of settings");
  if (!in.eof())
    throw model_error(fmt::format("{}: cannot read: {}; check the path that --config gives", path,
                                  std::generic_category().message(errno)));
  text.resize(static_cast<std::size_t>(in.gcount()));
  return text;
}

config_entry entry_of(const std::string& path, std::string_view section, const toml::key& key,
                      const toml::node& value) {
  config_entry entry{fmt::format("{}:{}", path, key.source().begin.line), std::string{section},
                     std::string{key.str()}, ""};
  if (const auto* text = value.as_string())
    entry.value = text->get();
  else if (const auto* whole = value.as_integer())
    entry.value = std::to_string(whole->get());
  else if (const auto* real = value.as_floating_point())
    entry.value = fmt::format("{}", real->get());
  else
    throw model_error(fmt::format("{}: {}: expected a text in quotes or a number", entry.where, entry.key));
  return entry;
}

/// Before all else, since a later format may have keys that this program does not know.
void take_format(const std::string& path, toml::table& top) {
  const toml::node* format = top.get("format");
  if (format == nullptr)
    return;
  const std::string where = fmt::format("{}:{}", path, format->source().begin.line);
  const std::int64_t version = format->value_exact<std::int64_t>().value_or(0);
  if (version < 1)
    throw model_error(fmt::format("{}: format: expected {}, the version of this file's format; for the log "
                                  "there is log-format",
                                  where, config_format));
  if (version > config_format)
    throw model_error(fmt::format("{}: the file has format version {}, and this program reads up to version "
                                  "{}; use a later release of tokenwarp",
                                  where, version, config_format));
  top.erase("format");
}

} // namespace

std::vector<config_entry> read_config_file(const std::string& path) {
  toml::table top;
  try {
    top = toml::parse(read_text(path));
  } catch (const toml::parse_error& error) {
    throw model_error(fmt::format("{}:{}: {}; the file is TOML, with lines such as `join = \"head:7400\"`",
                                  path, error.source().begin.line, error.description()));
  }
  take_format(path, top);
  std::vector<config_entry> entries;
  for (const auto& [key, value] : top)
    if (!value.is_table())
      entries.push_back(entry_of(path, "", key, value));
  for (const auto& [name, section] : top)
    if (const toml::table* inner = section.as_table())
      for (const auto& [key, value] : *inner)
        entries.push_back(entry_of(path, name.str(), key, value));
  return entries;
}

} // namespace tokenwarp::cli
