#pragma once

#include "model/base/limit.hpp"

/// What keeps an expression from exhausting the stack, the memory or the time. docs/limits.md lists them.
namespace tokenwarp::expr {

/// These bound the stack and the time that a walk over an expression needs.
inline constexpr limit max_node_depth{nesting_flag, 600};
inline constexpr limit max_node_count{elements_flag, 10'000'000};

/// Of one evaluation; `execute` says what a step is.
inline constexpr limit max_call_depth{recursion_flag};
inline constexpr limit max_steps{recursion_flag, 10'000'000};

/// The registers of one expression or function, and those of all nested calls.
inline constexpr limit max_frame_words{token_size_flag, 1 << 20};
inline constexpr limit max_stack_words{recursion_flag, 1 << 20};

/// Of one list or recursive term, with all that it holds.
inline constexpr limit max_term_words{token_size_flag, 1 << 20};

inline std::string term_too_large(const load_limits& limits) {
  return fmt::format("this list or term grows beyond {} words; {}", max_term_words.value(limits),
                     max_term_words.advice(limits));
}

} // namespace tokenwarp::expr
