#include "model/expr/types.hpp"

#include "model/expr/term_store.hpp"

#include <fmt/core.h>

namespace tokenwarp {
namespace {

class value_writer {
public:
  value_writer(const type_table& types, const term_store& terms) : types_(types), terms_(terms) {}

  void write(type_id id, const word* value, int depth) {
    if (depth > max_depth || text.size() > max_bytes) {
      text += "...";
      return;
    }
    const type_layout& type = types_[id];
    switch (type.kind) {
    case type_kind::nothing:
    case type_kind::integer:
      text += std::to_string(expr::as_int(*value));
      break;
    case type_kind::real:
      write_real(expr::as_real(*value));
      break;
    case type_kind::boolean:
      text += *value != 0 ? "true" : "false";
      break;
    case type_kind::string:
      write_string(types_.strings[*value]);
      break;
    case type_kind::tuple:
      write_members(type, "(", value, ")", depth);
      break;
    case type_kind::record:
      write_members(type, type.name + " { ", value, " }", depth);
      break;
    case type_kind::variant:
      write_variant(type, value, depth);
      break;
    case type_kind::list:
      write_list(type.members[0].type, *value, depth);
      break;
    }
  }

  std::string text;

private:
  static constexpr int max_depth = 200;
  static constexpr std::size_t max_bytes = 10'000;

  void write_real(double value) {
    const std::string digits = fmt::format("{}", value);
    text += digits;
    if (digits.find_first_of(".e") == std::string::npos)
      text += ".0";
  }

  void write_string(const std::string& value) {
    text += '"';
    for (const char letter : value) {
      if (letter == '"' || letter == '\\' || letter == '\n')
        text += '\\';
      text += letter == '\n' ? 'n' : letter;
    }
    text += '"';
  }

  void write_members(const type_layout& type, const std::string& open, const word* value, const char* close,
                     int depth) {
    text += open;
    for (const type_member& member : type.members) {
      if (&member != type.members.data())
        text += ", ";
      if (!member.name.empty())
        text += member.name + ": ";
      write(member.type, value + member.at, depth + 1);
    }
    text += close;
  }

  void write_variant(const type_layout& type, const word* value, int depth) {
    if (type.boxed && term_store::is_term(*value))
      value = terms_.parts_of(*value).data();
    const type_member& constructor = type.members[*value];
    text += constructor.name;
    if (const type_layout& arguments = types_[constructor.type]; !arguments.members.empty())
      write_members(arguments, "(", value + 1, ")", depth);
  }

  void write_list(type_id element, word list, int depth) {
    text += '[';
    while (term_store::is_term(list)) {
      const bool is_cut = text.size() > max_bytes;
      const auto cell = terms_.parts_of(list);
      write(element, &cell[1], depth + 1);
      list = is_cut ? 0 : cell.back();
      if (list != 0)
        text += ", ";
    }
    text += ']';
  }

  const type_table& types_;
  const term_store& terms_;
};

} // namespace

type_table::type_table()
    : layouts{{type_kind::nothing, "", {}},
              {type_kind::integer, "int", {}},
              {type_kind::real, "real", {}},
              {type_kind::boolean, "bool", {}},
              {type_kind::string, "string", {}}} {}

std::string type_table::name_of(type_id id) const {
  const type_layout& type = (*this)[id];
  if (type.kind != type_kind::tuple && type.kind != type_kind::list)
    return type.name;
  std::string parts;
  for (const type_member& member : type.members)
    parts += (parts.empty() ? "" : ", ") + name_of(member.type);
  return type.kind == type_kind::list ? "[" + parts + "]" : "(" + parts + ")";
}

std::string type_table::describe(type_id id, const word* value, const term_store& terms) const {
  value_writer writer(*this, terms);
  writer.write(id, value, 0);
  return std::move(writer.text);
}

} // namespace tokenwarp
