#include "tests/library/fixture.hpp"

#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <future>
#include <thread>

namespace library_test {
namespace {

/// No machine gets there.
constexpr double far_away = 1e9;

TEST(progress, rises_to_one_on_the_calling_thread) {
  for (run_options& options : ways_to_run()) {
    std::vector<double> shares;
    std::ignore =
        ring().run(options.until(20).on_progress([&, caller = std::this_thread::get_id()](double done) {
          EXPECT_EQ(std::this_thread::get_id(), caller);
          shares.push_back(done);
        }));
    ASSERT_FALSE(shares.empty());
    EXPECT_TRUE(std::ranges::is_sorted(shares));
    EXPECT_GE(shares.front(), 0);
    EXPECT_EQ(shares.back(), 1);
  }
}

TEST(progress, is_the_share_of_the_horizon_that_has_passed) {
  std::vector<double> shares;
  std::ignore = model::from_text("transition tick { after 1 }")
                    .run(run_options{}.until(1e6).engine(engine::sequential).on_progress([&](double done) {
                      shares.push_back(done);
                    }));
  EXPECT_THAT(shares, testing::Contains(testing::DoubleNear(0.25, 0.05)));
  EXPECT_THAT(shares, testing::Contains(testing::DoubleNear(0.75, 0.05)));
}

TEST(progress, passes_on_what_the_observer_throws) {
  for (run_options& options : ways_to_run())
    EXPECT_THAT(
        [&] {
          return ring().run(
              options.until(far_away).on_progress([](double) { throw std::logic_error("mine"); }));
        },
        ThrowsMessage<std::logic_error>("mine"));
}

TEST(stop, from_another_thread_ends_a_run_and_its_nodes) {
  const model endless = model::from_file(source_path("examples/marked-graph.tw"));
  std::vector<run_options> ways = ways_to_run();
  ways.push_back(run_options{}.engine(engine::maxplus));
  for (run_options& options : ways) {
    std::stop_source source;
    options.until(4 * far_away).stop_token(source.get_token()).on_progress([&](double done) {
      EXPECT_LT(done, 1);
      std::jthread{[&] { source.request_stop(); }}.join();
    });
    EXPECT_THROW(std::ignore = endless.run(options), run_cancelled);
    EXPECT_EQ(::waitpid(-1, nullptr, WNOHANG), -1) << "a child process is left";
  }
  EXPECT_EQ(endless.run(run_options{}.until(2)).transition("cut").firings, 2);
}

TEST(stop, before_the_start_lets_nothing_run) {
  std::stop_source source;
  source.request_stop();
  const model faulty = model::from_file(source_path("tests/faulty/divide.tw"));
  EXPECT_THROW(std::ignore = faulty.run(run_options{}.until(10).stop_token(source.get_token())),
               run_cancelled);
}

TEST(runs, of_one_model_go_on_at_once) {
  const model shared = ring();
  std::vector<run_options> ways = ways_to_run();
  std::vector<std::future<result>> running;
  for (std::size_t index = 0; index < ways.size(); ++index) {
    ways[index].until(100).seed(index);
    running.push_back(std::async(std::launch::async, [&, index] { return shared.run(ways[index]); }));
  }
  for (std::size_t index = 0; index < ways.size(); ++index)
    EXPECT_EQ(running[index].get().digest(), shared.run(ways[index]).digest()) << index;
}

TEST(models, are_loaded_at_once) {
  const auto digest_of = [](const std::string& file) {
    return model::from_file(source_path("examples/" + file)).run(run_options{}.until(50)).digest();
  };
  std::map<std::string, std::future<std::string>> digests;
  for (const char* file : {"bakery.pnml", "claims.bpmn", "machine-shop.PNPRO", "terms.tw"})
    digests[file] = std::async(std::launch::async, digest_of, file);
  for (auto& [file, digest] : digests)
    EXPECT_EQ(digest.get(), digest_of(file));
}

TEST(process, gets_warnings_returned_and_nothing_printed) {
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  const model loaded = model::from_text(R"(place pile
    transition add { after 0.5; put pile }
    transition remove { take pile; after exponential(rate = 1) })");
  std::vector<result> answers;
  for (run_options& options : ways_to_run())
    answers.push_back(loaded.run(options.until(3000)));
  EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
  EXPECT_THAT(answers.front().warnings(), ElementsAre(HasSubstr("`pile` grows without bound")));
  EXPECT_THAT(model::from_text("resolution 1; transition t { after 1.4 }").warnings(),
              ElementsAre(HasSubstr("resolution")));
}

TEST(process, keeps_its_signal_handlers_and_its_random_numbers) {
  struct sigaction own{};
  own.sa_sigaction = [](int, siginfo_t*, void*) {};
  own.sa_flags = SA_SIGINFO | SA_RESTART;
  for (const int number : {SIGINT, SIGTERM, SIGABRT, SIGPIPE, SIGCHLD}) {
    struct sigaction before{};
    struct sigaction after{};
    ::sigaction(number, &own, &before);
    std::srand(5);
    const int expected = std::rand();
    std::srand(5);
    std::ignore = ring().run(run_options{}.until(1).engine(engine::timewarp).workers(2));
    EXPECT_EQ(std::rand(), expected);
    ::sigaction(number, &before, &after);
    EXPECT_EQ(after.sa_sigaction, own.sa_sigaction) << number;
    EXPECT_EQ(after.sa_flags & (SA_SIGINFO | SA_RESTART | SA_RESETHAND), own.sa_flags) << number;
  }
}

} // namespace
} // namespace library_test
