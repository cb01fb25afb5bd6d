#include "model/base/errors.hpp"
#include "runtime/metrics/cluster_metrics.hpp"
#include "runtime/metrics/metrics_server.hpp"
#include "runtime/metrics/names.hpp"
#include "runtime/metrics/worker_metrics.hpp"
#include "tests/support/scrape.hpp"

#include <gmock/gmock.h>

#include <thread>

namespace tokenwarp {
namespace {

using testing::HasSubstr;
using testing::Not;

TEST(worker_metrics, counters_go_on_rising_when_a_node_starts_afresh) {
  metric_board board;
  worker_metrics shown{board};
  shown.show("a", {1, {{.processed = 10, .units = 4}}});
  shown.show("a", {1, {{.processed = 25, .units = 4}}});
  shown.show("a", {2, {{.processed = 30, .units = 3}}});
  EXPECT_EQ(sum_of_samples(board.text(), "firings_processed_total"), 55);
  EXPECT_EQ(sum_of_samples(board.text(), "units"), 3);
}

TEST(worker_metrics, messages_are_told_apart_by_kind_and_scope) {
  metric_board board;
  worker_metrics{board}.show("a", {1, {{.sent_within_node = {1, 2, 4}, .sent_to_other_nodes = {8, 16, 32}}}});
  const std::string text = board.text();
  EXPECT_EQ(sum_of_samples(text, "messages_total", R"(kind="anti")"), 18);
  EXPECT_EQ(sum_of_samples(text, "messages_total", R"(kind="null")"), 36);
  EXPECT_EQ(sum_of_samples(text, "messages_total", R"(scope="worker")"), 7);
}

TEST(worker_metrics, each_round_is_in_the_histogram_once) {
  metric_board board;
  worker_metrics shown{board};
  node_reading reading{1, {{}}};
  for (const double seconds : {0.002, 0.25, 8.0}) {
    reading.rounds.add(seconds);
    shown.show("a", reading);
  }
  const std::string text = board.text();
  EXPECT_EQ(sum_of_samples(text, "gvt_rounds_total"), 3);
  EXPECT_EQ(sum_of_samples(text, "gvt_round_seconds_bucket", R"(le="1")"), 2);
  EXPECT_NEAR(sum_of_samples(text, "gvt_round_seconds_sum").value(), 8.252, 1e-9);
}

TEST(cluster_metrics, jobs_are_counted_by_state_and_their_recoveries_once) {
  metric_board board;
  cluster_metrics shown{board};
  cluster_reading reading;
  reading.status.jobs = {{"a", "m", job_state::done, 0, 1, 2, 5}, {"b", "m", job_state::running, 0, 0, 1, 1}};
  reading.recoveries = 3;
  reading.checkpoints = 6;
  shown.show(reading);
  shown.show(reading);
  const std::string text = board.text();
  EXPECT_EQ(sum_of_samples(text, "jobs", "running"), 1);
  EXPECT_EQ(sum_of_samples(text, "jobs", "failed"), 0);
  EXPECT_EQ(sum_of_samples(text, "recoveries_total"), 3);
  EXPECT_EQ(sum_of_samples(text, "checkpoints_total"), 6);
  EXPECT_EQ(sum_of_samples(text, "nodes_lost_total"), 0);
}

TEST(metric_board, a_label_stays_text_and_replaced_series_go) {
  metric_board board;
  board.replace(metrics::measure_value, "measure", {{"old", 1}});
  board.replace(metrics::measure_value, "measure", {{"a\"} 1\nb\\", 2}, {"caf\xe9", 3}});
  const std::string text = board.text();
  EXPECT_THAT(text, HasSubstr(R"({measure="a\"} 1 b\\"} 2)"));
  EXPECT_THAT(text, Not(HasSubstr("\xe9")));
  EXPECT_EQ(sum_of_samples(text, "measure_value"), 5);
}

TEST(metrics_server, it_serves_its_three_paths_and_no_file) {
  metrics_server server{"127.0.0.1:0"};
  server.board().set(metrics::nodes, {}, 3);
  const auto ask = [&](const char* path) { return ask_metrics_server(server.address(), path); };
  EXPECT_EQ(sum_of_samples(ask("/metrics").body, "nodes"), 3);
  EXPECT_EQ(ask("/healthz").status, 200);
  EXPECT_EQ(ask("/readyz").status, 503);
  server.set(readiness::ready);
  EXPECT_EQ(ask("/readyz").status, 200);
  EXPECT_EQ(ask("/").status, 404);
  EXPECT_EQ(ask("/CMakeLists.txt").status, 404);
}

TEST(metrics_server, a_loop_that_has_stopped_beating_is_unhealthy) {
  metrics_server server{"127.0.0.1:0", std::chrono::milliseconds{1}};
  server.beat();
  std::this_thread::sleep_for(std::chrono::milliseconds{5});
  EXPECT_EQ(ask_metrics_server(server.address(), "/healthz").status, 503);
}

TEST(metrics_server, a_port_that_is_taken_is_refused) {
  const metrics_server first{"127.0.0.1:0"};
  EXPECT_THAT([&] { metrics_server second{first.address()}; },
              testing::ThrowsMessage<model_error>(HasSubstr("the port is taken")));
}

} // namespace
} // namespace tokenwarp
