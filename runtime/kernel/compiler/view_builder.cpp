#include "runtime/kernel/compiler/transition_builder.hpp"
#include "runtime/kernel/state/token_index.hpp"

namespace tokenwarp {
namespace {

/// Whether its value follows from one arc's token and the constants.
bool needs_only(const expression& expr, const pattern_code& pattern) {
  return expr.places.empty() &&
         std::ranges::all_of(expr.arcs, [&](std::uint32_t arc) { return arc == pattern.number; });
}

bool is_same_key(const arc& a, const arc& b) {
  return a.key_words.size() == b.key_words.size() && a.key->code == b.key->code &&
         a.key->result == b.key->result && a.key->is_constant == b.key->is_constant;
}

/// A token may be left out only if no error that the search would raise for it is lost.
void add_filter(view_code& view, const rule_facts& facts, const transition_code& code,
                const pattern_code& pattern) {
  if (pattern.clause->test)
    view.filter.push_back(&*pattern.clause->test);
  if (facts.arcs_can_fail)
    return;
  for (const expression* part : code.guard) {
    if (!part->arcs.empty() && needs_only(*part, pattern))
      view.filter.push_back(part);
    else if (part->can_fail)
      return;
  }
}

/// The later picks that look up a key made from this one's token.
void add_partners(view_code& view, const transition_code& code, std::size_t pick) {
  const pattern_code& pattern = code.picks[pick];
  const arc* first = nullptr;
  for (const pattern_code& later : std::span{code.picks}.subspan(pick + 1)) {
    const arc& clause = *later.clause;
    if (clause.key && !clause.key->arcs.empty() && needs_only(*clause.key, pattern) &&
        (first == nullptr || is_same_key(*first, clause)) && view.partners.size() < max_join_partners) {
      first = first == nullptr ? &clause : first;
      view.join_key = &*first->key;
      view.partners.push_back({later.store, &clause.key_words});
      if (clause.test && clause.test->can_fail)
        return;
    } else if (pattern_can_fail(clause)) {
      return;
    }
  }
}

std::uint32_t view_for_pick(const rule_facts& facts, const transition_code& code, std::size_t pick,
                            const tuning& tuned) {
  const pattern_code& pattern = code.picks[pick];
  const arc& clause = *pattern.clause;
  store_code& store = editable(*pattern.store);
  view_code view;
  view.key_words = clause.key_words;
  // A random order is drawn over all tokens with the key, so its view must leave none out.
  if (store.order != token_order::random) {
    if (!clause.test || needs_only(*clause.test, pattern))
      add_filter(view, facts, code, pattern);
    if (!clause.key && (!clause.test || needs_only(*clause.test, pattern)))
      add_partners(view, code, pick);
    if (code.servers > tuned.few_tokens)
      view.claim = pattern.claim;
  }
  if (!view.filter.empty() || view.join_key != nullptr) {
    view.owner = &code;
    view.token_at = clause.token_at;
  } else if (view.claim == absent) {
    return clause.key || store.order == token_order::by_key ? plain_view(store, clause.key_words) : absent;
  }
  const auto number = static_cast<std::uint32_t>(store.views.size());
  for (std::uint32_t side = 0; side < view.partners.size(); ++side)
    editable(*view.partners[side].store).joins.push_back({&store, number, side});
  store.views.push_back(std::move(view));
  return number;
}

/// For an `inhibit` or a `drain`.
std::uint32_t view_for_match(const transition_code& code, const pattern_code& pattern) {
  const arc& clause = *pattern.clause;
  store_code& store = editable(*pattern.store);
  if (!clause.test || !needs_only(*clause.test, pattern))
    return clause.key || store.order == token_order::by_key ? plain_view(store, clause.key_words) : absent;
  view_code& view = store.views.emplace_back();
  view.owner = &code;
  view.token_at = clause.token_at;
  view.filter.push_back(&*clause.test);
  view.key_words = clause.key_words;
  return static_cast<std::uint32_t>(store.views.size() - 1);
}

} // namespace

std::uint32_t plain_view(store_code& store, const std::vector<std::uint32_t>& key_words) {
  const auto found = std::ranges::find_if(store.views, [&](const view_code& view) {
    return view.owner == nullptr && view.claim == absent && view.key_words == key_words;
  });
  const auto number = static_cast<std::uint32_t>(found - store.views.begin());
  if (number == store.views.size())
    store.views.emplace_back().key_words = key_words;
  return number;
}

void build_views(const tuning& tuned, const rule_facts& facts, transition_code& code) {
  for (std::size_t pick = 0; pick < code.picks.size(); ++pick)
    code.picks[pick].view = view_for_pick(facts, code, pick, tuned);
  for (pattern_code& pattern : code.inhibitors)
    pattern.view = view_for_match(code, pattern);
  for (place_use& use : code.uses) {
    for (pattern_code& pattern : use.drains)
      pattern.view = view_for_match(code, pattern);
    if (use.store != nullptr && use.store->order == token_order::by_key && !use.takes_only_picks)
      editable(*use.store).sorted_view = plain_view(editable(*use.store), {});
  }
}

} // namespace tokenwarp
