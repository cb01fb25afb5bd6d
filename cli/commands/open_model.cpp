#include "cli/commands/open_model.hpp"

#include "cli/reports/messages.hpp"
#include "cli/system/file_target.hpp"

namespace tokenwarp::cli {

opened_model open_model(const model_request& request) {
  opened_model opened = open_model(read_model_file(request.path, request.options.limits), request.options);
  tell_some("note", opened.model.notes);
  return opened;
}

void refuse_model_file(std::string_view flag, const std::string& path, const model_file& file) {
  refuse_same_file(flag, path, file.name, "the model");
  for (const std::string& read : file.companions.paths_read())
    refuse_same_file(flag, path, read, "a file that the model reads");
}

} // namespace tokenwarp::cli
