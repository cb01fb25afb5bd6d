#include "model/language/load.hpp"
#include "runtime/engines/sequential.hpp"
#include "runtime/engines/timewarp/timewarp_worker.hpp"

#include <gtest/gtest.h>

#include <array>

namespace tokenwarp {
namespace {

/// `pass` never fires in the true order. Once it has, each stale `use` lowers its mirror so that it fires
/// again.
constexpr const char* chase = R"(
place here; place there; place once = 1
transition come { after 1; put here }
transition pass { take here; when #there < 1; put there }
transition use  { take there * 2; priority 2; put there }
transition late { take once; after 0.7; put there }
)";

// Every batch takes exactly one step, so an anti-message never gains on the message that it is after.
TEST(lockstep, an_anti_message_catches_up_with_a_chain_of_stale_firings_at_one_instant) {
  const net model = compile_model({"chase.tw", chase, {}});
  const unit_map units = find_units(model);
  run_settings settings;
  settings.horizon = model.scale.to_ticks(1);
  const std::vector owners{worker_id{0}, worker_id{0}, worker_id{1}, worker_id{1}};
  ASSERT_EQ(units.count, owners.size());
  const auto code = compile_units(model, units, settings.cuts);
  std::array workers{timewarp_worker{code, settings, worker_id{0}, owners},
                     timewarp_worker{code, settings, worker_id{1}, owners}};
  for (std::uint32_t unit = 0; unit < units.count; ++unit)
    workers[index_of(owners[unit])].adopt(unit_id{unit});

  std::vector<batch> under_way;
  committed_news unread;
  std::uint32_t round = 1;
  bool has_ended = false;
  for (int step = 0; step < 10'000 && !has_ended; ++step) {
    for (const batch& arrived : std::exchange(under_way, {}))
      workers[index_of(arrived.to)].receive(arrived);
    gvt_report wave;
    for (timewarp_worker& worker : workers) {
      worker.advance(1000);
      wave.merge(worker.report(round));
      worker.take_batches(under_way);
    }
    if (wave.in_flight != 0)
      continue;
    ++round;
    has_ended = wave.least.clock == never;
    for (timewarp_worker& worker : workers)
      worker.commit(wave.least, unread);
  }

  ASSERT_TRUE(has_ended);
  tally totals;
  for (std::uint32_t unit = 0; unit < units.count; ++unit)
    workers[index_of(owners[unit])].report_unit(unit_id{unit}, totals);
  EXPECT_EQ(totals.digest, run_sequential(model, units, settings).totals.digest);
  EXPECT_GT(workers[0].counts().anti_messages, 0U);
}

} // namespace
} // namespace tokenwarp
