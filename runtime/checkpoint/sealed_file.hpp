#pragma once

#include "model/base/errors.hpp"

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace tokenwarp {

/// What a sealed file holds, so that none is taken for another, or read by a program that would misread it.
struct file_kind {
  /// At most 16 bytes, such as "checkpoint".
  std::string_view name;
  /// The one that is written. Every earlier one must still be read.
  std::uint32_t version = 1;
};

/// The file is cut short, altered or of another kind. An older copy may still be good.
class damaged_file : public run_error {
public:
  using run_error::run_error;
};

/// A later release wrote the file. It is sound, so nothing may replace it or go on without it.
class later_version : public model_error {
public:
  using model_error::model_error;
};

/// Compresses `content` and adds a checksum. After a crash at any point, `path` is the old file or the new.
/// If `keep_old_as` is given, the old file gets that name once the new one is on disk; a crash may then leave
/// only that. Throws `run_error`, for instance on a full disk, and then leaves the old file as it was.
void write_sealed_file(const std::filesystem::path& path, file_kind kind, std::string_view content,
                       const std::filesystem::path& keep_old_as = {});

/// Throws `damaged_file`, `later_version`, or `run_error` if the file cannot be read.
std::string read_sealed_file(const std::filesystem::path& path, file_kind kind);

struct versioned_content {
  std::string content;
  std::uint64_t version = 0;
};

/// The same, for a reader that must know which of its versions it has got.
versioned_content read_versioned_file(const std::filesystem::path& path, file_kind kind);

/// Keeps other processes out of a folder for as long as it exists, or its process lives.
class folder_lock {
public:
  /// Makes the folder if need be. Throws `model_error` if that fails, or if it is in use.
  explicit folder_lock(const std::filesystem::path& folder);
  folder_lock(const folder_lock&) = delete;
  folder_lock& operator=(const folder_lock&) = delete;
  ~folder_lock();

private:
  int descriptor_ = -1;
};

} // namespace tokenwarp
