#include "cli/flags/manual.hpp"
#include "cli/commands/commands.hpp"
#include "cli/system/output.hpp"

namespace tokenwarp::cli {

command manual_command(const std::vector<command>& all) {
  return {.name = "manual", .help = "", .action = [&all]() -> int {
            output out;
            (out << manual_page(syntax_of(all))).finish();
            return exit_done;
          }};
}

} // namespace tokenwarp::cli
