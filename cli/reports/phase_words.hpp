#pragma once

#include "runtime/measures/trace.hpp"

#include <cassert>
#include <string_view>

namespace tokenwarp::cli {

/// What traces and results call the phase of a firing.
constexpr std::string_view word_for(phase what) {
  assert(what != phase::arrival);
  return what == phase::fire ? "fire" : what == phase::start ? "start" : "end";
}

/// What follows a transition's name in a sentence: " starts", " ends" or nothing.
inline std::string verb_for(phase what) {
  return what == phase::fire ? "" : " " + std::string(word_for(what)) + "s";
}

} // namespace tokenwarp::cli
