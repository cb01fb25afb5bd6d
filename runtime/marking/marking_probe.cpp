#include "runtime/marking/marking_probe.hpp"

#include "model/base/errors.hpp"
#include "model/net/blame.hpp"
#include "runtime/kernel/code/unit_shape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <memory>

namespace tokenwarp {
namespace {

/// Terms that earlier markings left behind are dropped once there are this many.
constexpr std::size_t most_idle_terms = 1 << 16;

/// Such picks, one after another, stand for `take p * N`: their order among themselves means nothing.
bool are_interchangeable(const pattern_code& a, const pattern_code& b) {
  const auto takes_any = [](const arc& clause) { return !clause.binds && !clause.key && !clause.test; };
  return a.store == b.store && a.clause->kind == b.clause->kind && takes_any(*a.clause) &&
         takes_any(*b.clause);
}

} // namespace

marking_probe::marking_probe(const marking_code& code)
    : code_(code), block_(code.shape().words), frame_(code.model().frame_words), terms_(code.model().terms),
      matcher_(env_) {
  env_.frame = frame_.data();
  env_.scale = code.model().scale;
  env_.terms = &terms_;
  for (const pile_layout& pile : code_.piles())
    if (pile.store != nullptr)
      create_store(*pile.store);
}

marking_probe::~marking_probe() {
  for (const pile_layout& pile : code_.piles())
    if (pile.store != nullptr)
      destroy_store(*pile.store);
}

token_store& marking_probe::create_store(const store_code& code) {
  return *std::construct_at(&store_of(block_.data(), code), token_store::header_words + code.words,
                            code.inline_nodes);
}

void marking_probe::destroy_store(const store_code& code) {
  token_store& store = store_of(block_.data(), code);
  store.release(pool_);
  std::destroy_at(&store);
}

/// A new store numbers its slots from 1, so a token's slot is its position in the pile.
void marking_probe::load(const marking& subject) {
  for (const counter_code& counter : code_.shape().counters)
    block_.data()[counter.at] = static_cast<word>(subject.counts[code_.counter_of(counter)]);
  for (std::size_t number = 0; number < code_.piles().size(); ++number) {
    const pile_layout& pile = code_.piles()[number];
    if (pile.store == nullptr)
      continue;
    destroy_store(*pile.store);
    token_store& store = create_store(*pile.store);
    for (std::size_t at = 0; at < subject.piles[number].size(); at += pile.width)
      store.add(&subject.piles[number][at], pile.width, pool_);
  }
  if (!code_.model().has_terms)
    return;
  if (terms_.size() > code_.model().terms.size() + most_idle_terms)
    terms_ = code_.model().terms;
  terms_.unpack(subject.piles.back());
}

bool marking_probe::enter(transition_id id) {
  entered_ = id;
  layout_ = &code_[id];
  matcher_.enter(block_.data(), *layout_->code);
  env_.constants = code_.model().constants_of(code_.model()[id]).data();
  env_.clock = never;
  return layout_->code->ranges_hold(block_.data());
}

/// Picks, in turn, each matching token of the stretch. A run of equal ones is one call, with their number.
template <class Visit>
void marking_probe::for_each_token(std::size_t pick, token_slot first, token_slot last, Visit visit) {
  const pattern_code& pattern = layout_->code->picks[pick];
  const token_store& store = store_of(block_.data(), *pattern.store);
  const auto key = matcher_.key_of(pattern);
  const auto is_free = [&](token_slot slot) {
    return (pattern.claim == absent || store.token(slot)[pattern.claim] == 0) &&
           std::ranges::none_of(pattern.rivals,
                                [&](std::uint32_t rival) { return matcher_.picked(rival) == slot; });
  };
  for (token_slot slot = first; slot <= last;) {
    if (!is_free(slot)) {
      ++slot;
      continue;
    }
    const word* token = store.token(slot);
    token_slot end = slot + 1;
    while (end <= last && is_free(end) && std::equal(token, token + pattern.store->words, store.token(end)))
      ++end;
    matcher_.picked_[pick] = slot;
    if (matcher_.matches(pattern, key, token) && !visit(slot, end - slot))
      return;
    slot = end;
  }
}

void marking_probe::for_each_binding(const std::function<void()>& visit) {
  if (layout_->code->picks.empty())
    visit();
  else
    list_from(0, visit);
}

void marking_probe::list_from(std::size_t pick, const std::function<void()>& visit) {
  const std::vector<pattern_code>& picks = layout_->code->picks;
  if (pick == picks.size()) {
    if (matcher_.accept())
      visit();
    return;
  }
  const pattern_code& pattern = picks[pick];
  const bool follows = pick > 0 && are_interchangeable(picks[pick - 1], pattern);
  token_slot last = store_of(block_.data(), *pattern.store).size();
  for (std::size_t later = pick + 1; later < picks.size() && are_interchangeable(pattern, picks[later]);
       ++later)
    --last;
  for_each_token(pick, follows ? matcher_.picked(pick - 1) + 1 : 1, last, [&](token_slot, token_slot) {
    list_from(pick + 1, visit);
    return !pattern.any_will_do || pattern.clause->kind == arc_kind::take;
  });
}

/// The kernel tries a random place's tokens in shuffled order, so each one that leads to a binding is equally
/// likely. The picks after it then take the first binding again.
void marking_probe::draw_binding(outcome_walk& walk) {
  const std::vector<pattern_code>& picks = layout_->code->picks;
  for (std::size_t pick = 0; pick < picks.size(); ++pick) {
    if (picks[pick].store->order != token_order::random)
      continue;
    std::vector<token_slot> slots;
    std::vector<double> shares;
    const token_slot last = store_of(block_.data(), *picks[pick].store).size();
    for_each_token(pick, 1, last, [&](token_slot slot, token_slot equal_ones) {
      if (matcher_.pick_from(pick + 1)) {
        slots.push_back(slot);
        shares.push_back(equal_ones);
      }
      return true;
    });
    const token_slot chosen = slots[walk.choose(shares)];
    for_each_token(pick, chosen, chosen,
                   [&](token_slot, token_slot) { return matcher_.pick_from(pick + 1); });
  }
}

void marking_probe::save_binding(std::vector<word>& out) const {
  const transition_code& code = *layout_->code;
  out.insert(out.end(), env_.frame, env_.frame + code.source->binding_words);
  for (std::size_t pick = 0; pick < code.picks.size(); ++pick)
    out.push_back(matcher_.picked(pick));
}

void marking_probe::bind(const word* saved) {
  const transition_code& code = *layout_->code;
  std::copy_n(saved, code.source->binding_words, env_.frame);
  for (std::size_t pick = 0; pick < code.picks.size(); ++pick)
    matcher_.picked_[pick] = static_cast<token_slot>(saved[code.source->binding_words + pick]);
  matcher_.is_bound_ = true;
  matcher_.parameter_.reset();
}

void marking_probe::claim(const word* timer, word number) {
  const transition_code& code = *layout_->code;
  for (std::size_t pick = 0; pick < code.picks.size(); ++pick) {
    const auto slot = static_cast<token_slot>(timer[code.source->binding_words + pick]);
    if (const pattern_code& pattern = code.picks[pick]; pattern.claim != absent)
      store_of(block_.data(), *pattern.store).token(slot)[pattern.claim] = number;
  }
}

std::string marking_probe::describe_binding() const {
  return matcher_.is_bound() ? code_.model().describe_binding(*layout_->code->source, env_.frame, terms_)
                             : "";
}

void marking_probe::fail(const evaluation_error& error) const {
  const net& model = code_.model();
  const transition& culprit = model[entered_];
  const std::string binding = describe_binding();
  throw run_error(fmt::format("{}: {} in transition `{}`{}{}",
                              model.where(error.location.line == 0 ? culprit.location : error.location),
                              error.what(), model.name_of(culprit.name), binding.empty() ? "" : " with ",
                              binding));
}

void marking_probe::fail(const unlistable_error& error) const {
  throw unlistable_error(blame(code_.model(), entered_, error.what()));
}

} // namespace tokenwarp
