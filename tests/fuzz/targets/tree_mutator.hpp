#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// Each changes one section of a bundle so that it stays well formed, and so reaches the code behind the
// syntax.

namespace tokenwarp::fuzz {

/// Replaces a name or a number by another of the text, or by an awkward number.
std::string mutate_words(std::string_view input, std::uint32_t seed);

/// Drops, copies, moves or rewrites a part of an XML or JSON document. Other text gets `mutate_words`.
std::string mutate_tree(std::string_view input, std::uint32_t seed);

} // namespace tokenwarp::fuzz
