#pragma once

#include "model/base/load_limits.hpp"
#include "model/net/net.hpp"

#include <functional>
#include <string>
#include <vector>

namespace tokenwarp {

/// The decoded text of a file, by its path from the model's folder; empty if there is none.
using text_source = std::function<std::optional<std::string>(const std::string& path)>;

/// A model in the `.tw` language, as UTF-8.
struct model_text {
  /// The file's name as messages show it.
  std::string file;
  std::string text;
  /// Empty for a `.tw` file. For a translated one, an entry per line of `text`, which messages use instead.
  std::vector<line_origin> origins;
};

struct parameter_setting {
  std::string name;
  /// An expression.
  std::string value;
};

struct load_options {
  std::vector<parameter_setting> settings;
  /// Each is "NAME = EXPR".
  std::vector<std::string> measures;
  /// Which net of a file that holds several; empty if not given.
  std::string net_name;
  /// `--assume`: how to read what a foreign file leaves open.
  std::vector<parameter_setting> assumptions{};
  load_limits limits{};

  /// The value that was given last; empty if none was.
  [[nodiscard]] std::string_view assumed(std::string_view name) const;
};

/// `files` serves `import` and `empirical`. Throws `model_error`.
net compile_model(const model_text& source, const load_options& options = {}, const text_source& files = {});

} // namespace tokenwarp
