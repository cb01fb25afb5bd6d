#include "cli/commands/written_file.hpp"

#include "cli/reports/messages.hpp"

#include <fmt/core.h>

namespace tokenwarp::cli {

written_file::written_file(std::string_view flag, const std::string& path, const model_request& source)
    : path_(path), json_(source.json), file_(path) {
  refuse_same_file(flag, path, source.path, "the model");
  if (json_)
    require_standard_output();
}

void written_file::commit(std::string_view model_name, std::string_view summary,
                          const std::function<void(json_writer&)>& add_members) {
  file_.commit();
  if (!json_) {
    tell(fmt::format("wrote {}: {}", path_, summary));
    return;
  }
  output out;
  json_writer json(out);
  json.open_result(model_name);
  json.key("file").value(path_);
  add_members(json);
  json.close();
  out.finish();
}

} // namespace tokenwarp::cli
