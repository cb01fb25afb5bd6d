#pragma once

#include "cli/commands/open_model.hpp"
#include "cli/system/staged_file.hpp"
#include "driver/report/json_writer.hpp"

#include <functional>

namespace tokenwarp::cli {

/// The file that `convert` or `draw` makes of a model, and the report on it.
class written_file {
public:
  /// `flag` gave the `path`. Throws as `refuse_output` does, also if it is the model.
  written_file(std::string_view flag, const std::string& path, const model_request& source);

  output& out() { return file_.out(); }

  /// Puts the file in its place, and tells the `summary`; or, with `--json`, prints a result to which
  /// `add_members` adds. Throws `write_error`.
  void commit(std::string_view model_name, std::string_view summary,
              const std::function<void(json_writer&)>& add_members);

private:
  std::string path_;
  bool json_;
  staged_file file_;
};

} // namespace tokenwarp::cli
