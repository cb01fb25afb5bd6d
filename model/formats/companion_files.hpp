#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace tokenwarp {

/// The other files that loading a model reads: imports, samples, a `.def`, a scenario. Each is read from disk
/// once and kept, so that it can travel with the model; where it arrives, no disk is looked at.
/// Copies share what they keep, and any thread may ask.
class companion_files {
public:
  struct entry {
    std::string key;
    std::string bytes;
  };

  /// Has no file, and reads none.
  companion_files() = default;

  /// Has these files, and reads no others. For a file beside the model, the key is its path from there.
  explicit companion_files(std::vector<entry> kept);

  /// Reads the files as they are asked for.
  static companion_files on_disk(const std::string& model_path);

  /// The bytes of the file at `path` from the model's folder, in any letter case; null if there is none.
  /// Throws `model_error` if it cannot be read.
  [[nodiscard]] const std::string* beside(std::string_view path) const;

  /// The same for a path from the working directory, as a flag gives it.
  [[nodiscard]] const std::string* named(std::string_view path) const;

  /// Those that were found so far, in the order of their keys.
  [[nodiscard]] std::vector<const entry*> all() const;

  /// Where on disk they were found.
  [[nodiscard]] std::vector<std::string> paths_read() const;

private:
  struct shelf;

  [[nodiscard]] const std::string* find(const std::string& key, const std::string& path) const;

  std::shared_ptr<shelf> shelf_;
};

} // namespace tokenwarp
