#pragma once

#include "model/language/constant_evaluator.hpp"
#include "model/language/functions.hpp"
#include "model/language/type_system.hpp"

namespace tokenwarp::language {

class expression_checker;
class model_files;

/// A `--set`, parsed.
struct parameter_override {
  std::string_view name;
  const phrase* value = nullptr;
};

/// Resolves the names and checks the types of a whole model, and holds what the later stages share.
/// Declarations are checked when they are first needed, so their order does not matter.
class checker {
public:
  checker(net& result, expr::arena& storage, model_files& texts);

  void check(std::span<const declaration* const> declarations, std::span<const parameter_override> overrides);

  [[nodiscard]] const scope& top() const { return scopes_.front(); }

  /// The value of a top-level `param`; null if there is none of that name.
  node* parameter(std::string_view name, source_span use);
  [[nodiscard]] bool is_global_value(std::string_view name) const;
  void suggest_values(suggestion& nearest) const;

  const scope& module_of(entity& instance);
  const checked_transition& transition_of(entity& transition);

  /// The text of a constant `string`.
  std::string text_of(node& value) { return net_.types.strings[constants.evaluate(value)[0]]; }

  node* new_variable(type_id type, source_span span, expr::trait_set role = 0) {
    return nodes.variable(type, span, variables_++, role);
  }

  /// The words that the code of functions may hold.
  [[nodiscard]] std::vector<word> parameter_words() const;

  expr::arena& memory;
  expr::node_builder nodes;
  type_system types;
  work_meter meter;
  constant_evaluator constants;
  function_table functions;
  warning_list warnings;
  model_files& files;
  /// `count` nodes index this.
  std::vector<const path*> counted;
  std::uint32_t depth = 0;
  std::uint32_t checked_phrases = 0;

private:
  struct global_parameter {
    const declaration* syntax = nullptr;
    const phrase* override = nullptr;
    node* value = nullptr;
    bool is_evaluating = false;
  };

  struct module_family {
    const declaration* syntax = nullptr;
    std::map<std::vector<type_id>, scope*> signatures;
  };

  void collect(std::span<const declaration* const> declarations, const declaration* module,
               std::vector<const declaration*>& type_declarations);
  void declare_parameters(std::span<const declaration* const> declarations);
  void apply(std::span<const parameter_override> overrides);
  node* evaluate(const global_parameter& wanted);
  void check_settings(std::span<const declaration* const> declarations);
  void set_resolution(const phrase& written);

  void declare_entity(scope& owner, const declaration& syntax, bool is_parameter);
  void declare_entities(scope& owner, std::span<const declaration* const> declarations);
  void declare_groups(scope& top_level);
  void declare_value(scope& owner, const declaration& syntax, type_id type);
  scope& instantiate(module_family& module, const std::vector<type_id>& signature, source_span use);
  void check_unused_modules();
  void check_entity(entity& subject);

  net& net_;
  std::deque<scope> scopes_;
  absl::flat_hash_map<std::string_view, global_parameter> parameters_;
  std::vector<std::string_view> parameter_order_;
  std::map<std::string_view, module_family> modules_;
  /// The module and the file in which a function is declared.
  std::map<std::string_view, std::pair<const declaration*, std::uint32_t>> function_homes_;
  std::uint32_t variables_ = 0;
};

/// The arguments of `Module(...)`, in the order of its parameters.
std::vector<const phrase*> arguments_for(const declaration& module, const phrase& call);

// Each checks one kind of declaration, and fills in its part of the entity.
void check_position(expression_checker& names, entity& subject, const clause& at);
void check_place(checker& model, entity& place);
void check_transition(checker& model, entity& transition);
void check_instance_places(checker& model, entity& instance, const declaration& module);
void check_measure(checker& model, entity& measure);

} // namespace tokenwarp::language
