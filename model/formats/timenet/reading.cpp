#include "model/formats/timenet/reading.hpp"

#include "model/base/limit.hpp"
#include "model/formats/decode.hpp"
#include "model/formats/names.hpp"
#include "model/formats/timenet/expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace tokenwarp::formats::timenet {
namespace {

/// Of all definitions as they are written out, where each may name another twice.
constexpr limit max_expanded_bytes{unfolding_flag, 1 << 23};
constexpr limit max_record_words{token_size_flag};

std::string unused_name(std::string wanted, std::set<std::string>& used) {
  while (!used.insert(wanted).second)
    wanted += '_';
  return wanted;
}

std::size_t words_of(data_type type) {
  std::size_t words = type.record == nullptr || type.record->fields.empty() ? 1 : 0;
  for (std::size_t i = 0;
       type.record != nullptr && i < type.record->fields.size() && !max_record_words.is_passed_by(words); ++i)
    words += words_of(type.record->fields[i].second);
  return words;
}

} // namespace

reading::reading(const xml_file& source, const load_options& flags, const companion_files& companions)
    : file(source), options(flags),
      is_coloured(lower_case(attribute_of(source.root(), "netclass")) != "edspn"), net(source, companions),
      tokens_of(net.transitions.size()), parameter_names_{"now"} {
  for (const page& owner : net.pages)
    for (const by_name<element>* declared : {&owner.parameters, &owner.definitions})
      for (const auto& [name, written] : *declared)
        parameter_name_of_[{&owner, written}] =
            unused_name(one_line(owner.prefix + std::string(name)), parameter_names_);
  for (const node& place : net.places)
    place_names_.insert(place.name);
}

void reading::note(const std::string& text) {
  if (std::ranges::find(out.notes, text) == out.notes.end())
    out.notes.push_back(text);
}

formula reading::formula_in(located where, std::string_view what, std::string_view text, data_type type,
                            context& at) {
  return parse(where, what, text,
               [&](scanner& in) { return converted(read_expression(in, *this, at), type); });
}

data_type reading::type_named(std::string_view name) {
  if (const auto found = net.record_types.find(name); found != net.record_types.end() && !name.empty())
    return record_named(found->first, found->second);
  if (name == "int")
    return whole_type;
  if (name == "real" || name == "DateTime")
    return real_type;
  if (name == "bool" || name == "string")
    return name == "bool" ? truth_type : text_type;
  throw formula_error(fmt::format("no type is named {}", shown(name)));
}

data_type reading::record_named(std::string_view name, located written) {
  if (open_records_.contains(name))
    written.refuse("it holds itself; tokens are values, and cannot refer to others");
  if (max_nesting.is_passed_by(open_records_.size() + 1))
    written.refuse(max_nesting.refusal("records are nested more than {} deep"));
  const auto [entry, is_new] = records_.try_emplace(name, record_type{std::string(name), {}});
  const data_type type{data_type::kind::record, &entry->second};
  if (!is_new)
    return type;
  open_records_.insert(name);
  net_description::record declared{
      std::string(name), {}, written.file == &file ? file.line_of(written.at) : out.line};
  for (const element field : written.at.children()) {
    if (tag_of(field) != "attribute")
      continue;
    const data_type held = parse({written.file, field}, "type", attribute_of(field, "dataType"),
                                 [&](scanner& in) { return type_named(in.word()); });
    entry->second.fields.emplace_back(attribute_of(field, "name"), held);
    declared.fields.emplace_back(attribute_of(field, "name"), held.spelling());
  }
  open_records_.erase(name);
  if (max_record_words.is_passed_by(words_of(type)))
    written.refuse(max_record_words.refusal("a token may hold at most {} values"));
  if (!declared.fields.empty())
    out.records.push_back(std::move(declared));
  return type;
}

value reading::add_parameter(const key& owner, const value& constant, data_type type) {
  formula code = converted(constant, type);
  if (type == real_type && constant.type != real_type)
    code = code.is_literal ? real_number(code.estimate) : infix(real_number(1), "*", code);
  const std::string& name = parameter_name_of_.at(owner);
  out.parameters.push_back({name, code, node{owner.first, owner.second, {}}.line()});
  return constants_[owner] = {parameter_value(name, code.estimate), type};
}

value reading::parameter(std::string_view name, const page& from) {
  const page* owner = &from;
  while (owner != nullptr && !owner->parameters.contains(name))
    owner = owner->parent;
  if (owner == nullptr)
    throw formula_error(fmt::format("no parameter is named {}", shown(name)));
  const element declared = owner->parameters.at(name);
  const key id{owner, declared};
  if (const auto known = constants_.find(id); known != constants_.end())
    return known->second;
  if (!open_definitions_.insert(id).second)
    throw formula_error(fmt::format("the parameter {} is defined by itself", shown(name)));
  if (max_nesting.is_passed_by(open_definitions_.size()))
    throw formula_error(max_nesting.refusal("it is defined through more than {} others"));

  const auto argument = owner->arguments.find(name);
  const bool is_passed =
      argument != owner->arguments.end() && !attribute_of(argument->second, "value").empty();
  context at{is_passed ? owner->parent : owner};
  const located where{at.home->net.file, is_passed ? argument->second : declared};
  std::string_view text = attribute_of(where.at, is_passed ? "value" : "defaultValue");
  const bool is_set = text.empty() && std::ranges::count(options.settings, parameter_name_of_.at(id),
                                                         &parameter_setting::name) > 0;
  if (text.empty() && !is_set)
    where.refuse(fmt::format("it has no value; give it one with --set {}=VALUE", parameter_name_of_.at(id)));
  value result = parse(where, "value", text, [&](scanner& in) {
    const data_type type = type_named(attribute_of(declared, "dataType", "real"));
    return add_parameter(id, is_set ? value{default_of(type), type} : read_expression(in, *this, at), type);
  });
  open_definitions_.erase(id);
  return result;
}

value reading::definition(element written, const page& home, context& at) {
  const key id{&home, written};
  if (const auto known = constants_.find(id); known != constants_.end())
    return known->second;
  const located where{home.net.file, written};
  const std::string_view text = attribute_of(written, "expression");
  if (!open_definitions_.insert(id).second)
    where.refuse("it is defined by itself");
  if (max_nesting.is_passed_by(open_definitions_.size()))
    where.refuse(max_nesting.refusal("it is defined through more than {} others"));
  if (max_expanded_bytes.is_passed_by(expanded_bytes_ += text.size() + 16))
    where.refuse(max_expanded_bytes.refusal(
        "written out wherever they are used, the definitions take more than {} bytes"));

  const bool is_definition = tag_of(written) == "definition";
  context inside{.home = &home, .is_measure = at.is_measure, .firing = at.firing};
  const std::size_t varying_before = varying_terms;
  value result = parse(where, "expression", text, [&](scanner& in) {
    value found = read_expression(in, *this, inside);
    if (!is_definition || varying_terms != varying_before || found.is_average)
      return found;
    // An eDSPN's `int` is the default, and is often left on a fraction.
    return add_parameter(id, found, attribute_of(written, "defType") == "real" ? real_type : found.type);
  });
  at.named_transitions.merge(inside.named_transitions);
  open_definitions_.erase(id);
  return result;
}

value reading::filtered_count(std::uint32_t place, const page& home, scanner& in) {
  token_filter filter{place, &home, in};
  context at{.home = &home, .filtered = value{{.code = "token", .estimate = NAN}, place_types[place]}};
  const std::size_t varying_before = varying_terms;
  const formula condition = converted(read_expression(in, *this, at), truth_type);
  if (varying_terms != varying_before)
    throw formula_error("a filter can look at the token alone, not at the marking or the time");
  const std::string name = fmt::format("{} where {}", net.places[place].name, condition.code);
  const auto [entry, is_new] = filter_values_.try_emplace(name);
  if (is_new) {
    filter.came = add_counter(name + " (came)", net.places[place].line());
    add_counter(name + " (went)", net.places[place].line());
    filters.push_back(filter);
    entry->second = {infix(tokens_in(out.places[filter.came].name, 1), "-",
                           tokens_in(out.places[filter.came + 1].name, 0)),
                     whole_type};
    note(fmt::format("{}: two more places count the tokens that come and go for each filter `#P(...)`",
                     file.name()));
  }
  return entry->second;
}

std::uint32_t reading::add_counter(const std::string& name, std::uint32_t line) {
  net_description::place& counter = out.places.emplace_back();
  counter.name = unused_name(one_line(name), place_names_);
  counter.line = line;
  return static_cast<std::uint32_t>(out.places.size() - 1);
}

std::string reading::variable_name(std::string_view wanted, std::set<std::string>& used) const {
  std::string name(wanted);
  while (parameter_names_.contains(name) || !used.insert(name).second)
    name += '_';
  return name;
}

} // namespace tokenwarp::formats::timenet
