// What fuzzing has found, and the rest of each kind. They are built here, since stored bytes would be refused
// for their version alone after the next change of a format.

#include "runtime/checkpoint/snapshot_bytes.hpp"
#include "runtime/kernel/state/token_store.hpp"
#include "runtime/statistics/conclude.hpp"
#include "runtime/statistics/packing.hpp"
#include "runtime/statistics/run_record.hpp"
#include "runtime/study/study_ledger.hpp"
#include "tests/fuzz/targets/sample_job.hpp"

#include <gtest/gtest.h>

namespace tokenwarp::fuzz {
namespace {

/// `use` takes `sound`, and must refuse it after any one of the changes.
template <class Value>
void expect_each_refused(const Value& sound, auto use, const std::vector<void (*)(Value&)>& changes) {
  EXPECT_NO_THROW(use(sound));
  for (std::size_t number = 0; number < changes.size(); ++number) {
    Value changed = sound;
    changes[number](changed);
    EXPECT_THROW(use(changed), run_error) << "change " << number;
  }
}

void conclude_sample(const tally& totals) {
  conclude(sample_job::get().loaded.model, sample_job::get().single.settings, totals);
}

TEST(saved_totals, are_refused_if_they_name_what_the_net_has_not_got) {
  expect_each_refused<tally>(
      sample_job::get().outcome.totals, conclude_sample,
      {[](tally& all) { all.places[0].place = place_id{99}; }, [](tally& all) { all.places[0].count = -1; },
       [](tally& all) { all.transitions[0].transition = transition_id{99}; },
       [](tally& all) { all.monitors[0].monitor = 99; }, [](tally& all) { all.observed.emplace_back(); },
       [](tally& all) { all.observed[0] = {}; }, [](tally& all) { all.last_firing = never; }});
}

TEST(saved_statistics, are_refused_if_their_clocks_are_out_of_range_or_order) {
  const sample_job& job = sample_job::get();
  const auto use = [&](const run_record& record) {
    tally totals = job.outcome.totals;
    totals.record = record.pack();
    conclude_sample(totals);
  };
  expect_each_refused<run_record>(run_record::of(job.outcome.totals, job.loaded.model), use,
                                  {[](run_record& all) { all.rows.front().clock = -1; },
                                   [](run_record& all) { all.rows.back().clock = 0; },
                                   [](run_record& all) { all.series.back().clock = never; },
                                   [](run_record& all) { all.last_point = never; },
                                   [](run_record& all) { all.stopped_at = -1; }});
}

TEST(saved_study, is_refused_if_its_lists_do_not_fit_each_other) {
  using accounts = std::vector<point_account>;
  const sample_job& job = sample_job::get();
  const auto use = [&](const accounts& all) {
    std::vector<word> words{job.early_ledger[0], job.early_ledger[1]};
    packing::writer{words}.put(all);
    return study_ledger{job.sweep.study, job.sweep.settings.statistics, words};
  };
  expect_each_refused<accounts>(study_ledger::read(job.early_ledger), use,
                                {[](accounts& all) { all.emplace_back(); },
                                 [](accounts& all) { all[0].sums.listed_transitions.push_back(99); },
                                 [](accounts& all) { all[0].sums.target_curves[0].clear(); },
                                 [](accounts& all) { all[0].sums.count = all[0].goal; },
                                 [](accounts& all) { all[0].sums.places.push_back({{}, 0, -1}); },
                                 [](accounts& all) { all[0].warmup = -1; }});
}

TEST(saved_study, fails_its_point_if_the_remaining_pilots_do_not_fit_it) {
  const sample_job& job = sample_job::get();
  std::vector<point_account> accounts = study_ledger::read(job.early_ledger);
  ASSERT_EQ(accounts[0].reached, point_account::phase::pilot);
  accounts[0].sums.batch_ends.clear();
  accounts[0].sums.target_curves.resize(accounts[0].sums.target_curves.size() + 1);
  std::vector<word> words{job.early_ledger[0], job.early_ledger[1]};
  packing::writer{words}.put(accounts);
  study_ledger ledger{job.sweep.study, job.sweep.settings.statistics, words};
  for (const task_answer& answer : std::span{job.answers}.subspan(1))
    if (ledger.next_task())
      ledger.accept(answer);
  EXPECT_EQ(study_ledger::read(ledger.save())[0].failure,
            "the pilot runs do not fit each other; start afresh");
}

TEST(saved_snapshot, is_refused_if_its_clock_is_out_of_range) {
  expect_each_refused<snapshot>(
      sample_job::get().midway, [](const snapshot& state) { snapshot_from_bytes(snapshot_to_bytes(state)); },
      {[](snapshot& state) { state.clock = never; }, [](snapshot& state) { state.clock = -never; }});
}

TEST(saved_tokens, are_refused_unless_each_slot_is_in_one_chain) {
  using words = std::vector<word>;
  const auto use = [](const words& saved) {
    word_pool pool;
    word_reader in{saved};
    token_store store{token_store::header_words, 0};
    store.load(in, pool);
  };
  constexpr word younger = word{1} << 32;
  // Slots 1 and 3 hold tokens, and 2 is free.
  expect_each_refused<words>({3, 2, 3, 1, 3, 2, 3 * younger, 1, 0, 0, 1, 3}, use,
                             {[](words& saved) { saved[1] = 3; }, [](words& saved) { saved[5] = 1; },
                              [](words& saved) { saved[6] = 4 * younger; },
                              [](words& saved) { saved[8] = 2; },
                              [](words& saved) { saved[10] += younger; }});
}

TEST(saved_observations, are_refused_if_their_count_could_overflow) {
  distribution seen;
  seen.add(1);
  std::vector<word> packed;
  seen.pack(packed);
  expect_each_refused<std::vector<word>>(packed, distribution::unpack,
                                         {[](std::vector<word>& words) { words.back() = ~word{0}; }});
}

TEST(histogram, of_the_smallest_real_has_one_bin) {
  distribution seen;
  seen.add(std::numeric_limits<double>::denorm_min());
  const auto bins = seen.histogram(40);
  ASSERT_EQ(bins.size(), 1U);
  EXPECT_EQ(bins[0].count, 1U);
}

} // namespace
} // namespace tokenwarp::fuzz
