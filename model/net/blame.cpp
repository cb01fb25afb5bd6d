#include "model/net/blame.hpp"

#include <fmt/core.h>

namespace tokenwarp {
namespace {

std::string blame_part(const net& model, source_location location, const std::string& part,
                       std::string_view what) {
  // A place in an imported file may name its element already.
  const std::string where = model.where(location);
  return where.ends_with(part) ? fmt::format("{} {}", where, what)
                               : fmt::format("{}: {} {}", where, part, what);
}

} // namespace

std::string blame(const net& model, const transition& culprit, std::string_view what) {
  return blame_part(model, culprit.location, fmt::format("transition `{}`", model.name_of(culprit.name)),
                    what);
}

std::string blame(const net& model, const place& culprit, std::string_view what) {
  return blame_part(model, culprit.location, fmt::format("place `{}`", model.name_of(culprit.name)), what);
}

} // namespace tokenwarp
