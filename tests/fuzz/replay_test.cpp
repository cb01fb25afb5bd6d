#include "tests/fuzz/targets/target.hpp"

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

namespace tokenwarp::fuzz {
namespace {

/// By name.
std::map<std::string, std::string> inputs_in(const std::string& folder) {
  std::map<std::string, std::string> inputs;
  for (const auto& file : std::filesystem::directory_iterator{TOKENWARP_SOURCE_DIR "/tests/fuzz/" + folder}) {
    std::ostringstream bytes;
    bytes << std::ifstream(file.path(), std::ios::binary).rdbuf();
    inputs[file.path().filename()] = bytes.str();
  }
  return inputs;
}

std::map<std::string, std::string> seeds_of(const target& parser) {
  if (parser.make_seeds == nullptr)
    return inputs_in("seeds/" + std::string(parser.name));
  std::map<std::string, std::string> seeds;
  for (const std::string& seed : parser.make_seeds())
    seeds.emplace("seed-" + std::to_string(seeds.size() + 1), seed);
  return seeds;
}

TEST(fuzzing, starts_from_seeds_that_are_all_accepted) {
  for (const target* parser : {&language, &importers, &wire, &checkpoints}) {
    const auto seeds = seeds_of(*parser);
    EXPECT_GE(seeds.size(), 10U) << parser->name;
    for (const auto& [name, seed] : seeds)
      EXPECT_EQ(parser->run(seed), verdict::accepted) << parser->name << ": " << name;
  }
}

TEST(fuzzing, has_mutators_whose_inputs_get_both_verdicts_and_break_nothing) {
  for (const target* parser : {&language, &importers, &checkpoints}) {
    std::map<verdict, int> verdicts;
    std::uint32_t number = 0;
    for (const auto& [name, seed] : seeds_of(*parser))
      for (int round = 0; round < 4; ++round)
        ++verdicts[parser->run(parser->mutate(seed, ++number * 2654435761U))];
    EXPECT_EQ(verdicts.size(), 2U) << parser->name;
  }
}

} // namespace
} // namespace tokenwarp::fuzz
