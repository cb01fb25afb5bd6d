#pragma once

#include "model/base/errors.hpp"

#include <string>

namespace tokenwarp::cli {

/// An output did not get all that was meant for it.
class write_error : public run_error {
public:
  using run_error::run_error;
};

/// Throws `write_error` for a full disk or a closed pipe, and `model_error` for a path that is at fault.
[[noreturn]] void refuse_output(const std::string& name, int error);

/// Throws as `refuse_output` does if it is already plain that a write to `descriptor` would fail.
void require_writable(const std::string& name, int descriptor);

/// The same for new files in `folder`.
void require_writable_folder(const std::string& folder);

/// The same for standard output. Call it before long work.
void require_standard_output();

/// Whether standard output is a pipe that nobody reads any more.
bool reader_has_left();

/// Takes the numbers of closed standard streams, or the first file that is opened would get the result.
void occupy_closed_streams();

} // namespace tokenwarp::cli
