#pragma once

#include <string>
#include <vector>

namespace tokenwarp::cli {

struct config_entry {
  /// "FILE:LINE".
  std::string where;
  /// Empty at the top of the file.
  std::string section;
  std::string key;
  /// As it would be written after a flag.
  std::string value;
};

/// The texts and numbers of a TOML file, except its `format`: those at its top, then those in its sections.
/// Throws `model_error`.
std::vector<config_entry> read_config_file(const std::string& path);

} // namespace tokenwarp::cli
