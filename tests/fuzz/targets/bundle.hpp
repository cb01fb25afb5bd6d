#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tokenwarp::fuzz {

/// An input is a model's file and then any number of sections, each after a line `@@ TITLE`. The title is a
/// flag, such as `--set rate` or `--measure`, or else the name of a companion file.
struct section {
  std::string title;
  std::string text;
};

/// The first is the model, and has no title.
std::vector<section> split_bundle(std::string_view input);
std::string join_bundle(const std::vector<section>& sections);

} // namespace tokenwarp::fuzz
