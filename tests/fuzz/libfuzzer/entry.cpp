// What libFuzzer calls, for the target that TOKENWARP_FUZZ_TARGET names.

#include "tests/fuzz/targets/target.hpp"

#include <filesystem>
#include <fstream>
#include <span>

namespace {

const tokenwarp::fuzz::target& chosen = tokenwarp::fuzz::TOKENWARP_FUZZ_TARGET;

std::string_view as_text(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

} // namespace

// NOLINTBEGIN(readability-identifier-naming, readability-non-const-parameter,
// bugprone-easily-swappable-parameters)
#pragma GCC visibility push(default)
extern "C" {

std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t max_size);

/// `--write-seeds=FOLDER` only adds the target's own seeds to a corpus. libFuzzer ignores flags with two
/// dashes.
int LLVMFuzzerInitialize(int* count, char*** arguments) {
  constexpr std::string_view flag = "--write-seeds=";
  for (const std::string_view argument : std::span{*arguments, static_cast<std::size_t>(*count)}) {
    if (!argument.starts_with(flag))
      continue;
    const std::filesystem::path folder = argument.substr(flag.size());
    int number = 0;
    for (const std::string& seed :
         chosen.make_seeds != nullptr ? chosen.make_seeds() : std::vector<std::string>{})
      std::ofstream(folder / ("seed-" + std::to_string(++number)), std::ios::binary) << seed;
    std::exit(0); // NOLINT(concurrency-mt-unsafe): no thread has started
  }
  return 0;
}

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen.run(as_text(data, size));
  return 0;
}

std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t max_size,
                                    unsigned seed) {
  if (chosen.mutate != nullptr && seed % 2 == 0)
    if (const std::string changed = chosen.mutate(as_text(data, size), seed / 2); !changed.empty())
      return changed.copy(reinterpret_cast<char*>(data), max_size);
  return LLVMFuzzerMutate(data, size, max_size);
}
}
#pragma GCC visibility pop
// NOLINTEND(readability-identifier-naming, readability-non-const-parameter,
// bugprone-easily-swappable-parameters)
