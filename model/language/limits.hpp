#pragma once

#include <cstddef>
#include <cstdint>

/// What keeps any text from exhausting the stack or the memory. The manual lists them.
namespace tokenwarp::language {

/// Of brackets, operators and blocks in the text.
inline constexpr std::uint32_t max_nesting = 256;
/// The same, followed through the functions, parameters and types that an expression names.
inline constexpr std::uint32_t max_check_depth = 400;
inline constexpr std::uint32_t max_instance_depth = 64;
inline constexpr std::size_t max_dimensions = 16;

/// Of places, of transitions, of measures, and of the terms of one `sum` over places.
inline constexpr std::uint32_t max_elements = 10'000'000;
inline constexpr std::uint32_t max_instances = 2'000'000;
/// Of all arcs, of all constants, of all initial tokens' words, and of the steps of all measures.
inline constexpr std::size_t max_table_entries = 100'000'000;
inline constexpr std::size_t max_name_bytes = std::size_t{1} << 30;

inline constexpr std::size_t max_declared_types = 4096;
inline constexpr std::uint32_t max_value_words = 1024;
/// The choices of parameter types for one function or module.
inline constexpr std::size_t max_signatures = 256;

} // namespace tokenwarp::language
