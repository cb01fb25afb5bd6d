#include "cli/commands/commands.hpp"
#include "cli/system/output.hpp"
#include "driver/report/json_writer.hpp"
#include "driver/report/text.hpp"
#include "model/base/errors.hpp"
#include "runtime/transport/keys.hpp"

#include <fmt/core.h>

#include <optional>
#include <stdexcept>

namespace tokenwarp::cli {
namespace {

struct keygen_request {
  std::string folder = "keys";
  std::string from;
  std::optional<key_role> role;
  bool json = false;

  std::vector<key_role> roles() const {
    return role ? std::vector{*role} : std::vector(every_key_role.begin(), every_key_role.end());
  }
};

key_role key_role_named(const std::string& name) {
  for (const key_role role : every_key_role)
    if (name_of(role) == name)
      return role;
  throw std::invalid_argument("coordinator, node or client");
}

void write_json(output& out, const keygen_request& request) {
  json_writer json(out);
  json.open_document(json_writer::layout::line_each);
  json.key("folder").value(request.folder);
  for (const key_role role : request.roles()) {
    json.key(name_of(role)).open_list(json_writer::layout::one_line);
    for (const std::string& file : key_files_of(role))
      json.element().value(file);
    json.close();
  }
  json.close();
}

void write_text(output& out, const keygen_request& request) {
  out << (request.role ? "Copied keys to " : "Wrote new keys to ") << printable(request.folder)
      << ". Give each process `--keys DIR` with these files:\n\n";
  for (const key_role role : request.roles()) {
    out << fmt::format("{:<12}", name_of(role));
    for (const std::string& file : key_files_of(role))
      out << " " << file;
    out << "\n";
  }
}

void keygen(const keygen_request& request) {
  if (request.role.has_value() == request.from.empty())
    throw model_error("--from and --role go together: they copy one role's files out of a set of keys");
  require_standard_output();
  if (request.role)
    extract_keys(request.from, *request.role, request.folder);
  else
    generate_keys(request.folder);
  output out;
  if (request.json)
    write_json(out, request);
  else
    write_text(out, request);
  out.finish();
}

} // namespace

command keygen_command() {
  command made{"keygen", "Make a cluster's keys"};
  auto& request = made.carries_out<keygen_request>(keygen);
  made.add_argument("DIR,--keys", "Where to write them (default: keys)", request.folder,
                    flag_kind::optional_argument);
  made.flags.back().value_name = "DIR";
  made.add_value("--from", "DIR", "Make no new keys: copy those of one role from this set",
                 [&request](const std::string& text) { request.from = text; });
  made.add_value("--role", "coordinator|node|client", "With --from: whose keys to copy",
                 [&request](const std::string& text) { request.role = key_role_named(text); });
  made.add_toggle("--json", "Print the files' names as JSON", request.json);
  return made;
}

} // namespace tokenwarp::cli
