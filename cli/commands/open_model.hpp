#pragma once

#include "driver/job/opened_model.hpp"

namespace tokenwarp::cli {

/// What every command that takes a model is told.
struct model_request {
  std::string path;
  load_options options;
  bool json = false;
};

/// Loads the model and tells its notes. Throws `model_error`.
opened_model open_model(const model_request& request);

} // namespace tokenwarp::cli
