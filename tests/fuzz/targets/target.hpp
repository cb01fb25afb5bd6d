#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

/// What libFuzzer drives in the `fuzz` preset, and a test replays in the others.
namespace tokenwarp::fuzz {

enum class verdict : std::uint8_t { refused, accepted };

struct target {
  std::string_view name;
  /// Catches only the exceptions that the parser documents, so whatever escapes is a finding.
  verdict (*run)(std::string_view input);
  /// Inputs that today's encoders write, so they are never of an outdated format. May be null.
  std::vector<std::string> (*make_seeds)() = nullptr;
  /// A change that random bytes would seldom make, or nothing if it has none for this input. May be null.
  std::string (*mutate)(std::string_view input, std::uint32_t seed) = nullptr;
};

extern const target language;
extern const target importers;
extern const target wire;
extern const target checkpoints;

inline void expect(bool holds, const char* promise) {
  if (!holds)
    throw std::logic_error(std::string("it does not hold that ") + promise);
}

} // namespace tokenwarp::fuzz
