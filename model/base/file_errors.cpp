#include "model/base/file_errors.hpp"

#include "model/base/suggestion.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <filesystem>
#include <system_error>

namespace tokenwarp {
namespace {

std::string_view write_advice(int error) {
  switch (error) {
  case ENOENT:
    return "make its folder first, or correct the path";
  case ENOTDIR:
    return "a part of the path is not a folder";
  case EISDIR:
    return "name a file, not a folder";
  case EACCES:
  case EPERM:
    return "change the permissions, or write elsewhere";
  case ENOSPC:
  case EDQUOT:
    return "make room, or write to another disk";
  case EFBIG:
    return "raise the limit on the size of files (`ulimit -f`), or write less";
  case EPIPE:
    return "its reader left before the end, so write to a file if you need all of it";
  case EBADF:
    return "it is not open for writing, so redirect it to a file or to /dev/null";
  default:
    return "write elsewhere";
  }
}

std::string search_advice(const std::filesystem::path& path) {
  if (path == "-")
    return "to read standard input, name /dev/stdin";
  std::error_code failed;
  const std::string name = path.filename();
  suggestion nearest(name);
  std::filesystem::directory_iterator entry(path.has_parent_path() ? path.parent_path() : ".", failed);
  for (; !failed && entry != std::filesystem::directory_iterator(); entry.increment(failed)) {
    if (entry->path().stem() == name)
      return fmt::format("did you mean `{}`?", entry->path().filename().string());
    if (entry->path().filename() != name)
      nearest.consider(entry->path().filename().string());
  }
  if (!nearest.hint().empty())
    return nearest.hint();
  return path.is_absolute()
             ? "check the path"
             : "check the path, which starts at " + std::filesystem::current_path(failed).string();
}

} // namespace

std::string cannot_write(std::string_view name, int error) {
  return fmt::format("{}: cannot write: {}; {}", name, std::generic_category().message(error),
                     write_advice(error));
}

std::string no_such_file(const std::string& path) {
  return fmt::format("{}: no such file; {}", path.empty() ? "``" : path, search_advice(path));
}

} // namespace tokenwarp
