#include "model/base/file_errors.hpp"

#include <fmt/core.h>

#include <cerrno>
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

} // namespace

std::string cannot_write(std::string_view name, int error) {
  return fmt::format("{}: cannot write: {}; {}", name, std::generic_category().message(error),
                     write_advice(error));
}

} // namespace tokenwarp
