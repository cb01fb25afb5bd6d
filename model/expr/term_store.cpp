#include "model/expr/term_store.hpp"

#include "model/base/errors.hpp"
#include "model/base/hash.hpp"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <cassert>

namespace tokenwarp {

word term_store::intern(std::span<const word> parts) {
  word term = parts.size();
  for (const word part : parts)
    term = scramble(term + 0x9e3779b97f4a7c15) ^ part;
  term = scramble(term) | word{1} << 63;

  const auto [entry, is_new] =
      terms_.try_emplace(term, stretch{parts_.size(), static_cast<std::uint32_t>(parts.size())});
  if (is_new)
    parts_.insert(parts_.end(), parts.begin(), parts.end());
  else if (!std::ranges::equal(parts, std::span(parts_).subspan(entry->second.begin, entry->second.size)))
    throw run_error("two different terms have the same 63-bit hash; run with another seed");
  return term;
}

std::span<const word> term_store::parts_of(word term) const {
  const auto entry = terms_.find(term);
  assert(entry != terms_.end());
  return {parts_.data() + entry->second.begin, entry->second.size};
}

/// Only the terms that `unpack` brought can hold others that were never measured.
std::uint32_t term_store::words_of(word term) {
  stretch* next = &terms_.at(term);
  if (next->words != 0)
    return next->words;
  // A term is measured again once those that it waits for are.
  for (std::vector<stretch*> waiting;;) {
    const std::size_t waited = waiting.size();
    std::uint64_t words = next->size;
    for (const word part : std::span(parts_).subspan(next->begin, next->size)) {
      const auto inner = is_term(part) ? terms_.find(part) : terms_.end();
      if (inner == terms_.end())
        continue;
      words += inner->second.words;
      if (inner->second.words != 0)
        continue;
      if (waiting.size() == waited)
        waiting.push_back(next);
      waiting.push_back(&inner->second);
    }
    next->words = static_cast<std::uint32_t>(std::clamp<std::uint64_t>(words, 1, UINT32_MAX));
    if (waiting.empty())
      return next->words;
    next = waiting.back();
    waiting.pop_back();
  }
}

std::vector<word> term_store::reachable(std::span<const word> words) const {
  std::vector<word> found;
  absl::flat_hash_set<word> seen;
  const auto visit = [&](std::span<const word> candidates) {
    for (const word candidate : candidates)
      if (is_term(candidate) && terms_.contains(candidate) && seen.insert(candidate).second)
        found.push_back(candidate);
  };
  visit(words);
  for (std::size_t done = 0; done < found.size();)
    visit(parts_of(found[done++]));
  return found;
}

void term_store::pack(std::span<const word> words, std::vector<word>& out) const {
  for (const word term : reachable(words)) {
    const auto parts = parts_of(term);
    out.push_back(parts.size());
    out.insert(out.end(), parts.begin(), parts.end());
  }
}

void term_store::unpack(std::span<const word> packed) {
  while (!packed.empty()) {
    const word size = packed.front();
    if (size >= packed.size())
      throw run_error("a packed term is cut short");
    intern(packed.subspan(1, size));
    packed = packed.subspan(size + 1);
  }
}

void term_store::keep_only(std::span<const word> roots) {
  absl::flat_hash_map<word, stretch> kept;
  for (const auto& [term, where] : terms_)
    if (where.begin < pinned_words_)
      kept.emplace(term, where);

  std::vector<word> kept_parts(parts_.data(), parts_.data() + pinned_words_);
  for (const word term : reachable(roots)) {
    const auto parts = parts_of(term);
    stretch moved = terms_.at(term);
    moved.begin = kept_parts.size();
    if (kept.try_emplace(term, moved).second)
      kept_parts.insert(kept_parts.end(), parts.begin(), parts.end());
  }
  terms_ = std::move(kept);
  parts_ = std::move(kept_parts);
}

} // namespace tokenwarp
