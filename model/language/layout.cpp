#include "model/language/layout.hpp"

#include "model/language/limits.hpp"

#include <fmt/core.h>

#include <charconv>

namespace tokenwarp::language {
namespace {

constexpr std::array<std::string_view, entity_kinds> plurals{"places", "transitions", "instances",
                                                             "measures"};

/// The last index runs fastest.
void step_indices(std::span<word> indices, const std::uint32_t* sizes) {
  for (std::size_t position = indices.size(); position-- > 0;) {
    if (++indices[position] < sizes[position])
      return;
    indices[position] = 0;
  }
}

/// Of instances that lie deep within each other, a message shows the outer and the inner ones.
std::string abridged(const std::string& name) {
  constexpr std::size_t shown_bytes = 40;
  if (name.size() < 4 * shown_bytes)
    return name;
  const std::size_t head = name.find('.', shown_bytes);
  const std::size_t tail = name.rfind('.', name.size() - shown_bytes);
  return tail != std::string::npos && head < tail ? name.substr(0, head) + " ... " + name.substr(tail + 1)
                                                  : name;
}

} // namespace

/// Everything is counted before anything is made, so that a net that is too large is refused at once.
layout::layout(checker& model) : model_(model) {
  instances_.resize(1);
  totals_[static_cast<std::size_t>(declaration_kind::instance)] = 1;
  add_instance(0, model.top(), {}, {});
  for_each(declaration_kind::instance, [&](const element& made) { create_instance(made); });
  is_allocating_ = false;
  for_each(declaration_kind::instance, [&](const element& made) { pass_places(made); });
}

void layout::add_instance(std::uint32_t number, const scope& module, std::span<word> values,
                          source_span span) {
  model_.meter.keep((module.entities.size() * sizeof(extent)) + values.size_bytes(), span);
  instances_[number] = {&module, extents_.size(), values};
  extents_.resize(extents_.size() + module.entities.size());
}

layout::extent layout::allocate(const entity& declared, std::span<const word> values) {
  const auto kind = static_cast<std::size_t>(declared.kind());
  const bool is_instance = declared.kind() == declaration_kind::instance;
  const limit& bound = is_instance ? max_instances : max_elements;
  const std::uint64_t most = bound.value();
  const auto sizes_at = static_cast<std::uint32_t>(sizes_.size());
  model_.meter.spend(declared.sizes.size(), declared.syntax->span);
  std::uint64_t count = 1;
  for (node* written : declared.sizes) {
    const std::int64_t size = model_.constants.integer(*written, values);
    if (size < 0)
      fail(written->span, fmt::format("the size of an array cannot be negative, but this is {}", size));
    sizes_.push_back(static_cast<std::uint32_t>(std::min<std::uint64_t>(size, most + 1)));
    count = std::min(count * sizes_.back(), most + 1);
  }
  // The top level is no instance to the user.
  if (totals_[kind] + count > most + (is_instance ? 1 : 0))
    fail(declared.syntax->span, bound, "a net may have at most {} {}", plurals[kind]);
  const extent result{totals_[kind], static_cast<std::uint32_t>(count), sizes_at};
  totals_[kind] += result.count;
  if (count > 1 || !declared.owner->is_top)
    usages_[&declared].elements += count;
  if (is_instance)
    instances_.resize(totals_[kind]);
  return result;
}

void layout::create_instance(const element& made) {
  const checked_instance& call = *made.declared.instance;
  const auto values = model_.memory.array<word>(call.module->value_words);
  auto next = values.begin();
  for (node* argument : call.values)
    next = std::ranges::copy(model_.constants.evaluate(*argument, made.at.values), next).out;
  for (node* derived : call.module->derived)
    next = std::ranges::copy(model_.constants.evaluate(*derived, values), next).out;
  add_instance(made.number, *call.module, values, made.declared.syntax->span);
}

void layout::pass_places(const element& made) {
  std::size_t position = instances_[made.number].extents_at;
  for (const path* passed : made.declared.instance->places)
    extents_[position++] = {find(*passed, made.at), 1, 0};
}

/// It keeps a stack of its own, since a module may hold instances of itself to any depth that a flag allows.
void layout::for_each(declaration_kind kind, const visitor& visit) {
  std::vector<level> open(total(kind) != 0 ? 1 : 0);
  try {
    while (!open.empty()) {
      level& at = open.back();
      name_.resize(at.prefix);
      named_ = open.size() > 1 ? open[open.size() - 2].declared : nullptr;
      const std::vector<entity*>& entities = instances_[at.owner].module->entities;
      if (at.next_offset < at.elements.count) {
        const std::uint32_t number = visit_next(at, kind, visit);
        if (at.declared->kind() != declaration_kind::instance)
          continue;
        if (max_instance_depth.is_passed_by(open.size()))
          fail(at.declared->syntax->span, max_instance_depth, "instances are nested more than {} deep");
        open.push_back({number, name_.size()});
      } else if (at.next_entity < entities.size()) {
        enter(at, *entities[at.next_entity++], kind);
      } else {
        open.pop_back();
      }
    }
  } catch (source_error& error) {
    if (named_ != nullptr && name_ != named_->syntax->name)
      error.message += fmt::format(" (in `{}`)", abridged(name_));
    throw;
  }
}

/// Makes the elements of `declared` the next, if they are of `kind` or may hold such.
void layout::enter(level& at, const entity& declared, declaration_kind kind) {
  if (declared.is_parameter)
    return;
  if (is_allocating_)
    extent_of(at.owner, declared) = allocate(declared, instances_[at.owner].values);
  if (declared.kind() != kind && declared.kind() != declaration_kind::instance)
    return;
  at.declared = &declared;
  at.elements = extent_of(at.owner, declared);
  at.next_offset = 0;
  at.values.assign(declared.value_words, 0);
  std::ranges::copy(instances_[at.owner].values, at.values.begin());
  const auto usage = usages_.find(&declared);
  at.usage = usage != usages_.end() ? &usage->second : nullptr;
}

/// Returns the element's number.
std::uint32_t layout::visit_next(level& at, declaration_kind kind, const visitor& visit) {
  const entity& declared = *at.declared;
  const auto indices =
      std::span(at.values).subspan(instances_[at.owner].values.size(), declared.sizes.size());
  if (at.next_offset > 0)
    step_indices(indices, sizes_.data() + at.elements.sizes_at);
  append_name(declared, indices);
  named_ = &declared;
  const std::uint32_t number = at.elements.first + at.next_offset++;
  if (declared.kind() != kind)
    return number;
  const std::uint64_t spent = model_.meter.spent();
  visit({declared, number, {at.owner, at.values}, name_});
  model_.meter.spend(1, declared.syntax->span);
  if (at.usage != nullptr)
    model_.meter.forecast(*at.usage, model_.meter.spent() - spent, declared.syntax->span);
  return number;
}

context layout::keep(context at, source_span span) {
  model_.meter.keep(at.values.size_bytes(), span);
  return {at.instance, model_.memory.copy(at.values)};
}

void layout::append_name(const entity& declared, std::span<const word> indices) {
  if (!name_.empty())
    name_ += '.';
  name_ += declared.syntax->name;
  char separator = '[';
  for (const word index : indices) {
    std::array<char, 24> digits{std::exchange(separator, ',')};
    name_.append(digits.data(), std::to_chars(digits.data() + 1, digits.data() + digits.size(), index).ptr);
  }
  if (!indices.empty())
    name_ += ']';
}

std::uint32_t layout::index_in(const path_step& step, std::size_t position, std::uint32_t size, context at) {
  node& written = *step.indices[position];
  const std::int64_t index = model_.constants.integer(written, at.values);
  if (index < 0 || index >= size)
    fail(written.span, fmt::format("the index {} is outside `{}`", index, step.target->syntax->name),
         size == 0 ? "the array is empty" : fmt::format("it runs from 0 to {}", size - 1));
  return static_cast<std::uint32_t>(index);
}

std::uint32_t layout::find(const path& wanted, context at) {
  std::uint32_t number = wanted.steps[0].target->owner->is_top ? 0 : at.instance;
  for (const path_step& step : wanted.steps) {
    const extent elements = extent_of(number, *step.target);
    std::uint32_t offset = 0;
    for (std::size_t position = 0; position < step.indices.size(); ++position) {
      const std::uint32_t size = sizes_[elements.sizes_at + position];
      offset = (offset * size) + index_in(step, position, size, at);
    }
    number = elements.first + offset;
  }
  return number;
}

std::vector<std::uint32_t> layout::members_of(const entity& group) {
  std::vector<std::uint32_t> numbers;
  for (const entity* member : group.members) {
    const extent elements = extent_of(0, *member);
    for (std::uint32_t offset = 0; offset < elements.count; ++offset)
      numbers.push_back(elements.first + offset);
  }
  return numbers;
}

std::vector<std::uint32_t> layout::find_all(const path& wanted, context at) {
  if (!wanted.target().members.empty())
    return members_of(wanted.target());
  std::vector<std::uint32_t> numbers{wanted.steps[0].target->owner->is_top ? 0 : at.instance};
  for (const path_step& step : wanted.steps) {
    std::vector<std::uint32_t> found;
    for (const std::uint32_t owner : numbers) {
      const extent elements = extent_of(owner, *step.target);
      // An empty array may have other sizes that are huge.
      const bool is_empty_pool = elements.count == 0 && wanted.pools;
      std::vector<std::uint32_t> offsets(is_empty_pool ? 0 : 1);
      for (std::size_t position = 0; position < step.indices.size() && !is_empty_pool; ++position) {
        const std::uint32_t size = sizes_[elements.sizes_at + position];
        const bool is_every = step.indices[position] == nullptr;
        const std::uint32_t first = is_every ? 0 : index_in(step, position, size, at);
        for (const std::uint32_t outer : std::exchange(offsets, {}))
          for (std::uint32_t index = first; index < (is_every ? size : first + 1); ++index)
            offsets.push_back((outer * size) + index);
      }
      for (const std::uint32_t offset : offsets)
        found.push_back(elements.first + offset);
    }
    model_.meter.spend(numbers.size() + found.size(), wanted.span);
    numbers = std::move(found);
  }
  return numbers;
}

name_ref add_name(net& result, const element& named, work_meter& meter) {
  meter.keep(named.name.size(), named.declared.syntax->span);
  if (result.names.size() + named.name.size() > UINT32_MAX)
    fail(named.declared.syntax->span, "the net's names take more than 4 GiB",
         "no flag raises this; shorten them");
  const name_ref added{static_cast<std::uint32_t>(result.names.size()),
                       static_cast<std::uint32_t>(named.name.size())};
  result.names += named.name;
  return added;
}

} // namespace tokenwarp::language
