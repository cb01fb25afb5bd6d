#pragma once

namespace tokenwarp::cli {

/// While one exists, SIGINT and SIGTERM are only noted, so that a run can end its threads and nodes in
/// order. Another, a second or more after the first, ends the process at once.
class interrupt_watch {
public:
  interrupt_watch();
  ~interrupt_watch();

  interrupt_watch(const interrupt_watch&) = delete;
  interrupt_watch& operator=(const interrupt_watch&) = delete;

  /// From any thread.
  [[nodiscard]] bool raised() const;
};

} // namespace tokenwarp::cli
