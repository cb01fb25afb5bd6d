#pragma once

#include "model/language/checker.hpp"

#include <functional>
#include <unordered_map>

namespace tokenwarp::language {

/// Where a declaration's expressions are evaluated: in an instance, with the values of one array element.
struct context {
  std::uint32_t instance = 0;
  std::span<word> values;
};

/// One place, transition, instance or measure. It is good during its visit.
struct element {
  const entity& declared;
  /// Its position among all of its kind.
  std::uint32_t number;
  context at;
  std::string_view name;
};

/// Spells out arrays and instances: numbers all elements in the order of declaration, and finds them by path.
class layout {
public:
  explicit layout(checker& model);

  [[nodiscard]] std::uint32_t total(declaration_kind kind) const {
    return totals_[static_cast<std::size_t>(kind)];
  }

  /// In the order of their numbers. An error names the element that it arose in.
  void for_each(declaration_kind kind, const std::function<void(const element&)>& visit);

  /// `wanted` does not pool.
  std::uint32_t find(const path& wanted, context at);
  std::vector<std::uint32_t> find_all(const path& wanted, context at);
  std::vector<std::uint32_t> members_of(const entity& group);

  /// A copy that outlasts the visit.
  context keep(context at, source_span span);

private:
  struct instance {
    const scope* module = nullptr;
    std::size_t extents_at = 0;
    std::span<word> values;
  };

  /// The elements of one entity in one instance.
  struct extent {
    std::uint32_t first = 0;
    std::uint32_t count = 0;
    std::uint32_t sizes_at = 0;
  };

  extent& extent_of(std::uint32_t owner, const entity& declared) {
    return extents_[instances_[owner].extents_at + declared.ordinal];
  }

  /// Where a walk stands within one instance.
  struct level {
    std::uint32_t owner = 0;
    /// The length of the instance's name.
    std::size_t prefix = 0;
    std::size_t next_entity = 0;
    const entity* declared = nullptr;
    extent elements{};
    std::uint32_t next_offset = 0;
    std::vector<word> values{};
    /// Null for a declaration that has one element in all.
    work_meter::usage* usage = nullptr;
  };

  using visitor = std::function<void(const element&)>;

  void add_instance(std::uint32_t number, const scope& module, std::span<word> values, source_span span);
  extent allocate(const entity& declared, std::span<const word> values);
  void create_instance(const element& made);
  void pass_places(const element& made);
  void enter(level& at, const entity& declared, declaration_kind kind);
  std::uint32_t visit_next(level& at, declaration_kind kind, const visitor& visit);
  void append_name(const entity& declared, std::span<const word> indices);
  std::uint32_t index_in(const path_step& step, std::size_t position, std::uint32_t size, context at);

  checker& model_;
  std::vector<instance> instances_;
  std::vector<extent> extents_;
  std::vector<std::uint32_t> sizes_;
  std::array<std::uint32_t, entity_kinds> totals_{};
  /// Of the element being visited.
  std::string name_;
  /// What `name_` is an element of; null at the top level.
  const entity* named_ = nullptr;
  std::unordered_map<const entity*, work_meter::usage> usages_;
  /// The first walk numbers the elements as it comes to them.
  bool is_allocating_ = true;
};

/// Appends to `net::names`.
name_ref add_name(net& result, const element& named, work_meter& meter);

} // namespace tokenwarp::language
