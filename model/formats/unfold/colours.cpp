#include "model/formats/unfold/colours.hpp"

#include "model/formats/formula.hpp"
#include "model/formats/names.hpp"
#include "model/formats/unfold/limits.hpp"

#include <fmt/core.h>

namespace tokenwarp::formats::unfold {

std::int64_t size_of(const domain& classes) {
  std::int64_t size = 1;
  for (const colour_class* each : classes)
    if (__builtin_mul_overflow(size, each->size(), &size))
      throw formula_error(
          fmt::format("{} has more than 2^63 colours, which no --max-unfolding allows; use smaller classes",
                      describe(classes)));
  return size;
}

std::int64_t component_of(const domain& classes, std::int64_t token, std::size_t position) {
  for (std::size_t i = classes.size() - 1; i > position; --i)
    token /= classes[i]->size();
  return token % classes[position]->size();
}

std::string token_name(const domain& classes, std::int64_t token) {
  std::string name;
  for (std::size_t i = 0; i < classes.size(); ++i)
    name.append(i == 0 ? "" : ",")
        .append(classes[i]->colours[static_cast<std::size_t>(component_of(classes, token, i))]);
  return name;
}

std::string describe(const domain& classes) {
  std::string text;
  for (const colour_class* each : classes)
    text.append(text.empty() ? "" : " * ").append(each != nullptr ? each->name : "?");
  return classes.empty() ? "plain tokens" : shown(text);
}

colour_class& class_table::add(std::string_view name) {
  colour_class& added = classes_.emplace_back();
  added.name = name;
  return added;
}

void class_table::add_colour(colour_class& to, std::string name) {
  count(1);
  to.colours.push_back(std::move(name));
}

void class_table::add_range(colour_class& to, std::string_view prefix, std::int64_t first,
                            std::int64_t last) {
  if (last < first)
    return;
  count(static_cast<double>(static_cast<std::uint64_t>(last) - static_cast<std::uint64_t>(first)) + 1);
  for (std::int64_t step = 0; step <= last - first; ++step)
    to.colours.push_back(fmt::format("{}{}", prefix, first + step));
}

colour_class& class_table::add_partition(std::string_view name, const colour_class& base) {
  // Its table is as long as the class, but an entry is far smaller than a colour's name.
  count(static_cast<double>(base.size()) / 16);
  colour_class& added = add(name);
  added.base = &base;
  added.part_of.assign(base.colours.size(), no_part);
  return added;
}

void class_table::count(double more) {
  colours_ += more;
  if (colours_ > static_cast<double>(max_colours.value()))
    throw formula_error(
        max_colours.refusal("the classes have more than the {} colours that can be unfolded"));
}

} // namespace tokenwarp::formats::unfold
