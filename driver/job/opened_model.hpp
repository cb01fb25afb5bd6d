#pragma once

#include "model/formats/open.hpp"
#include "runtime/partition/units.hpp"

namespace tokenwarp {

struct opened_model {
  model_file file;
  net model;
  unit_map units;
};

/// Loads the net and finds its units. Throws `model_error`.
opened_model open_model(model_file file, const load_options& options);

} // namespace tokenwarp
