#include "cli/exports/report/page.hpp"

#include "cli/exports/markup.hpp"
#include "driver/report/shell_word.hpp"
#include "driver/report/text.hpp"
#include "report_assets.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>

namespace tokenwarp::cli {
namespace {

constexpr std::string_view page_head = R"page(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
)page";

std::string own_command_line() {
  std::ifstream arguments("/proc/self/cmdline");
  std::string line = "tokenwarp";
  std::string argument;
  std::getline(arguments, argument, '\0');
  while (std::getline(arguments, argument, '\0'))
    line.append(" ").append(as_shell_word(argument));
  return line;
}

} // namespace

page::page(output& out, std::string_view title, std::string_view summary) : out_(out) {
  out_ << page_head << "<title>" << brief_markup(title) << "</title>\n<style>\n"
       << report_style << "</style>\n</head>\n<body>\n<header><h1>" << brief_markup(title) << "</h1><p>"
       << markup_text(summary) << "</p></header>\n<main>\n";
}

void page::section(std::string_view id, std::string_view heading) {
  out_ << (is_in_section_ ? "</section>\n" : "")
       << fmt::format("<section id=\"{}\"><h2>{}</h2>\n", id, markup_text(heading));
  is_in_section_ = true;
}

void page::paragraph(std::string_view text, std::string_view style) {
  out_ << fmt::format("<p class=\"{}\">{}</p>\n", style, brief_markup(text, 1000));
}

void page::table(const table_row& heading, std::span<const table_row> rows, std::size_t text_columns) {
  const auto write_row = [&](const table_row& row, std::string_view tag) {
    out_ << "<tr>";
    for (std::size_t i = 0; i < row.size(); ++i)
      out_ << fmt::format("<{0}{1}>{2}</{0}>", tag, i < text_columns ? " class=\"words\"" : "",
                          brief_markup(row[i]));
    out_ << "</tr>\n";
  };
  if (rows.empty())
    return;
  out_ << "<div class=\"table\"><table><thead>";
  write_row(heading, "th");
  out_ << "</thead><tbody>\n";
  for (const table_row& row : rows)
    write_row(row, "td");
  out_ << "</tbody></table></div>\n";
}

void page::facts(std::span<const table_row> pairs) {
  out_ << "<dl class=\"facts\">\n";
  for (const table_row& pair : pairs)
    out_ << fmt::format("<div><dt>{}</dt><dd>{}</dd></div>\n", markup_text(pair[0]), brief_markup(pair[1]));
  out_ << "</dl>\n";
}

void page::finish() {
  section("command", "To reproduce it");
  out_ << "<pre>" << markup_text(own_command_line()) << "</pre>\n";
  paragraph(fmt::format("Made by {}. Any engine, on any number of workers and nodes, gives the same numbers.",
                        report_maker));
  out_ << "</section>\n</main>\n<script>\n" << report_script << "</script>\n</body>\n</html>\n";
}

std::string brief_markup(std::string_view text, std::size_t most_bytes) {
  if (text.size() <= most_bytes)
    return markup_text(text);
  std::size_t end = 0;
  while (end < most_bytes)
    end += first_character(text.substr(end)).bytes;
  return markup_text(text.substr(0, end)) + "…";
}

std::string number_list(std::span<const std::optional<double>> numbers) {
  std::string list = "[";
  for (const std::optional<double>& number : numbers)
    list.append(list.size() == 1 ? "" : ",")
        .append(number && std::isfinite(*number) ? fmt::format("{:.8g}", *number) : "null");
  return list + "]";
}

std::string estimate_text(std::optional<double> value, const interval& error) {
  if (!value)
    return "–";
  if (!error.half_width || *error.half_width < 1e-8 || *error.half_width > 1e12)
    return rounded(*value);
  return fmt::format("{:.{}f}", *value,
                     std::max(0, 1 - static_cast<int>(std::floor(std::log10(*error.half_width)))));
}

std::string with_error(std::optional<double> value, const interval& error) {
  return estimate_text(value, error) +
         (value && error.half_width ? " ± " + estimate_text(error.half_width, error) : "");
}

std::string percent_text(double share) {
  return fmt::format("{:.4g}%", 100 * share);
}

} // namespace tokenwarp::cli
