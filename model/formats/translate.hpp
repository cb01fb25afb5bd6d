#pragma once

#include "model/formats/open.hpp"

namespace tokenwarp::formats {

struct translation {
  model_text source;
  /// What was assumed or left out on the way.
  std::vector<std::string> notes;
};

/// A file of any format as `.tw` text. Throws `model_error`.
translation translate(const model_file& file, const load_options& options = {});

} // namespace tokenwarp::formats
