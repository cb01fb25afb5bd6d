#include "model/formats/greatspn/declarations.hpp"

#include "model/formats/decode.hpp"
#include "model/formats/unfold/limits.hpp"

#include <cmath>
#include <unordered_set>

namespace tokenwarp::formats::greatspn {
namespace {

std::optional<formula> plain_number(std::string_view text, bool is_whole) {
  if (const auto whole = parse_whole(text); whole && is_whole)
    return whole_number(*whole);
  if (const auto real = parse_real(text); real && !is_whole)
    return real_number(*real);
  return std::nullopt;
}

bool is_product(const page::node& colours) {
  return colours.value.find('{') == std::string::npos;
}

} // namespace

declarations::declarations(const page& drawn, const load_options& options, unfold::unfolder& net,
                           net_description& out)
    : page_(drawn), options_(options), net_(net), out_(out),
      translator_(net.values(), [this](std::string_view text) { return lookup(text); }) {
  // Only the older format repeats names. Places and transitions need not differ from each other.
  entries_.resize(drawn.nodes.size());
  for (const bool transitions : {false, true}) {
    std::vector<name_request> requests;
    for (const page::node& each : drawn.nodes)
      if ((each.is == page::kind::transition) == transitions)
        requests.push_back({each.name, each.name});
    std::vector<std::string> names = distinct_names(requests, own_names());
    for (std::size_t i = 0, next = 0; i < drawn.nodes.size(); ++i) {
      if ((drawn.nodes[i].is == page::kind::transition) == transitions) {
        entries_[i] = {&drawn.nodes[i], std::move(names[next++])};
        index_.emplace(drawn.nodes[i].key, i);
      }
    }
  }
  const auto for_each = [this](page::kind wanted, auto declare) {
    for (entry& each : entries_)
      if (each.drawn->is == wanted)
        within(each.drawn->where, "definition", wanted == page::kind::colour_class ? each.drawn->value : "",
               [&] { declare(each); });
  };
  for_each(page::kind::open_parameter, [this](entry& each) { declare_template(each); });
  declare_constants(false);
  for_each(page::kind::colour_class, [this](entry& each) { declare_class(each); });
  for_each(page::kind::colour_class, [this](entry& each) {
    if (is_product(*each.drawn))
      each.classes = domain_named(each.drawn->value);
  });
  for_each(page::kind::variable, [this](entry& each) { declare_variable(each); });
  std::size_t places = 0;
  for_each(page::kind::place, [&](entry& each) { declare_place(each, places++); });
  for_each(page::kind::place, [this](const entry& each) {
    net_.add_place(each.place, {.name = each.name, .line = each.drawn->where.line, .at = each.drawn->at});
  });
  declare_constants(true);
}

const declarations::entry* declarations::find(std::string_view key) const {
  const auto found = index_.find(key);
  return found == index_.end() ? nullptr : &entries_[found->second];
}

bool declarations::is_constant(std::string_view name) const {
  const entry* found = find(name);
  return found != nullptr && found->use;
}

bool declarations::is_multiset(std::string_view name) const {
  const entry* found = find(name);
  return found != nullptr && found->drawn->is != page::kind::variable && !found->drawn->domain.empty();
}

unfold::expression declarations::value_of(std::string_view name) {
  if (const auto variable = inferred_.find(name); variable != inferred_.end())
    return *variable->second;
  if (const auto colour = colours_.find(name); colour != colours_.end() && !is_constant(name))
    return unfold::colour_of(*colour->second.first, colour->second.second);
  const auto found = index_.find(name);
  if (found == index_.end())
    throw formula_error(fmt::format("no constant{} is named {}",
                                    colours_.empty() ? " or template" : ", variable or colour", shown(name)));
  entry& named = entries_[found->second];
  if (named.drawn->is == page::kind::place)
    throw formula_error(fmt::format("{} is a place; put `#` before it for its tokens", shown(name)));
  if (!named.value)
    throw formula_error(fmt::format("{} has no value here", shown(name)));
  named.is_used = true;
  return named.value->size == 1 ? *named.value : copier_.copy(*named.value);
}

unfold::expression declarations::marking_of(std::string_view place) {
  const entry* found = find(place);
  if (found == nullptr || found->drawn->is != page::kind::place)
    throw formula_error(fmt::format("no place is named {}", shown(place)));
  if (!found->value)
    throw formula_error("it cannot depend on the marking");
  return *found->value;
}

const std::string& declarations::transition_name(std::string_view key) const {
  const entry* found = find(key);
  if (found == nullptr || found->drawn->is != page::kind::transition)
    throw formula_error(fmt::format("no transition is named {}", shown(key)));
  return found->name;
}

term declarations::lookup(std::string_view text) const {
  const bool is_marking = text.starts_with('#');
  const entry& named = entries_[index_.at(text.substr(is_marking ? 1 : 0))];
  return named.use ? *named.use : term::of_whole(tokens_in(named.name, most_tokens_));
}

/// The last `--set` of this parameter.
const parameter_setting* declarations::setting_of(const entry& parameter) const {
  const parameter_setting* last = nullptr;
  for (const parameter_setting& setting : options_.settings)
    if (setting.name == parameter.name)
      last = &setting;
  return last;
}

std::optional<std::int64_t> declarations::whole_value(std::string_view text) {
  if (const auto real = parse_real(text); real && *real == std::floor(*real) && std::abs(*real) < 1e15)
    return static_cast<std::int64_t>(*real);
  return net_.values().known(parse_expression(text, *this));
}

/// `whole` is what colours are unfolded for, unless `--set` says otherwise.
void declarations::declare_parameter(entry& parameter, formula value, std::optional<std::int64_t> whole) {
  const parameter_setting* setting = setting_of(parameter);
  if (setting != nullptr) {
    // A setting is in our language, which shares only plain arithmetic with GreatSPN's.
    const bool is_plain = setting->value.find_first_not_of("0123456789.e+-*() ") == std::string::npos;
    try {
      whole = is_plain ? whole_value(setting->value) : std::nullopt;
    } catch (const formula_error&) {
      whole.reset();
    }
  }
  const formula use =
      parameter_value(parameter.name, setting ? parse_real(setting->value).value_or(NAN) : value.estimate);
  const bool is_whole = parameter.drawn->is_whole;
  parameter.use = is_whole ? term::of_whole(use) : term::of_real(use);
  parameter.value = foreign_value(parameter.drawn->key, is_whole ? whole : std::nullopt);
  out_.parameters.push_back({parameter.name, std::move(value), parameter.drawn->where.line});
}

/// One without a value gets 0 for now; `settle_templates` refuses it if the net needs it.
void declarations::declare_template(entry& parameter) {
  const bool is_whole = parameter.drawn->is_whole;
  const parameter_setting* setting = setting_of(parameter);
  const std::string_view text = setting != nullptr ? setting->value : parameter.drawn->value;
  declare_parameter(parameter,
                    plain_number(text, is_whole).value_or(is_whole ? whole_number(0) : real_number(0)),
                    parse_whole(text));
}

void declarations::settle_templates() {
  const entry* first_missing = nullptr;
  std::string flags;
  for (const entry& each : entries_) {
    if (each.drawn->is != page::kind::open_parameter || !each.is_used || setting_of(each) != nullptr)
      continue;
    if (const auto value = plain_number(each.drawn->value, each.drawn->is_whole)) {
      out_.notes.push_back(
          fmt::format("{}using {}, its last value in the editor; change it with --set {}=VALUE",
                      each.drawn->where.prefix, value->code, each.name));
    } else {
      first_missing = first_missing ? first_missing : &each;
      flags += fmt::format(" --set {}=VALUE", each.name);
    }
  }
  if (first_missing != nullptr)
    first_missing->drawn->where.refuse("it has no value; this net needs" + flags);
}

void declarations::declare_constant(entry& constant) {
  const page::node& drawn = *constant.drawn;
  if (!drawn.domain.empty()) {
    constant.value = parse_multiset(drawn.value, domain_named(drawn.domain), *this);
    return;
  }
  const unfold::expression value = parse_expression(drawn.value, *this);
  declare_parameter(constant, drawn.is_whole ? translator_.whole(value) : translator_.real(value),
                    net_.values().known(value));
}

void declarations::declare_constants(bool with_domain) {
  const auto is_due = [&](const entry& each) {
    return each.drawn->is == page::kind::constant && each.drawn->domain.empty() != with_domain;
  };
  std::vector<std::size_t> waits_for(entries_.size());
  std::unordered_map<const entry*, std::vector<std::size_t>> users;
  std::vector<std::size_t> ready;
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    if (!is_due(entries_[i]))
      continue;
    scanner words(entries_[i].drawn->value);
    for (std::string_view word = words.find_word(); !word.empty(); word = words.find_word()) {
      if (const entry* used = find(word); used != nullptr && is_due(*used) && !colours_.contains(word)) {
        users[used].push_back(i);
        ++waits_for[i];
      }
    }
    if (waits_for[i] == 0)
      ready.push_back(i);
  }
  for (std::size_t next = 0; next < ready.size(); ++next) {
    entry& constant = entries_[ready[next]];
    within(constant.drawn->where, "value", constant.drawn->value, [&] { declare_constant(constant); });
    for (const std::size_t user : users[&constant])
      if (--waits_for[user] == 0)
        ready.push_back(user);
  }
  for (std::size_t i = 0; i < entries_.size(); ++i)
    if (waits_for[i] != 0)
      entries_[i].drawn->where.refuse("its value depends on a constant that is defined by itself");
}

/// `{a,b}` or `c{1..n}`.
void declarations::read_colours(scanner& in, unfold::colour_class& to) {
  const std::string_view prefix = in.word();
  in.expect("{");
  const std::string_view content = in.until_one_of("}");
  in.expect("}");
  const std::size_t dots = content.find("..");
  if (dots == std::string_view::npos) {
    for (scanner list(content); !list.at_end(); list.accept(","))
      classes_.add_colour(to, one_line(list.until_one_of(",")));
    return;
  }
  const std::optional<std::int64_t> first = whole_value(content.substr(0, dots));
  const std::optional<std::int64_t> last = whole_value(content.substr(dots + 2));
  if (!first || !last) {
    settle_templates();
    throw formula_error("its bounds must be plain whole numbers, or parameters that are set to such");
  }
  classes_.add_range(to, prefix, *first, *last);
}

/// Such as `circular {a,b} is High + s{1..3} is Low`. Each term is a static subclass.
void declarations::declare_class(entry& declared) {
  if (is_product(*declared.drawn))
    return;
  scanner in(declared.drawn->value);
  while (std::ranges::any_of(
      std::initializer_list<std::string_view>{"ordered", "unordered", "circular", "enum", "agent"},
      [&](std::string_view word) { return in.accept_word(word); })) {
  }
  unfold::colour_class& made = classes_.add(declared.drawn->key);
  std::vector<std::pair<std::string_view, std::size_t>> subclass_ends;
  do {
    read_colours(in, made);
    subclass_ends.emplace_back(in.accept_word("is") ? in.word() : "", made.colours.size());
  } while (in.accept("+"));
  in.expect_end();
  if (made.colours.empty())
    throw formula_error("it has no colours");

  unfold::colour_class& subclasses = classes_.add_partition(made.name, made);
  made.subclasses = &subclasses;
  std::size_t colour = 0;
  for (const auto& [name, end] : subclass_ends) {
    for (; colour < end; ++colour)
      subclasses.part_of[colour] = static_cast<std::uint32_t>(subclasses.size());
    classes_.add_colour(subclasses, std::string(name));
  }
  std::unordered_set<std::string_view> seen;
  for (const unfold::colour_class* owner : {&subclasses, &made}) {
    for (std::int64_t i = 0; i < owner->size(); ++i) {
      const std::string& name = owner->colours[static_cast<std::size_t>(i)];
      if (owner == &made && !seen.insert(name).second)
        throw formula_error(fmt::format("it has {} twice", shown(name)));
      colours_.try_emplace(name, owner, i);
    }
  }
  declared.classes = {&made};
  declared.value = unfold::leaf(unfold::operation::everything, {&made});
}

/// One class, one product, or classes with `*` or commas between them.
unfold::domain declarations::domain_named(std::string_view names) const {
  unfold::domain product;
  for (scanner in(names); !in.at_end(); static_cast<void>(in.accept("*") || in.accept(","))) {
    const std::string_view name = in.until_one_of("*,");
    const entry* found = find(name);
    if (found == nullptr || found->classes.empty())
      throw formula_error(fmt::format("no colour class is named {}", shown(name)));
    product.insert(product.end(), found->classes.begin(), found->classes.end());
    if (unfold::max_variables.is_passed_by(product.size()))
      throw formula_error(unfold::max_variables.refusal("its domain has more than {} classes"));
  }
  return product;
}

void declarations::declare_variable(entry& variable) {
  const unfold::domain classes = domain_named(variable.drawn->domain);
  if (classes.size() != 1)
    throw formula_error("a variable needs one colour class");
  variable.value = net_.add_variable(variable.name, *classes[0]);
}

void declarations::declare_place(entry& place, std::size_t number) {
  const page::node& drawn = *place.drawn;
  const unfold::domain classes = domain_named(drawn.domain);
  net_.declare_place(classes);
  place.place = number;
  unfold::expression marking =
      classes.empty() ? foreign_value("")
                      : unfold::leaf(unfold::operation::marking, classes, static_cast<std::int64_t>(number));
  marking.text = "#" + drawn.key;
  place.value = std::move(marking);
}

void declarations::infer_variables(std::string_view inscription, const unfold::domain& colours) {
  scanner in(inscription);
  for (in.until_one_of("<["); !in.at_end(); in.until_one_of("<[")) {
    if (in.accept("[")) {
      in.until_one_of("]");
      continue;
    }
    in.expect("<");
    scanner tuple(in.until_one_of(">"));
    for (const unfold::colour_class* owner : colours) {
      scanner part(tuple.until_one_of(","));
      tuple.accept(",");
      for (std::string_view word = part.find_word(); !word.empty(); word = part.find_word()) {
        const entry* named = find(word);
        if (word == "S" || word == "All" || part.sees("(") || colours_.contains(word) ||
            (named != nullptr && named->drawn->is == page::kind::colour_class))
          continue;
        const auto [variable, is_new] = undeclared_variables_.try_emplace({std::string(word), owner});
        if (is_new)
          variable->second = net_.add_variable(std::string(word), *owner);
        inferred_.emplace(word, &variable->second);
      }
    }
  }
}

} // namespace tokenwarp::formats::greatspn
