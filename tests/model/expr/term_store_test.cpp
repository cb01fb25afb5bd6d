#include "model/expr/term_store.hpp"

#include "model/base/errors.hpp"

#include <gtest/gtest.h>

namespace tokenwarp {
namespace {

using words = std::vector<word>;

word list_of(term_store& store, word length) {
  word list = 0;
  for (word element = 0; element < length; ++element)
    list = store.intern(words{1, element, list});
  return list;
}

words parts(const term_store& store, word term) {
  return {store.parts_of(term).begin(), store.parts_of(term).end()};
}

TEST(term_store, equal_terms_are_equal_words_in_any_store) {
  term_store first;
  term_store second;
  second.intern(words{9, 9});
  const word term = first.intern(words{1, 2, 3});
  EXPECT_EQ(second.intern(words{1, 2, 3}), term);
  EXPECT_NE(first.intern(words{1, 3, 2}), term);
  EXPECT_NE(first.intern(words{1, 2, 3, 0}), term);
  EXPECT_TRUE(term_store::is_term(term));
  EXPECT_EQ(parts(first, term), (words{1, 2, 3}));
}

TEST(term_store, a_term_has_the_same_size_wherever_it_travels) {
  term_store home;
  const word leaf = home.intern(std::vector<word>{1, ~word{0}});
  const word pair = home.intern(std::vector<word>{2, leaf, leaf});
  const word root = home.intern(std::vector<word>{2, leaf, pair});
  std::vector<word> packed;
  home.pack({&root, 1}, packed);
  term_store away;
  away.unpack(packed);
  EXPECT_EQ(away.words_of(root), 12U);
  EXPECT_EQ(home.words_of(pair), 7U);
  home.keep_only({&root, 1});
  EXPECT_EQ(home.words_of(root), 12U);
}

TEST(term_store, packing_carries_just_the_terms_that_are_reached_however_deep) {
  term_store sender;
  const word list = list_of(sender, 100'000);
  sender.intern(words{7, 7});
  words packed;
  sender.pack(words{42, ~word{0}, list, list}, packed);

  term_store receiver;
  receiver.unpack(packed);
  EXPECT_EQ(receiver.size(), 100'000U);
  EXPECT_EQ(parts(receiver, list), parts(sender, list));
}

TEST(term_store, a_packing_that_is_cut_short_is_refused) {
  term_store store;
  EXPECT_THROW(store.unpack(words{3, 1, 2}), run_error);
}

TEST(term_store, collecting_keeps_what_is_reached_or_pinned) {
  term_store original;
  const word pinned = original.intern(words{5, 6});
  original.pin();
  term_store store = original;
  store.intern(words{8, 8});
  const word list = list_of(store, 3);

  store.keep_only(words{list, 17});
  EXPECT_EQ(store.size(), 4U);
  EXPECT_EQ(parts(store, parts(store, list).back())[1], 1U);
  store.keep_only({});
  EXPECT_EQ(store.size(), 1U);
  EXPECT_EQ(parts(store, pinned), (words{5, 6}));
}

} // namespace
} // namespace tokenwarp
