#pragma once

#include "model/language/checked.hpp"

#include <deque>
#include <map>
#include <utility>

namespace tokenwarp::language {

class checker;

/// Thrown at a recursive call whose result has no type yet. Whoever has another branch to learn it from
/// catches it, and everything is checked again.
struct unknown_result : std::exception {};

/// The model's functions. A function has no types of its own: it is checked for each choice of argument
/// types.
class function_table {
public:
  struct signature;

  /// The equations of one name.
  struct family {
    std::vector<const declaration*> equations;
    std::map<std::vector<type_id>, signature*> signatures;
    /// The size of its body with the calls in it written out; 0 until it is measured.
    std::size_t weight = 0;
    bool is_measuring = false;
    bool is_recursive = false;
    bool reads_marking = false;
    bool is_inline = false;
  };

  struct signature {
    expr::function code;
    std::optional<type_id> result;
    /// The last round in which it was checked.
    std::uint32_t round = 0;
    bool is_checking = false;
    bool is_final = false;
    source_span first_call;
  };

  explicit function_table(checker& model) : model_(model) {}

  void declare(const declaration& equation);
  family* find(std::string_view name);
  [[nodiscard]] const std::map<std::string_view, family>& families() const { return families_; }

  /// Its calls are replaced by its body, which can therefore read the marking.
  bool is_inline(family& function);

  /// `written` has a `#`, or calls a function that does.
  bool reads_marking(const phrase& written);

  node* call(family& function, std::span<node* const> arguments, source_span span);

  /// Runs `job`, whose calls must be complete when it returns, even in the middle of checking a function.
  template <class Job>
  void apart(Job job) {
    inference* const outer = std::exchange(open_, nullptr);
    job();
    open_ = outer;
  }

private:
  /// The result types of functions that call each other, found by checking them until nothing changes.
  struct inference {
    std::uint32_t round = 0;
    bool has_changed = false;
    std::vector<signature*> visited;
  };

  struct extent {
    std::size_t weight = 0;
    bool reads_marking = false;
  };

  extent measure(const phrase& written);
  [[nodiscard]] bool has_plain_parameters(const declaration& equation) const;
  signature& signature_for(family& function, std::span<node* const> arguments, source_span span);
  void infer(const family& function, signature& root);
  void visit(const family& function, signature& wanted);
  void check_equations(const family& function, signature& wanted);
  void widen_result(signature& wanted, const node& result);

  checker& model_;
  std::map<std::string_view, family> families_;
  std::deque<signature> signatures_;
  inference* open_ = nullptr;
  std::uint32_t rounds_ = 0;
};

} // namespace tokenwarp::language
