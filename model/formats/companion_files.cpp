#include "model/formats/companion_files.hpp"

#include "model/base/limit.hpp"
#include "model/formats/decode.hpp"
#include "model/formats/file_size.hpp"
#include "model/formats/open.hpp"

#include <filesystem>
#include <map>
#include <mutex>
#include <optional>

namespace tokenwarp {
namespace {

/// Empty if there is no such file. One that came from Windows may be named in another letter case.
std::filesystem::path in_any_letter_case(const std::filesystem::path& wanted) {
  std::error_code no_answer;
  if (std::filesystem::exists(wanted, no_answer))
    return wanted;
  const std::string name = formats::lower_case(wanted.filename().string());
  std::filesystem::path found;
  std::filesystem::directory_iterator next(wanted.has_parent_path() ? wanted.parent_path() : ".", no_answer);
  for (; next != std::filesystem::directory_iterator(); next.increment(no_answer))
    if (formats::lower_case(next->path().filename().string()) == name &&
        (found.empty() || next->path() < found))
      found = next->path();
  return found;
}

} // namespace

struct companion_files::shelf {
  std::mutex lock;
  std::map<std::string, entry> entries;
  std::vector<std::string> paths_read;
  std::uint64_t bytes_read = 0;
  /// The model's, if the disk may be read.
  std::optional<std::filesystem::path> folder;
};

companion_files::companion_files(std::vector<entry> kept) : shelf_(std::make_shared<shelf>()) {
  for (entry& file : kept) {
    const std::string key = file.key;
    shelf_->entries[key] = std::move(file);
  }
}

companion_files companion_files::on_disk(const std::string& model_path) {
  companion_files files{std::vector<entry>()};
  files.shelf_->folder = std::filesystem::path(model_path).parent_path();
  return files;
}

const std::string* companion_files::beside(std::string_view path) const {
  return find(std::string(path), shelf_ && shelf_->folder ? (*shelf_->folder / path).string() : "");
}

const std::string* companion_files::named(std::string_view path) const {
  // No path holds a null.
  return find('\0' + std::string(path), std::string(path));
}

const std::string* companion_files::find(const std::string& key, const std::string& path) const {
  if (!shelf_)
    return nullptr;
  const std::scoped_lock held(shelf_->lock);
  if (const auto kept = shelf_->entries.find(key); kept != shelf_->entries.end())
    return &kept->second.bytes;
  const std::filesystem::path found = shelf_->folder ? in_any_letter_case(path) : "";
  if (found.empty())
    return nullptr;
  std::string bytes = read_model_file(found.string(), limits_in_force).bytes;
  formats::check_file_size(found.string(), shelf_->bytes_read + bytes.size(), limits_in_force,
                           "with this one, the files that the model reads are");
  shelf_->bytes_read += bytes.size();
  shelf_->paths_read.push_back(found.string());
  return &shelf_->entries.emplace(key, entry{key, std::move(bytes)}).first->second.bytes;
}

std::vector<const companion_files::entry*> companion_files::all() const {
  std::vector<const entry*> files;
  if (!shelf_)
    return files;
  const std::scoped_lock held(shelf_->lock);
  files.reserve(shelf_->entries.size());
  for (const auto& [key, file] : shelf_->entries)
    files.push_back(&file);
  return files;
}

std::vector<std::string> companion_files::paths_read() const {
  if (!shelf_)
    return {};
  const std::scoped_lock held(shelf_->lock);
  return shelf_->paths_read;
}

} // namespace tokenwarp
