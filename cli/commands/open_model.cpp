#include "cli/commands/open_model.hpp"

#include "cli/reports/messages.hpp"

namespace tokenwarp::cli {

opened_model open_model(const model_request& request) {
  opened_model opened = open_model(read_model_file(request.path, request.options.limits), request.options);
  tell_some("note", opened.model.notes);
  return opened;
}

} // namespace tokenwarp::cli
