#include "model/base/errors.hpp"
#include "model/formats/translate.hpp"
#include "tests/fuzz/targets/bundle.hpp"
#include "tests/fuzz/targets/target.hpp"
#include "tests/fuzz/targets/tree_mutator.hpp"

#include <optional>

namespace tokenwarp::fuzz {
namespace {

struct load_request {
  model_file file;
  load_options options;
};

/// Its companions are all in memory, so no input makes it read the disk.
load_request request_of(std::string_view input) {
  const std::vector<section> sections = split_bundle(input);
  load_options options;
  // Small, so that no input takes long.
  options.limits.max_elements = 20'000;
  options.limits.max_unfolding = 20'000;
  options.limits.max_recursion = 200;
  std::vector<companion_files::entry> companions;
  for (const auto& [title, text] : std::span{sections}.subspan(1)) {
    const std::string name = title.substr(title.find(' ') + 1);
    if (title.starts_with("--set "))
      options.settings.push_back({name, text});
    else if (title.starts_with("--assume "))
      options.assumptions.push_back({name, text});
    else if (title == "--measure")
      options.measures.push_back(text);
    else if (title == "--net")
      options.net_name = text;
    else
      companions.push_back({title, text});
  }
  return {{"model", sections.front().text, companion_files(std::move(companions))}, options};
}

std::optional<net> try_to_load(const load_request& request) {
  try {
    return load_model(request.file, request.options);
  } catch (const model_error& error) {
    expect(*error.what() != '\0', "a refusal has a message");
    return std::nullopt;
  }
}

verdict load_text(std::string_view input) {
  return try_to_load(request_of(input)) ? verdict::accepted : verdict::refused;
}

verdict load_and_convert(std::string_view input) {
  load_request request = request_of(input);
  const std::optional<net> original = try_to_load(request);
  if (!original)
    return verdict::refused;
  const model_text translated = formats::translate(request.file, request.options).source;
  if (translated.origins.empty())
    return verdict::accepted;
  request.file.bytes = translated.text;
  request.options.net_name.clear();
  request.options.assumptions.clear();
  const net converted = load_model(request.file, request.options);
  expect(converted.places.size() == original->places.size() &&
             converted.transitions.size() == original->transitions.size() &&
             converted.constants == original->constants && converted.initial_words == original->initial_words,
         "a file and its conversion to .tw are the same net");
  return verdict::accepted;
}

} // namespace

const target language{"language", load_text, nullptr, mutate_words};
const target importers{"importers", load_and_convert, nullptr, mutate_tree};

} // namespace tokenwarp::fuzz
