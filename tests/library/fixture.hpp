#pragma once

#include "tests/support/scratch_folder.hpp"

#include <tokenwarp/tokenwarp.hpp>

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

namespace library_test {

using namespace tokenwarp;
using nlohmann::json;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

inline std::string source_path(const std::string& file) {
  return TOKENWARP_SOURCE_DIR "/" + file;
}

/// A ring large enough for every worker to have units.
inline model ring() {
  return model::from_file(source_path("bench/models/ring.tw"), load_options{}.set("stations", 40));
}

/// All that no engine may change.
inline std::string without_execution(const std::string& json_text) {
  return json_text.substr(0, json_text.find("\"execution\""));
}

struct printed {
  std::string out, err;
};

/// `tokenwarp run FILE FLAGS --json`, for a file of the source tree.
inline printed run_program(const std::string& file, const std::string& flags) {
  const scratch_folder folder;
  const std::string command = "'" TOKENWARP_PROGRAM "' run '" + source_path(file) + "' " + flags +
                              " --json >'" + (folder / "out").string() + "' 2>'" + (folder / "err").string() +
                              "'";
  EXPECT_NE(std::system(command.c_str()), -1);
  return {folder.read("out"), folder.read("err")};
}

/// One way to run on each engine but max-plus, on nodes, and with replications.
inline std::vector<run_options> ways_to_run() {
  return {run_options{}.engine(engine::sequential),
          run_options{}.engine(engine::timewarp).workers(2),
          run_options{}.engine(engine::conservative).workers(2),
          run_options{}.engine(engine::window).workers(2),
          run_options{}.nodes(2, TOKENWARP_PROGRAM).workers(1),
          run_options{}.replications(4).workers(2)};
}

} // namespace library_test
