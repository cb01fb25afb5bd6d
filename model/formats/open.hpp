#pragma once

#include "model/language/load.hpp"

#include <string>

namespace tokenwarp {

/// A model's file as it is on disk: all that another process needs to load the same net.
struct model_file {
  std::string name;
  std::string bytes;
};

/// Throws `model_error`.
model_file read_model_file(const std::string& path);

/// Recognises the encoding and the format by content, and reads no other file. Throws `model_error`.
net load_model(const model_file& file, const load_options& options = {});

} // namespace tokenwarp
