#include "model/language/type_system.hpp"

#include "model/language/habits.hpp"
#include "model/language/limits.hpp"

#include <fmt/core.h>

namespace tokenwarp::language {

type_system::type_system(type_table& table) : table_(table) {
  states_.resize(table_.layouts.size(), {{}, 1, progress::done});
  for (const type_id id : {int_type, real_type, bool_type, string_type})
    names_[table_[id].name].type = id;
}

void type_system::declare(std::span<const declaration* const> declarations) {
  if (max_declared_types.is_passed_by(declarations.size()))
    fail(declarations.back()->span, max_declared_types, "a model may declare at most {} types");
  for (const declaration* d : declarations)
    if (!names_.try_emplace(d->name, named_type{{}, d->type}).second)
      fail(d->span, fmt::format("there is already a type named `{}`", d->name));

  is_declaring_ = true;
  std::vector<std::pair<type_id, const phrase*>> defined;
  for (const declaration* d : declarations) {
    const phrase& written = *d->type;
    const bool is_lone_constructor =
        written.kind == phrase_kind::name && (written.text == d->name || !names_.contains(written.text));
    if (written.kind == phrase_kind::record || written.kind == phrase_kind::alternatives ||
        is_lone_constructor) {
      const auto kind = written.kind == phrase_kind::record ? type_kind::record : type_kind::variant;
      names_[d->name].type = defined.emplace_back(add(kind, d->name, d->span), &written).first;
    }
  }
  for (const auto& [id, written] : defined)
    define(id, *written);
  for (const declaration* d : declarations)
    resolve_name(d->name, d->span);
  is_declaring_ = false;

  for (const auto& [id, written] : defined)
    table_.layouts[index_of(id)].boxed = table_[id].kind == type_kind::variant && contains_itself(id);
  for (std::uint32_t index = 0; index < states_.size(); ++index)
    lay_out(type_id{index});
}

type_id type_system::add(type_kind kind, std::string_view name, source_span span) {
  table_.layouts.push_back({kind, std::string(name), {}, 1, kind == type_kind::list});
  states_.push_back({span});
  return static_cast<type_id>(states_.size() - 1);
}

void type_system::define(type_id id, const phrase& written) {
  if (written.kind == phrase_kind::name)
    add_constructor(id, written);
  if (written.kind == phrase_kind::record && max_type_parts.is_passed_by(written.parts.size()))
    fail(written.span, max_type_parts, "a record may have at most {} fields");
  std::vector<type_member>& members = table_.layouts[index_of(id)].members;
  for (const phrase* part : written.parts) {
    if (written.kind == phrase_kind::alternatives)
      add_constructor(id, *part);
    else if (std::ranges::find(members, part->text, &type_member::name) != members.end())
      fail(part->span, fmt::format("there is already a field named `{}`", part->text));
    else
      members.push_back({std::string(part->text), resolve((*part)[0])});
  }
}

void type_system::add_constructor(type_id id, const phrase& written) {
  std::vector<type_member>& members = table_.layouts[index_of(id)].members;
  if (!constructors_.try_emplace(written.text, constructor{id, static_cast<std::uint32_t>(members.size())})
           .second)
    fail(written.span, fmt::format("there is already a constructor named `{}`", written.text));
  std::vector<type_id> arguments;
  for (const phrase* part : written.parts)
    arguments.push_back(resolve(*part));
  members.push_back({std::string(written.text), tuple_of(arguments, written.span)});
}

/// Lists do not count: they are one word whatever they hold.
bool type_system::contains_itself(type_id id) const {
  std::vector<bool> seen(states_.size());
  for (std::vector<type_id> open{id}; !open.empty();) {
    const type_layout& type = table_[open.back()];
    open.pop_back();
    for (const type_member& member : type.members) {
      if (member.type == id)
        return true;
      if (table_[member.type].kind != type_kind::list && !seen[index_of(member.type)])
        open.push_back(member.type);
      seen[index_of(member.type)] = true;
    }
  }
  return false;
}

void type_system::lay_out(type_id id) {
  type_layout& type = table_.layouts[index_of(id)];
  type_state& state = states_[index_of(id)];
  if (state.layout == progress::done)
    return;
  if (state.layout == progress::working)
    fail(state.span, fmt::format("`{}` contains itself", name_of(id)),
         "go through a list, or a type with several constructors");
  const nesting_guard guard(depth_, max_check_depth, state.span);
  state.layout = progress::working;
  type.has_terms = type.boxed;
  if (!type.boxed) {
    type.width = type.kind == type_kind::variant ? 1 : 0;
    for (type_member& member : type.members) {
      lay_out(member.type);
      const type_layout& part = table_[member.type];
      member.at = type.kind == type_kind::variant ? 1 : type.width;
      type.width = std::max(type.width, member.at + part.width);
      type.has_terms = type.has_terms || part.has_terms;
    }
  }
  if (max_value_words.is_passed_by(type.width))
    fail(state.span, max_value_words, "a value may have at most {} words");
  state.layout = progress::done;
}

type_id type_system::resolve(const phrase& written) {
  const nesting_guard guard(depth_, max_check_depth, written.span);
  if (written.kind == phrase_kind::name)
    return resolve_name(written.text, written.span);
  std::vector<type_id> parts;
  for (const phrase* part : written.parts)
    parts.push_back(resolve(*part));
  return structure(written.kind == phrase_kind::list ? type_kind::list : type_kind::tuple, parts,
                   written.span);
}

type_id type_system::resolve_name(std::string_view name, source_span span) {
  const auto found = names_.find(name);
  if (found == names_.end()) {
    suggestion nearest(name);
    nearest.consider_keys(names_);
    fail(span, fmt::format("no type named `{}`", name), advice_on(wanted_word::type, name, nearest.hint()));
  }
  named_type& named = found->second;
  if (named.type)
    return *named.type;
  if (named.is_resolving)
    fail(span, fmt::format("the type `{}` is defined by itself", name));
  named.is_resolving = true;
  return named.type.emplace(resolve(*named.written));
}

type_id type_system::structure(type_kind kind, std::span<const type_id> parts, source_span span) {
  auto key = std::pair(kind, std::vector(parts.begin(), parts.end()));
  if (const auto known = structures_.find(key); known != structures_.end())
    return known->second;
  const type_id id = add(kind, "", span);
  for (const type_id part : parts) {
    table_.layouts.back().members.push_back({"", part});
    states_.back().size += states_[index_of(part)].size;
    if (max_type_parts.is_passed_by(states_.back().size))
      fail(span, max_type_parts, "a type may have at most {} parts");
  }
  if (!is_declaring_)
    lay_out(id);
  structures_.emplace(std::move(key), id);
  return id;
}

type_id type_system::tuple_of(std::span<const type_id> parts, source_span span) {
  return structure(type_kind::tuple, parts, span);
}

type_id type_system::list_of(type_id element, source_span span) {
  return structure(type_kind::list, {&element, 1}, span);
}

bool type_system::fits(type_id from, type_id to) const {
  if (from == to || from == nothing_type)
    return true;
  const type_kind kind = table_[from].kind;
  return kind == table_[to].kind && (kind == type_kind::tuple || kind == type_kind::list) &&
         std::ranges::equal(table_[from].members, table_[to].members,
                            [&](const type_member& x, const type_member& y) { return fits(x.type, y.type); });
}

std::optional<type_id> type_system::join(type_id first, type_id second, source_span span) {
  if (fits(first, second) || (first == int_type && second == real_type))
    return second;
  if (fits(second, first) || (first == real_type && second == int_type))
    return first;
  const type_layout& x = table_[first];
  const type_layout& y = table_[second];
  if (x.kind != y.kind || (x.kind != type_kind::tuple && x.kind != type_kind::list) ||
      x.members.size() != y.members.size())
    return std::nullopt;
  std::vector<type_id> parts;
  for (std::size_t position = 0; position < x.members.size(); ++position) {
    const auto part = join(x.members[position].type, y.members[position].type, span);
    if (!part)
      return std::nullopt;
    parts.push_back(*part);
  }
  const type_id joined = structure(x.kind, parts, span);
  // A list is never rebuilt to convert its elements.
  if (x.kind == type_kind::list && !(fits(first, joined) && fits(second, joined)))
    return std::nullopt;
  return joined;
}

word type_system::string_number(std::string_view text) {
  const auto [entry, is_new] = strings_.try_emplace(text, table_.strings.size());
  if (is_new)
    table_.strings.emplace_back(text);
  return entry->second;
}

} // namespace tokenwarp::language
