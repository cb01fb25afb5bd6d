#include "cli/system/output.hpp"

#include "model/base/file_errors.hpp"

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

namespace tokenwarp::cli {
namespace {

/// Returns `errno`, or 0.
int write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const auto written = ::write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {
      // The parent process may have left the descriptor non-blocking.
      pollfd room{.fd = descriptor, .events = POLLOUT, .revents = 0};
      ::poll(&room, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

} // namespace

output::~output() {
  close();
}

void output::check() {
  flush();
  if (failed())
    throw write_error(cannot_write(name_, error_));
}

std::uint64_t output::make_durable() {
  flush();
  struct stat file{};
  if (!failed() && (::fdatasync(descriptor_) != 0 || ::fstat(descriptor_, &file) != 0))
    error_ = errno;
  check();
  return static_cast<std::uint64_t>(file.st_size);
}

void output::finish() {
  close();
  check();
}

void output::flush() {
  if (!failed())
    error_ = write_all(descriptor_, buffer_);
  buffer_.clear();
}

void output::close() {
  flush();
  if (descriptor_ == standard_output || descriptor_ < 0)
    return;
  if (::close(descriptor_) != 0 && !failed())
    error_ = errno;
  descriptor_ = -1;
}

void write_to_stderr(std::string_view text) {
  write_all(STDERR_FILENO, text);
}

} // namespace tokenwarp::cli
