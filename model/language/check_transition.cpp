#include "model/language/patterns.hpp"

#include <fmt/core.h>

namespace tokenwarp::language {
namespace {

/// What cannot be known while a transition is only tested.
constexpr expr::trait_set of_a_firing = trait::draws | trait::reads_now | trait::reads_lets;

class transition_checker {
public:
  transition_checker(checker& model, entity& subject)
      : model_(model), subject_(subject), names_(model, subject), clauses_(subject.syntax->clauses),
        indices_(names_.names.size()) {}

  /// The clauses may come in any order: patterns bind first, then `let`s, and the rest see them all.
  checked_transition run() {
    const auto is_arc = [](const clause& c) { return c.kind <= clause_kind::put; };
    result_.arcs = model_.memory.array<checked_arc>(std::ranges::count_if(clauses_, is_arc));
    check_arcs(clause_kind::take, clause_kind::read);
    result_.binding_names = names_.names.size() - indices_;
    for (const clause& c : clauses_)
      if (c.kind == clause_kind::let)
        check_let(c);
    check_arcs(clause_kind::inhibit, clause_kind::put);
    for (const clause& c : clauses_)
      if (c.kind > clause_kind::let)
        check_clause(c);
    check_timing();
    check_labels();

    if (!guards_.empty())
      result_.guard = model_.nodes.make(operation::all, bool_type, guards_.front()->span, guards_);
    result_.lets = model_.memory.copy(lets_);
    result_.not_before = model_.memory.copy(not_before_);
    result_.windows = model_.memory.copy(windows_);
    result_.names = model_.memory.copy(std::span(names_.names).subspan(indices_));
    return result_;
  }

private:
  node* tested(const phrase& written, type_id type, std::string_view what) {
    return expression_checker::without(of_a_firing, names_.check_as(written, type), what);
  }

  void check_arcs(clause_kind first, clause_kind last) {
    auto next = result_.arcs.begin();
    for (const clause& c : clauses_) {
      if (c.kind >= first && c.kind <= last)
        check_arc(c, *next);
      next += c.kind <= clause_kind::put ? 1 : 0;
    }
  }

  void check_arc(const clause& c, checked_arc& arc) {
    arc.kind = static_cast<arc_kind>(c.kind);
    arc.place = names_.resolve(*c.first, declaration_kind::place, false);
    arc.span = spanning(c.span, c.first->span);
    const entity& place = arc.place->target();
    const std::string_view name = place.syntax->name;
    if (c.third != nullptr && !place.colour)
      fail(c.third->span, fmt::format("`{}` holds plain tokens, which have no value", name),
           fmt::format("for a number of tokens, write `{} * N`", name));
    if (c.second != nullptr && c.third == nullptr && arc.kind == arc_kind::drain)
      fail(c.second->span, "`drain` removes all tokens, so it takes no count without a pattern",
           place.colour ? fmt::format("for at most N, write `drain {} * N: _`", name)
                        : fmt::format("for at most N, write `take {0} * min(N, #{0})`", name));
    arc.with_next = c.with_next;
    if (c.third == nullptr && (c.with_next || (&c != clauses_.data() && (&c - 1)->with_next)))
      fail(c.first->span, "each part of a joint `inhibit` needs a pattern",
           "for counts, write `when #p == 0 or #q == 0`");

    if (arc.kind == arc_kind::put) {
      if (c.third == nullptr && place.colour)
        fail(arc.span,
             fmt::format("`{}` holds `{}`, so the token needs a value", name,
                         model_.types.name_of(*place.colour)),
             fmt::format("write `put {}: VALUE`", name));
      arc.count = c.second != nullptr ? names_.check_as(*c.second, int_type) : nullptr;
      arc.value = c.third != nullptr ? names_.check_as(*c.third, *place.colour) : nullptr;
    } else if (c.second != nullptr && c.third != nullptr) {
      arc.count = arc.kind == arc_kind::inhibit
                      ? tested(*c.second, int_type, "the count of an arc")
                      : names_.constant(*c.second, int_type, "the count of an arc with a pattern");
      check_pattern(*c.third, arc);
      if (arc.binds && arc.kind <= arc_kind::read)
        fail(c.third->span, "a pattern for several tokens cannot name a new variable",
             "repeat the clause for each token, or write `_`");
    } else if (c.second != nullptr) {
      arc.count = tested(*c.second, int_type, "the count of an arc");
    } else if (c.third != nullptr) {
      check_pattern(*c.third, arc);
    }
  }

  void check_pattern(const phrase& written, checked_arc& arc) {
    const std::size_t known_names = names_.names.size();
    arc.token = model_.new_variable(*arc.place->target().colour, written.span, trait::reads_binding);
    pattern_checker pattern(names_, trait::reads_binding);
    pattern.token = arc.token;
    pattern.suspects_indices = !arc.place->steps.back().indices.empty();
    pattern.match(written, arc.token);
    arc.keys = model_.memory.copy(pattern.keys);
    arc.test = pattern.test(written.span);
    arc.assigned = model_.memory.copy(pattern.assigned);
    arc.binds = names_.names.size() > known_names;
    if (arc.kind == arc_kind::inhibit || arc.kind == arc_kind::drain)
      names_.names.resize(known_names);
  }

  void check_let(const clause& c) {
    if (c.first->kind == phrase_kind::name && names_.local(c.first->text) != nullptr)
      fail(c.first->span, fmt::format("`{}` already has a value here", c.first->text));
    node* value = names_.check(*c.second);
    // A constant needs no register, and may then choose a place.
    if (!value->is_constant()) {
      lets_.push_back({model_.new_variable(value->type, c.first->span, trait::reads_lets), value});
      value = lets_.back().variable;
    }
    destructure(names_, *c.first, value, "a `let`");
  }

  void check_clause(const clause& c) {
    if (c.kind >= clause_kind::after) {
      const clause*& earlier = given(c.kind == clause_kind::hold ? clause_kind::after : c.kind);
      if (earlier != nullptr)
        fail(c.span, earlier->kind == c.kind ? "this clause is given twice"
                                             : "a transition has `after` or `hold`, not both");
      earlier = &c;
    }
    switch (c.kind) {
    case clause_kind::when:
      guards_.push_back(tested(*c.first, bool_type, "a guard"));
      break;
    case clause_kind::from:
      not_before_.push_back(tested(*c.first, real_type, "`from`"));
      break;
    case clause_kind::during:
      windows_.push_back({names_.constant(*c.first, real_type, "the period of `during`"),
                          names_.constant(*c.second, real_type, "the start of `during`"),
                          names_.constant(*c.third, real_type, "the end of `during`")});
      break;
    case clause_kind::after:
      result_.timing = timing_kind::after;
      result_.delay = expression_checker::without(trait::reads_lets, names_.check_as(*c.first, real_type),
                                                  "the delay of `after`");
      warn_of_exp(*c.first);
      break;
    case clause_kind::hold:
      result_.timing = timing_kind::hold;
      result_.delay = names_.check_as(*c.first, real_type);
      warn_of_exp(*c.first);
      break;
    case clause_kind::priority:
      result_.priority = names_.constant(*c.first, int_type, "a priority");
      break;
    case clause_kind::weight:
      result_.weight = tested(*c.first, real_type, "a weight");
      break;
    case clause_kind::servers:
      if (c.first != nullptr)
        result_.servers = names_.constant(*c.first, int_type, "the number of servers");
      break;
    case clause_kind::at:
      check_position(names_, subject_, c);
      break;
    default:
      break;
    }
  }

  /// In many tools, `exp(2)` is an exponential delay.
  void warn_of_exp(const phrase& delay) {
    if (delay.kind == phrase_kind::call && delay.text == "exp" && !delay.is_parenthesised &&
        !result_.delay->has(trait::draws))
      names_.model.warnings.add(delay.span,
                                "`exp(x)` is e to the power of x, so this delay is not random; write "
                                "`exponential(rate = ...)` or `exponential(mean = ...)`, or "
                                "`(exp(x))` if you mean it");
  }

  void check_timing() {
    const clause* servers = given(clause_kind::servers);
    if (servers != nullptr && result_.timing == timing_kind::immediate)
      fail(servers->span, "an immediate transition has no servers", "add `after` or `hold`");
    if (const clause* priority = given(clause_kind::priority);
        priority != nullptr && result_.timing == timing_kind::after)
      fail(priority->span, "a transition with `after` has no priority",
           "`weight` decides between timers that tie");
    const clause* policy = given(clause_kind::memory);
    if (policy != nullptr && result_.timing != timing_kind::after)
      fail(policy->span, "only a transition with `after` has a memory policy");
    if (policy != nullptr && policy->first->text != "enabling")
      result_.memory = policy->first->text == "age" ? memory_policy::age : memory_policy::resample;
    result_.has_infinite_servers =
        servers != nullptr ? servers->first == nullptr : result_.timing == timing_kind::hold;
  }

  void check_labels() {
    auto* label = result_.log.begin();
    for (const clause_kind kind :
         {clause_kind::log_case, clause_kind::activity, clause_kind::resource, clause_kind::started}) {
      if (const clause* c = given(kind)) {
        if (given(clause_kind::log_case) == nullptr)
          fail(c->span, "only a transition with a `case` is logged", "add `case EXPR`");
        *label =
            kind == clause_kind::started ? names_.check_as(*c->first, real_type) : names_.check(*c->first);
        if ((*label)->has(trait::draws | trait::reads_now | trait::reads_marking))
          fail(c->first->span, "what is logged cannot draw, or read `now` or the marking",
               "compute the value in a `let`");
      }
      ++label;
    }
  }

  const clause*& given(clause_kind kind) { return given_[static_cast<std::size_t>(kind)]; }

  checker& model_;
  entity& subject_;
  expression_checker names_;
  std::span<const clause> clauses_;
  std::size_t indices_;
  checked_transition result_;
  std::array<const clause*, static_cast<std::size_t>(clause_kind::colour) + 1> given_{};
  std::vector<checked_let> lets_;
  std::vector<node*> guards_;
  std::vector<node*> not_before_;
  std::vector<checked_window> windows_;
};

static_assert(static_cast<int>(clause_kind::put) == static_cast<int>(arc_kind::put));

} // namespace

void check_transition(checker& model, entity& transition) {
  transition.transition = model.memory.make(transition_checker(model, transition).run());
}

} // namespace tokenwarp::language
