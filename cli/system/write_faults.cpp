#include "cli/system/write_faults.hpp"

#include "model/base/file_errors.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>

namespace tokenwarp::cli {
namespace {

/// The fault that the first byte of a new file on that disk would meet, or 0.
int first_byte_fault(const struct statvfs& disk) {
  rlimit most_bytes{};
  if (::getrlimit(RLIMIT_FSIZE, &most_bytes) == 0 && most_bytes.rlim_cur == 0)
    return EFBIG;
  // Some file systems count no blocks, and root may use the reserve.
  return disk.f_blocks > 0 && (::geteuid() == 0 ? disk.f_bfree : disk.f_bavail) == 0 ? ENOSPC : 0;
}

bool is_hung_up(int descriptor) {
  pollfd state{.fd = descriptor, .events = 0, .revents = 0};
  return ::poll(&state, 1, 0) > 0;
}

/// A value of `errno`, or 0.
int foreseen_fault(int descriptor) {
  struct stat file{};
  if (::fstat(descriptor, &file) != 0 || (::fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY)
    return EBADF;
  if (S_ISREG(file.st_mode)) {
    struct statvfs disk{};
    return file.st_size == 0 && ::fstatvfs(descriptor, &disk) == 0 ? first_byte_fault(disk) : 0;
  }
  if (S_ISCHR(file.st_mode) && ::isatty(descriptor) == 0)
    return ::write(descriptor, "", 0) < 0 && errno == ENOSPC ? ENOSPC : 0;
  return is_hung_up(descriptor) ? EPIPE : 0;
}

} // namespace

void refuse_output(const std::string& name, int error) {
  if (error == ENOSPC || error == EDQUOT || error == EFBIG || error == EPIPE || error == EBADF)
    throw write_error(cannot_write(name, error));
  throw model_error(cannot_write(name, error));
}

void require_writable(const std::string& name, int descriptor) {
  if (const int fault = foreseen_fault(descriptor))
    refuse_output(name, fault);
}

void require_writable_folder(const std::string& folder) {
  struct statvfs disk{};
  if (::access(folder.c_str(), W_OK | X_OK) != 0 || ::statvfs(folder.c_str(), &disk) != 0)
    refuse_output(folder, errno);
  if (const int fault = first_byte_fault(disk))
    refuse_output(folder, fault);
}

void require_standard_output() {
  require_writable("standard output", STDOUT_FILENO);
}

bool reader_has_left() {
  return is_hung_up(STDOUT_FILENO);
}

void occupy_closed_streams() {
  // Each gets the lowest free number. Being read-only, it refuses writes as a closed stream does.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    if (::fcntl(stream, F_GETFD) < 0)
      ::open("/dev/null", O_RDONLY);
}

} // namespace tokenwarp::cli
