#pragma once

#include "model/language/syntax.hpp"

#include <map>
#include <optional>

namespace tokenwarp::language {

struct constructor {
  type_id type{};
  std::uint32_t tag = 0;
};

/// Fills a net's `type_table`, and knows which types go together.
class type_system {
public:
  explicit type_system(type_table& table);

  /// All `type` declarations at once, since they may name each other.
  void declare(std::span<const declaration* const> declarations);

  type_id resolve(const phrase& written);
  type_id resolve_name(std::string_view name, source_span span);
  type_id tuple_of(std::span<const type_id> parts, source_span span);
  type_id list_of(type_id element, source_span span);

  /// The narrowest type that both convert to.
  std::optional<type_id> join(type_id first, type_id second, source_span span);

  /// A value of `from` is one of `to` as it stands, as `[]` is any list.
  [[nodiscard]] bool fits(type_id from, type_id to) const;

  /// A variant whose constructors take no arguments.
  [[nodiscard]] bool is_enumeration(type_id id) const {
    return table_[id].kind == type_kind::variant && table_[id].width == 1 && !table_[id].boxed;
  }

  word string_number(std::string_view text);

  [[nodiscard]] const type_layout& operator[](type_id id) const { return table_[id]; }
  [[nodiscard]] std::string name_of(type_id id) const { return table_.name_of(id); }
  [[nodiscard]] const std::map<std::string_view, constructor>& constructors() const { return constructors_; }

private:
  enum class progress : std::uint8_t { waiting, working, done };

  struct type_state {
    source_span span;
    /// How many types it takes to write it.
    std::uint32_t size = 1;
    progress layout = progress::waiting;
  };

  struct named_type {
    std::optional<type_id> type;
    /// What an alias stands for.
    const phrase* written = nullptr;
    bool is_resolving = false;
  };

  type_id add(type_kind kind, std::string_view name, source_span span);
  type_id structure(type_kind kind, std::span<const type_id> parts, source_span span);
  void define(type_id id, const phrase& written);
  void add_constructor(type_id id, const phrase& written);
  [[nodiscard]] bool contains_itself(type_id id) const;
  void lay_out(type_id id);

  type_table& table_;
  std::vector<type_state> states_;
  std::map<std::string_view, named_type> names_;
  std::map<std::string_view, constructor> constructors_;
  std::map<std::pair<type_kind, std::vector<type_id>>, type_id> structures_;
  std::map<std::string_view, word> strings_;
  bool is_declaring_ = false;
  std::uint32_t depth_ = 0;
};

} // namespace tokenwarp::language
