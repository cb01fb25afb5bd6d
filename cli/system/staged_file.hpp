#pragma once

#include "cli/system/file_target.hpp"
#include "cli/system/output.hpp"

namespace tokenwarp::cli {

/// A file that replaces its namesake only once it is whole. Until then it has no name, so not even `kill -9`
/// leaves anything behind; where the file system cannot do that, it has a hidden one. A stream is written
/// directly.
class staged_file {
public:
  /// Throws as `refuse_output` does.
  explicit staged_file(const std::string& path);

  staged_file(const staged_file&) = delete;
  staged_file& operator=(const staged_file&) = delete;

  /// Removes what was not committed.
  ~staged_file();

  output& out() { return out_; }

  /// Where scratch files that belong to it may go.
  [[nodiscard]] std::string folder() const;

  /// Throws `write_error`.
  void commit();

private:
  int open_stage();

  file_target target_;
  /// Empty while it has none.
  std::filesystem::path hidden_name_;
  output out_;
};

} // namespace tokenwarp::cli
