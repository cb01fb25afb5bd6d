#include "cli/system/output.hpp"

#include <fmt/core.h>

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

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

bool is_standard_output(const std::string& path) {
  struct stat file{};
  struct stat standard{};
  return ::stat(path.c_str(), &file) == 0 && ::fstat(STDOUT_FILENO, &standard) == 0 &&
         file.st_dev == standard.st_dev && file.st_ino == standard.st_ino;
}

int open_for_writing(const std::string& path, std::uint64_t kept_bytes) {
  if (kept_bytes > 0)
    return ::truncate(path.c_str(), static_cast<off_t>(kept_bytes)) == 0
               ? ::open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC)
               : -1;
  // Opened a second time, the file would have two positions, and one text would overwrite the other.
  if (is_standard_output(path))
    return ::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
  return ::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
}

std::string cannot_write(const std::string& name, int error) {
  return fmt::format("{}: cannot write: {}", name, std::generic_category().message(error));
}

} // namespace

output::output(const std::string& path, std::uint64_t kept_bytes)
    : name_(path), descriptor_(open_for_writing(path, kept_bytes)) {
  if (descriptor_ < 0)
    throw model_error(cannot_write(name_, errno));
}

output::~output() {
  close();
}

std::uint64_t output::make_durable() {
  flush();
  struct stat file{};
  if (!failed() && (::fdatasync(descriptor_) != 0 || ::fstat(descriptor_, &file) != 0))
    error_ = errno;
  if (failed())
    throw run_error(cannot_write(name_, error_));
  return static_cast<std::uint64_t>(file.st_size);
}

void output::finish() {
  close();
  if (error_ == EPIPE && descriptor_ == standard_output)
    throw pipe_closed(cannot_write(name_, error_));
  if (failed())
    throw run_error(cannot_write(name_, error_));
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
