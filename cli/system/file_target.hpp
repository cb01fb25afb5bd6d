#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace tokenwarp::cli {

/// Where the path of an output leads: to a file, which is replaced whole, or to a stream (a pipe, a device or
/// a descriptor of this process), which is written as it goes.
class file_target {
public:
  /// Throws as `refuse_output` does if it is a file that could not be replaced, and `model_error` for "-".
  explicit file_target(std::string path);

  /// As the user wrote it.
  [[nodiscard]] const std::string& path() const { return path_; }

  [[nodiscard]] bool is_stream() const { return is_stream_; }

  /// Returns a new descriptor. Throws as `refuse_output` does.
  [[nodiscard]] int open_stream() const;

  /// At the end of all symbolic links. It need not exist.
  [[nodiscard]] const std::filesystem::path& file() const { return file_; }

  /// Gives the file's successor its mode and, as far as that is allowed, its owner.
  void pass_rights_to(int descriptor) const;

  /// Renames `whole`. If that throws `write_error`, it stays, and the message says where.
  void replace_with(const std::filesystem::path& whole) const;

private:
  void require_replaceable() const;

  std::string path_;
  std::filesystem::path file_;
  bool is_stream_ = false;
  /// The descriptor of this process that the path stands for, or -1.
  int inherited_ = -1;
};

/// Throws `model_error` if the two paths name one file. `what` is the flag or argument that gave `path`.
void refuse_same_file(std::string_view what, const std::string& path, const std::string& other,
                      std::string_view other_role);

} // namespace tokenwarp::cli
