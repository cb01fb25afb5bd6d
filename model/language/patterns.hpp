#pragma once

#include "model/language/expression_checker.hpp"

namespace tokenwarp::language {

/// Takes patterns apart into new names, which it binds, and the conditions on the value.
class pattern_checker {
public:
  /// `role` is that of the variables that receive the insides of terms.
  pattern_checker(expression_checker& names, expr::trait_set role)
      : names_(names), model_(names.model), role_(role) {}

  /// `subject` is a variable or a field of one.
  void match(const phrase& pattern, node* subject);

  /// The conditions that are not keys; null if there are none.
  node* test(source_span span);

  /// If set, comparisons of its words with values that are known beforehand become `keys`.
  const node* token = nullptr;
  /// The place is chosen by an index, so comparing the token with an index is suspect.
  bool suspects_indices = false;

  std::vector<key_part> keys;
  std::vector<node*> assigned;
  /// It wants an element of a list that is always empty.
  bool is_impossible = false;

private:
  [[nodiscard]] bool is_new_name(const phrase& pattern) const;
  [[nodiscard]] bool is_open(const phrase& pattern) const;
  void bind(const phrase& pattern, node* subject);
  void compare(const phrase& pattern, node* subject);
  void require_equal(node* subject, node* value);
  void match_parts(std::span<const phrase* const> patterns, node* subject, type_id parts, std::uint32_t at);
  void match_record(const phrase& pattern, node* subject);
  void match_constructor(const phrase& pattern, node* subject);
  void match_list(const phrase& pattern, node* subject);
  node* unpack(node* subject, type_id parts, source_span span);
  [[noreturn]] void mismatch(const phrase& pattern, const node& subject) const;

  expression_checker& names_;
  checker& model_;
  expr::trait_set role_;
  std::vector<node*> tests_;
};

/// Binds the names of a pattern that every value matches. `what` names it in the error if it is not one.
void destructure(expression_checker& names, const phrase& pattern, node* subject, std::string_view what);

} // namespace tokenwarp::language
