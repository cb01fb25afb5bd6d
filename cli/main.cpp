#include "cli/commands/commands.hpp"
#include "cli/flags/parse.hpp"
#include "cli/reports/messages.hpp"
#include "cli/system/output.hpp"
#include "model/base/errors.hpp"

#include <csignal>

namespace tokenwarp::cli {
namespace {

int carry_out(int count, const char* const* arguments) {
  // In the order of the help.
  std::vector<command> commands = {
      run_command(),
      sweep_command(),
      check_command(),
      analyse_command(),
      solve_command(),
      play_command(),
      draw_command(),
      convert_command(),
      // A cluster.
      coordinator_command(),
      node_command(),
      status_command(),
      result_command(),
      cancel_command(),
      delete_command(),
      keygen_command(),
      probe_command(),
      local_node_command(),
  };
  commands.push_back(completion_command(commands));
  commands.push_back(manual_command(commands));
  const auto parsed = parse_arguments(commands, count, arguments);
  if (const auto* chosen = std::get_if<const command*>(&parsed))
    return (*chosen)->action();
  output out;
  (out << std::get<std::string>(parsed)).finish();
  return exit_done;
}

} // namespace
} // namespace tokenwarp::cli

int main(int argc, char** argv) {
  using namespace tokenwarp;
  using namespace tokenwarp::cli;
  // A closed pipe or a limit on file sizes is then an error like any other, after which nodes are ended.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  occupy_closed_streams();
  try {
    return carry_out(argc, argv);
  } catch (const model_error& error) {
    tell(error.what());
    return exit_refused;
  } catch (const std::bad_alloc&) {
    write_to_stderr("out of memory: the net is too large, or a place grows without bound; allow more memory, "
                    "or find that place with a lower `run --max-tokens`\n");
    return exit_failed;
  } catch (const std::exception& error) {
    tell(error.what());
    return exit_failed;
  }
}
