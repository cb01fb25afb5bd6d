#pragma once

#include "model/formats/open.hpp"
#include "runtime/partition/units.hpp"

namespace tokenwarp::cli {

/// What every command that takes a model is told.
struct model_request {
  std::string path;
  load_options options;
  bool json = false;
};

struct opened_model {
  model_file file;
  net model;
  unit_map units;
};

/// Loads the model and tells its notes. Throws `model_error`.
opened_model open_model(const model_request& request);

} // namespace tokenwarp::cli
