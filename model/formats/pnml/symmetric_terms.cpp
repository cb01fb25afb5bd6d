#include "model/formats/pnml/symmetric_terms.hpp"

#include "model/formats/decode.hpp"
#include "model/formats/names.hpp"
#include "model/formats/unfold/limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

namespace tokenwarp::formats::pnml {
namespace {

using unfold::expression;
using unfold::operation;

struct pnml_operator {
  std::string_view tag;
  operation does;
  std::string_view op;
};

/// The first ones take any number of operands, and the comparisons two.
constexpr auto pnml_operators = std::to_array<pnml_operator>({
    {"add", operation::sum, "+"},
    {"subtract", operation::sum, "-"},
    {"and", operation::all_of, ""},
    {"or", operation::any_of, ""},
    {"addition", operation::arithmetic, "+"},
    {"subtraction", operation::arithmetic, "-"},
    {"mult", operation::arithmetic, "*"},
    {"div", operation::arithmetic, "/"},
    {"mod", operation::arithmetic, "%"},
    {"equality", operation::comparison, "=="},
    {"inequality", operation::comparison, "!="},
    {"lessthan", operation::comparison, "<"},
    {"lessthanorequal", operation::comparison, "<="},
    {"greaterthan", operation::comparison, ">"},
    {"greaterthanorequal", operation::comparison, ">="},
    {"lt", operation::comparison, "<"},
    {"leq", operation::comparison, "<="},
    {"gt", operation::comparison, ">"},
    {"geq", operation::comparison, ">="},
    {"ltp", operation::comparison, "<"},
    {"gtp", operation::comparison, ">"},
});

std::vector<element> elements_in(element parent, std::string_view tag = {}) {
  std::vector<element> found;
  for (const element child : parent.children())
    if (child.type() == pugi::node_element && (tag.empty() || tag_of(child) == tag))
      found.push_back(child);
  return found;
}

element first_element(element parent) {
  return parent.find_child([](element child) { return child.type() == pugi::node_element; });
}

/// Some tools leave out the `subterm` around an operand.
element unwrapped(element operand) {
  while (tag_of(operand) == "subterm" && first_element(operand))
    operand = first_element(operand);
  return operand;
}

std::int64_t whole_attribute(element at, std::string_view name) {
  const auto value = parse_whole(attribute_of(at, name));
  if (!value)
    throw formula_error(fmt::format("its `{}` is not a whole number", name));
  return *value;
}

expression as_number(expression term) {
  return term.is_number() ? std::move(term) : unfold::ordinal_of(std::move(term));
}

} // namespace

/// Counts a level of recursion while it lives, and places what goes wrong at the innermost element.
class term_reader::descent {
public:
  descent(term_reader& reader, element at) : reader_(reader), at_(at) {
    if (unfold::max_term_depth.is_passed_by(reader.depth_ + 1))
      reader.file_.refuse(
          at, unfold::max_term_depth.refusal("it is defined by itself, or nested more than {} deep"));
    ++reader.depth_;
  }
  ~descent() { --reader_.depth_; }
  descent(const descent&) = delete;
  descent& operator=(const descent&) = delete;

  template <class Read>
  auto run(Read read) {
    try {
      return read();
    } catch (const formula_error& error) {
      reader_.file_.refuse(at_, error.what());
    }
  }

private:
  term_reader& reader_;
  element at_;
};

term_reader::term_reader(const xml_file& file, std::span<const element> labels, unfold::unfolder& net)
    : file_(file), net_(net) {
  unfold::colour_class& booleans = classes_.add("bool");
  booleans.colours = {"false", "true"};
  booleans_ = &booleans;
  for (const element label : labels)
    if (tag_of(label) == "declaration")
      for (const element at : elements_in(child_of(child_of(label, "structure"), "declarations")))
        index_declaration(at);
}

void term_reader::index_declaration(element at) {
  const auto index = [this](element each) {
    const std::string_view id = attribute_of(each, "id");
    if (const auto [earlier, is_new] = declarations_.emplace(id, each); !is_new && !id.empty())
      file_.refuse(each,
                   fmt::format("line {} has the same id {}", file_.line_of(earlier->second), shown(id)));
  };
  index(at);
  for (const element part : elements_in(at)) {
    if (tag_of(part) == "partitionelement")
      index(part);
    for (const element inner : elements_in(part))
      if (tag_of(inner) == "feconstant" || tag_of(inner) == "variabledecl")
        index(inner);
  }
}

element term_reader::structure_of(element label) const {
  const element content = first_element(child_of(label, "structure"));
  if (!content)
    file_.refuse(label, "it has no <structure>, and its text is only for display");
  return content;
}

element term_reader::declared(element user, std::string_view attribute) const {
  const std::string_view id = attribute_of(user, attribute);
  const auto found = declarations_.find(id);
  if (found == declarations_.end())
    file_.refuse(user, fmt::format("nothing is declared with the id {}", shown(id)));
  return found->second;
}

unfold::domain term_reader::sort_in(element label) {
  return label ? read_sort(structure_of(label)) : unfold::domain{};
}

unfold::domain term_reader::read_sort(element at) {
  if (const auto found = sorts_.find(at); found != sorts_.end())
    return found->second;
  return sorts_[at] = descent(*this, at).run([&] { return make_sort(at); });
}

unfold::domain term_reader::make_sort(element at) {
  const std::string_view tag = tag_of(at);
  if (tag == "dot")
    return {};
  if (tag == "bool")
    return {booleans_};
  if (tag == "usersort")
    return read_sort(declared(at, "declaration"));
  if (tag == "namedsort" && first_element(at))
    return read_sort(first_element(at));
  if (tag == "finiteenumeration" || tag == "cyclicenumeration")
    return {&enumeration(at)};
  if (tag == "finiteintrange")
    return {&range(at)};
  if (tag == "partition")
    return {&partition(at)};
  if (tag != "productsort")
    throw formula_error("only finite sorts can be unfolded: dot, bool, enumerations, ranges, partitions and "
                        "their products");
  unfold::domain product;
  for (const element factor : elements_in(at)) {
    const unfold::domain part = read_sort(factor);
    product.insert(product.end(), part.begin(), part.end());
    if (unfold::max_variables.is_passed_by(product.size()))
      throw formula_error(unfold::max_variables.refusal("it has more than {} components"));
  }
  return product;
}

/// A constant repeats its range, so ranges with the same bounds are one class.
const unfold::colour_class& term_reader::range(element at) {
  const std::pair bounds(whole_attribute(at, "start"), whole_attribute(at, "end"));
  if (bounds.second < bounds.first)
    throw formula_error("it has no colours");
  if (!ranges_.contains(bounds)) {
    unfold::colour_class& made = classes_.add(fmt::format("{}..{}", bounds.first, bounds.second));
    made.first_number = bounds.first;
    made.is_range = true;
    classes_.add_range(made, "", bounds.first, bounds.second);
    ranges_[bounds] = &made;
  }
  return *ranges_[bounds];
}

void term_reader::add_colours(unfold::colour_class& to, std::span<const element> constants) {
  if (constants.empty())
    throw formula_error("it has no colours");
  std::vector<name_request> requests;
  requests.reserve(constants.size());
  for (const element at : constants)
    requests.push_back({attribute_of(at, "name"), attribute_of(at, "id")});
  for (std::string& name : distinct_names(requests)) {
    classes_.add_colour(to, std::move(name));
    values_[constants[to.colours.size() - 1]] = unfold::colour_of(to, to.size() - 1);
  }
}

const unfold::colour_class& term_reader::enumeration(element at) {
  unfold::colour_class& made = classes_.add(display_name(at.parent()));
  add_colours(made, elements_in(at, "feconstant"));
  return made;
}

const unfold::colour_class& term_reader::one_class(element sort) {
  const unfold::domain classes = sort ? read_sort(sort) : unfold::domain{};
  if (classes.size() != 1)
    throw formula_error("an enumeration or a range is needed here");
  return *classes[0];
}

const unfold::colour_class& term_reader::partition(element at) {
  const element sort = at.find_child([](element child) {
    return child.type() == pugi::node_element && tag_of(child) != "partitionelement";
  });
  unfold::colour_class& made = classes_.add_partition(display_name(at), one_class(sort));
  const std::vector<element> parts = elements_in(at, "partitionelement");
  add_colours(made, parts);
  for (std::uint32_t part = 0; part < parts.size(); ++part) {
    for (expression& member : operands_of(parts[part])) {
      if (member.does != operation::colour)
        file_.refuse(parts[part], "its members must be constants");
      unfold::fit(member, {made.base});
      if (std::exchange(made.part_of.at(static_cast<std::size_t>(member.value)), part) != unfold::no_part)
        file_.refuse(parts[part], fmt::format("{} is in the partition twice", shown(member.text)));
    }
  }
  return made;
}

expression term_reader::term_in(element label) {
  return read_term(structure_of(label));
}

expression term_reader::condition_in(element label) {
  expression test = term_in(label);
  if (test.colours != unfold::domain{booleans_})
    file_.refuse(label, "it is not a condition");
  return test;
}

expression term_reader::read_term(element at) {
  at = unwrapped(at);
  return descent(*this, at).run([&] {
    if (operator_depth_ > 0)
      copier_.count(1);
    return make_term(at);
  });
}

expression term_reader::make_term(element at) {
  const std::string_view tag = tag_of(at);
  if (tag == "variable")
    return variable(at);
  if (tag == "useroperator")
    return user_operator(at);
  if (tag == "numberof" || tag == "scalarproduct")
    return multiple(at);
  if (tag == "numberconstant")
    return unfold::constant(whole_attribute(at, "value"));
  if (tag == "dotconstant")
    return unfold::tuple_of({});
  if (tag == "booleanconstant") {
    const std::string value = lower_case(attribute_of(at, "value"));
    return unfold::colour_of(*booleans_, value == "true" || value == "1" ? 1 : 0);
  }
  if (tag == "finiteintrangeconstant")
    return range_constant(at);
  if ((tag == "all" || tag == "empty") && first_element(at))
    return unfold::leaf(tag == "all" ? operation::everything : operation::sum, read_sort(first_element(at)));
  const auto* known = std::ranges::find(pnml_operators, tag, &pnml_operator::tag);
  if (known != pnml_operators.end() && known->does != operation::comparison)
    return row(at, known->does, known->op);
  return of_operands(at);
}

/// One of a product sort is a tuple of variables.
expression term_reader::variable(element at) {
  const element declaration = declared(at, "refvariable");
  if (tag_of(declaration) != "variabledecl" || !first_element(declaration))
    throw formula_error(fmt::format("{} is not a variable with a sort", shown(display_name(declaration))));
  if (!values_.contains(declaration)) {
    std::string name = one_line(display_name(declaration));
    if (const int uses = ++variable_names_[name]; uses > 1)
      name += fmt::format(" ({})", uses);
    const unfold::domain classes = read_sort(first_element(declaration));
    std::vector<expression> parts;
    parts.reserve(classes.size());
    for (const unfold::colour_class* each : classes)
      parts.push_back(net_.add_variable(
          classes.size() == 1 ? name : fmt::format("{}.{}", name, parts.size() + 1), *each));
    values_[declaration] = parts.size() == 1 ? std::move(parts[0]) : unfold::tuple_of(std::move(parts));
  }
  return operator_depth_ > 0 ? copier_.copy(values_[declaration]) : values_[declaration];
}

expression term_reader::user_operator(element at) {
  const element declaration = declared(at, "declaration");
  const std::string_view kind = tag_of(declaration);
  if (kind == "feconstant" || kind == "partitionelement") {
    if (!values_.contains(declaration))
      read_sort(declaration.parent());
    if (values_.contains(declaration))
      return values_[declaration];
  }
  // TAPAAL names the plain token by its sort.
  if (kind == "namedsort" && read_sort(declaration).empty())
    return unfold::tuple_of({});
  const element body = first_element(child_of(declaration, "def"));
  if (kind != "namedoperator" || !body)
    throw formula_error(
        fmt::format("{} has no definition to compute with", shown(display_name(declaration))));
  const std::vector<element> parameters = elements_in(child_of(declaration, "parameter"), "variabledecl");
  std::vector<expression> arguments = operands_of(at);
  if (arguments.size() != parameters.size())
    throw formula_error(fmt::format("it needs {} operands", parameters.size()));
  for (std::size_t i = 0; i < parameters.size(); ++i)
    values_[parameters[i]] = std::move(arguments[i]);
  ++operator_depth_;
  expression result = read_term(body);
  --operator_depth_;
  return result;
}

expression term_reader::range_constant(element at) {
  const unfold::colour_class& owner = one_class(first_element(at));
  const std::int64_t value = whole_attribute(at, "value");
  if (value < owner.first_number || value > owner.first_number + (owner.size() - 1))
    throw formula_error(fmt::format("{} is not in {}", value, shown(owner.name)));
  return unfold::colour_of(owner, value - owner.first_number);
}

/// Tools write a long row as pairs inside pairs, so those are followed in a loop.
expression term_reader::row(element at, operation does, std::string_view op) {
  const bool is_associative = op.empty() || op == "+";
  std::optional<expression> result;
  for (std::vector<element> waiting{at}; !waiting.empty();) {
    const element next = unwrapped(waiting.back());
    waiting.pop_back();
    if (tag_of(next) == tag_of(at) && (is_associative || !result)) {
      const std::vector<element> parts = elements_in(next);
      waiting.insert(waiting.end(), parts.rbegin(), parts.rend());
      continue;
    }
    expression part = read_term(next);
    if (does == operation::arithmetic)
      part = as_number(std::move(part));
    else if (does != operation::sum)
      unfold::fit(part, {booleans_});
    result = result ? unfold::chained(does, *std::move(result), op, std::move(part)) : std::move(part);
  }
  if (!result)
    throw formula_error("it has no operands");
  return op.empty() ? condition(*std::move(result)) : *std::move(result);
}

/// The count may be missing, and several terms may follow it.
expression term_reader::multiple(element at) {
  std::vector<expression> parts = operands_of(at);
  if (parts.empty())
    throw formula_error("it has no operands");
  if (parts.size() == 1)
    return std::move(parts[0]);
  expression tokens = std::move(parts[1]);
  for (std::size_t i = 2; i < parts.size(); ++i)
    tokens = unfold::chained(operation::sum, std::move(tokens), "+", std::move(parts[i]));
  return unfold::scaled(as_number(std::move(parts[0])), std::move(tokens));
}

expression term_reader::of_operands(element at) {
  const std::string_view tag = tag_of(at);
  std::vector<expression> parts = operands_of(at);
  if (tag == "tuple")
    return parts.size() == 1 ? std::move(parts[0]) : unfold::tuple_of(std::move(parts));
  if (parts.size() == 2)
    return of_two(at, std::move(parts[0]), std::move(parts[1]));
  if (parts.size() == 1) {
    expression& only = parts[0];
    if (tag == "successor" || tag == "predecessor")
      return unfold::shifted(std::move(only), tag == "successor" ? 1 : -1);
    if (tag == "partitionelementof") {
      const unfold::colour_class& parts_of = one_class(declared(at, "refpartition"));
      if (parts_of.base != nullptr)
        return unfold::part_of(std::move(only), parts_of);
    }
    if (tag == "not" || tag == "cardinality") {
      unfold::fit(only, tag == "not" ? unfold::domain{booleans_} : unfold::own_domain(only));
      return tag == "not" ? condition(make(operation::negation, "", std::move(only)))
                          : make(operation::cardinality, "", std::move(only));
    }
  }
  throw formula_error(
      fmt::format("no operator of symmetric nets has this name and {} operands", parts.size()));
}

expression term_reader::of_two(element at, expression left, expression right) {
  const std::string_view tag = tag_of(at);
  if (tag == "imply") {
    unfold::fit(left, {booleans_});
    unfold::fit(right, {booleans_});
    return condition(make(operation::comparison, "<=", std::move(left), std::move(right)));
  }
  if (tag == "contains") {
    unfold::fit(left, unfold::own_domain(left));
    unfold::fit(right, left.colours);
    return condition(make(operation::inclusion, "", std::move(left), std::move(right)));
  }
  const auto* known = std::ranges::find(pnml_operators, tag, &pnml_operator::tag);
  if (known == pnml_operators.end())
    throw formula_error("no operator of symmetric nets has this name and 2 operands");
  if (left.colours == unfold::domain{booleans_} && right.colours == left.colours)
    return condition(make(operation::comparison, known->op, std::move(left), std::move(right)));
  // Colours of different ranges are compared as numbers.
  const auto is_in_range = [](const expression& term) {
    return term.colours.size() == 1 && term.colours[0]->is_range;
  };
  if (left.colours != right.colours && is_in_range(left) && is_in_range(right))
    left = as_number(std::move(left));
  return condition(unfold::compared(std::move(left), known->op, std::move(right)));
}

/// A condition is a colour of `bool` too.
expression term_reader::condition(expression test) {
  test.colours = {booleans_};
  return test;
}

std::vector<expression> term_reader::operands_of(element at) {
  std::vector<expression> parts;
  for (const element part : elements_in(at))
    parts.push_back(read_term(part));
  return parts;
}

} // namespace tokenwarp::formats::pnml
