#pragma once

#include "model/formats/companion_files.hpp"
#include "model/language/load.hpp"

#include <initializer_list>
#include <string>

namespace tokenwarp {

/// A model's file as it is on disk: all that another process needs to load the same net.
struct model_file {
  std::string name;
  std::string bytes;
  /// Complete once the model has been loaded.
  companion_files companions{};
};

/// Throws `model_error`.
model_file read_model_file(const std::string& path, const load_limits& limits = {});

/// Recognises the encoding and the format by content, and reads no files but its companions.
/// Throws `model_error`.
net load_model(const model_file& file, const load_options& options = {});

namespace formats {

/// Throws `model_error` if an `--assume` names something that the reader of `file` does not ask about.
void expect_assumptions(std::string_view file, const load_options& options,
                        std::initializer_list<std::string_view> known);

} // namespace formats

} // namespace tokenwarp
