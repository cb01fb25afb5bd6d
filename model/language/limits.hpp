#pragma once

#include "model/expr/limits.hpp"

/// What keeps any text from exhausting the stack, the memory or the time. docs/limits.md lists them.
namespace tokenwarp::language {

/// `max_nesting`, followed through the functions, parameters and types that an expression names.
inline constexpr limit max_check_depth{nesting_flag, 400};
inline constexpr limit max_instance_depth{recursion_flag};
inline constexpr std::size_t max_dimensions = 16;

/// Of places, of transitions, and of measures.
inline constexpr limit max_elements{elements_flag};
inline constexpr limit max_instances{elements_flag, 2'000'000};
/// The declarations and phrases of one text, and the phrases that are checked, inline functions included.
inline constexpr limit max_parts{elements_flag, 20'000'000};
/// See `work_meter`. It also keeps the net's tables within their 32-bit indices.
inline constexpr limit max_work{elements_flag, 250'000'000};

inline constexpr limit max_declared_types{elements_flag, 4096};
inline constexpr limit max_functions{elements_flag, 10'000};
/// The choices of parameter types for one function or module.
inline constexpr limit max_signatures{elements_flag, 256};

inline constexpr limit max_value_words{token_size_flag};
/// The fields of a record, and the parts of a type that has no name.
inline constexpr limit max_type_parts{token_size_flag, 1024};

} // namespace tokenwarp::language
