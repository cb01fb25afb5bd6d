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

/// Throws `model_error` if the output `path`, which `flag` gave, is `file` or one that loading it has read.
void refuse_model_file(std::string_view flag, const std::string& path, const model_file& file);

} // namespace tokenwarp::cli
