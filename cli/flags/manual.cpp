#include "cli/flags/manual.hpp"

#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

namespace tokenwarp::cli {
namespace {

constexpr const char* manual_start = R"(.TH TOKENWARP 1 "" "tokenwarp @VERSION@" "User Commands"
.nh
.ad l
.SH NAME
tokenwarp \- simulate coloured stochastic Petri nets, on one core or many
.SH SYNOPSIS
.nf
@SYNOPSIS@\fBtokenwarp\fR \fB\-\-help\fR | \fB\-\-version\fR
.fi
.SH DESCRIPTION
Tokenwarp splits one simulation over threads, processes and machines,
and gives exactly the result of a sequential run.
It also finds deadlocks and bounds, and solves small nets exactly.
.PP
A \fIMODEL\fR is a file in its own \fB.tw\fR language or of another tool, recognised by its content.
Results go to standard output; progress, notes and errors go to standard error.
The examples below name files of \fIshare/tokenwarp\fR; work in a copy of that folder.
.SH COMMANDS
)";

constexpr const char* manual_end = R"(.SH EXIT STATUS
.TP
.B 0
Done.
.TP
.B 1
Failed while running.
.TP
.B 2
Bad usage or a bad model.
.SH ENVIRONMENT
.TP
.B TOKENWARP_CLUSTER
The coordinator of \fBstatus\fR, \fBresult\fR, \fBcancel\fR and \fBdelete\fR,
unless \fB\-\-cluster\fR is given.
.TP
.B TOKENWARP_KEYS
The folder of a cluster's keys, unless \fB\-\-keys\fR is given.
.TP
.BI TOKENWARP_ FLAG
Any flag of \fBcoordinator\fR or \fBnode\fR, in capitals and with underscores.
.SH FILES
Under \fI/usr\fR, \fI/usr/local\fR or wherever the program is installed:
.TP
.I share/doc/tokenwarp/README.md
The way into the whole manual, with a tutorial and the language.
.TP
.I share/tokenwarp/examples
Small models.
.TP
.I share/tokenwarp/config/cluster.toml
A sample for \fB\-\-config\fR.
.TP
.I share/tokenwarp/schema/result.schema.json
The JSON Schema of all that \fB\-\-json\fR prints.
.SH SEE ALSO
.BR dot (1)
)";

/// Keeps dashes and quotes as they are typed, so that a command can be copied from the page.
std::string roff(absl::string_view text) {
  return "\\&" + absl::StrReplaceAll(text, {{"\\", "\\e"}, {"-", "\\-"}, {"'", "\\(aq"}, {"`", "\\(ga"}});
}

std::string synopsis_line(const command_syntax& command) {
  std::string line = fmt::format("\\fBtokenwarp {}\\fR", roff(command.spellings.front()));
  for (const flag_syntax& argument : command.arguments) {
    const std::string name = fmt::format("\\fI{}\\fR", roff(argument.placeholder));
    line += argument.is_optional ? " [" + name + "]" : " " + name;
  }
  return line + " [\\fIFLAGS\\fR]\n";
}

std::string flag_paragraph(const flag_syntax& flag) {
  std::vector<std::string> tag;
  if (!flag.spellings.empty())
    tag.push_back(fmt::format("\\fB{}\\fR", roff(absl::StrJoin(flag.spellings, ", "))));
  if (!flag.placeholder.empty())
    tag.push_back(fmt::format("\\fI{}\\fR", roff(flag.placeholder)));
  return fmt::format(".TP\n{}\n{}\n", absl::StrJoin(tag, " "), roff(flag.help));
}

/// An indented line is an example, and keeps a line of its own.
std::string footer_paragraphs(const std::string& footer) {
  std::string text = ".PP\n";
  for (const absl::string_view line : absl::StrSplit(footer, '\n')) {
    if (line.empty())
      text += ".PP\n";
    else if (line.front() == ' ')
      text += fmt::format(".RS 6\n.ti -4\n{}\n.RE\n", roff(line.substr(line.find_first_not_of(' '))));
    else
      text += roff(line) + "\n";
  }
  return text;
}

std::string command_section(const command_syntax& command) {
  std::string text = fmt::format(".SS {}\n{}.\n", absl::StrJoin(command.spellings, ", "), roff(command.help));
  for (const auto* list : {&command.arguments, &command.flags})
    for (const flag_syntax& flag : *list)
      text += flag_paragraph(flag);
  return command.footer.empty() ? text : text + footer_paragraphs(command.footer);
}

} // namespace

std::string manual_page(const std::vector<command_syntax>& commands) {
  std::string synopsis;
  std::string sections;
  for (const command_syntax& command : commands) {
    synopsis += synopsis_line(command);
    sections += command_section(command);
  }
  return absl::StrReplaceAll(manual_start, {{"@VERSION@", TOKENWARP_VERSION}, {"@SYNOPSIS@", synopsis}}) +
         sections + manual_end;
}

} // namespace tokenwarp::cli
