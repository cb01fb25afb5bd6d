#pragma once

#include <sys/resource.h>

namespace tokenwarp::cli {

/// Raises the limit on open files as far as this process may. It often starts at 1,024, a node needs three
/// for each peer, and a ZeroMQ listener that has none left ignores its callers without a word.
inline void allow_many_open_files() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
    return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

} // namespace tokenwarp::cli
