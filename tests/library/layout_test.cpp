// What a program that was built against release 1.0 has compiled in. tests/library/installed checks the
// symbols.
#include "tests/library/fixture.hpp"

#include <cstddef>

namespace library_test {
namespace {

/// Never edit these: a new member goes at the end of the header's struct.
namespace released {

struct place_result {
  double mean;
  std::optional<double> half_width;
  std::string no_interval;
  std::int64_t max;
  double final;
};

struct transition_result {
  std::uint64_t firings;
  double throughput;
  std::optional<double> half_width;
  std::string no_interval;
};

struct measure_result {
  std::optional<double> value, half_width;
  std::string no_interval;
  std::optional<double> low, high;
  std::optional<std::uint64_t> met, count;
  std::optional<double> sd, min, max, p50, p90, p95, p99;
};

} // namespace released

/// Both members must have one type.
template <class Member, class Old, class New>
bool is_at_one_offset(Member Old::* released_member, Member New::* member) {
  const auto offset_in = [](const auto& whole, auto part) {
    return reinterpret_cast<const std::byte*>(&(whole.*part)) - reinterpret_cast<const std::byte*>(&whole);
  };
  return offset_in(Old{}, released_member) == offset_in(New{}, member);
}

#define EXPECT_UNMOVED(member) EXPECT_TRUE(is_at_one_offset(&released::member, &tokenwarp::member))

TEST(layout, of_a_result_grows_only_at_its_end) {
  EXPECT_UNMOVED(place_result::mean);
  EXPECT_UNMOVED(place_result::half_width);
  EXPECT_UNMOVED(place_result::no_interval);
  EXPECT_UNMOVED(place_result::max);
  EXPECT_UNMOVED(place_result::final);
  EXPECT_UNMOVED(transition_result::firings);
  EXPECT_UNMOVED(transition_result::throughput);
  EXPECT_UNMOVED(transition_result::half_width);
  EXPECT_UNMOVED(transition_result::no_interval);
  EXPECT_UNMOVED(measure_result::value);
  EXPECT_UNMOVED(measure_result::half_width);
  EXPECT_UNMOVED(measure_result::no_interval);
  EXPECT_UNMOVED(measure_result::low);
  EXPECT_UNMOVED(measure_result::high);
  EXPECT_UNMOVED(measure_result::met);
  EXPECT_UNMOVED(measure_result::count);
  EXPECT_UNMOVED(measure_result::sd);
  EXPECT_UNMOVED(measure_result::min);
  EXPECT_UNMOVED(measure_result::max);
  EXPECT_UNMOVED(measure_result::p50);
  EXPECT_UNMOVED(measure_result::p90);
  EXPECT_UNMOVED(measure_result::p95);
  EXPECT_UNMOVED(measure_result::p99);
}

#undef EXPECT_UNMOVED

TEST(layout, of_a_class_never_changes) {
  EXPECT_THAT((std::array{sizeof(load_options), sizeof(run_options), sizeof(net_builder),
                          sizeof(place_builder), sizeof(transition_builder)}),
              testing::Each(sizeof(void*)));
  EXPECT_THAT((std::array{sizeof(model), sizeof(result)}), testing::Each(sizeof(std::shared_ptr<void>)));
  EXPECT_THAT((std::array{sizeof(model_error), sizeof(run_error), sizeof(run_cancelled)}),
              testing::Each(sizeof(std::runtime_error)));
  EXPECT_EQ(sizeof(expression), sizeof(std::string));
}

TEST(layout, keeps_the_number_of_each_engine) {
  int number = 0;
  for (const engine kind : {engine::automatic, engine::sequential, engine::timewarp, engine::conservative,
                            engine::window, engine::maxplus})
    EXPECT_EQ(static_cast<int>(kind), number++);
}

} // namespace
} // namespace library_test
