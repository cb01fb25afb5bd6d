#pragma once

#include "model/base/limit.hpp"

/// What keeps a small coloured net from exhausting time or memory. docs/limits.md lists them.
namespace tokenwarp::formats::unfold {

/// Of the unfolded places, and of the unfolded transitions.
inline constexpr limit max_nodes{unfolding_flag};
/// Of all classes, and of one multiset.
inline constexpr limit max_colours{unfolding_flag, 1'000'000};
inline constexpr limit max_arcs{unfolding_flag, 10'000'000};
/// Of the names of those, where an arc counts its place's.
inline constexpr limit max_name_bytes{unfolding_flag, 500'000'000};
/// Operations evaluated and tokens listed, over the whole net.
inline constexpr limit max_steps{unfolding_flag, 200'000'000};
/// The parts of terms that are copied from named ones, over the whole net.
inline constexpr limit max_copied_terms{unfolding_flag, 1'000'000};

/// Of one transition. The search for bindings goes a level deeper for each.
inline constexpr limit max_variables{nesting_flag, 256};
inline constexpr limit max_term_depth{nesting_flag, 400};

} // namespace tokenwarp::formats::unfold
