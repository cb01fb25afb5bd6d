#pragma once

#include "model/net/net.hpp"

namespace tokenwarp {

/// "shop.tw:4:1: transition `serve` ", and then `what`.
std::string blame(const net& model, const transition& culprit, std::string_view what);
std::string blame(const net& model, const place& culprit, std::string_view what);

inline std::string blame(const net& model, transition_id culprit, std::string_view what) {
  return blame(model, model[culprit], what);
}

inline std::string blame(const net& model, place_id culprit, std::string_view what) {
  return blame(model, model[culprit], what);
}

} // namespace tokenwarp
