#include "cli/commands/open_model.hpp"

#include "cli/reports/messages.hpp"

namespace tokenwarp::cli {

opened_model open_model(const model_request& request) {
  model_file file = read_model_file(request.path);
  net model = load_model(file, request.options);
  tell_some("note", model.notes);
  unit_map units = find_units(model);
  return {std::move(file), std::move(model), std::move(units)};
}

} // namespace tokenwarp::cli
