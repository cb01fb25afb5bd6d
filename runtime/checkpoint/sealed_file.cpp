#include "runtime/checkpoint/sealed_file.hpp"

#include "model/base/file_errors.hpp"

#include <fmt/core.h>
#include <xxhash.h>
#include <zstd.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <memory>
#include <optional>
#include <thread>

namespace tokenwarp {
namespace {

namespace fs = std::filesystem;

using name_field = std::array<char, 16>;

constexpr std::array<char, 8> sealed_magic = {'T', 'O', 'K', 'N', 'W', 'A', 'R', 'P'};
constexpr std::size_t chunk_bytes = std::size_t{1} << 17;
/// The fastest of the ordinary levels: a run may be waiting.
constexpr int compression_level = 1;

struct sealed_header {
  std::array<char, 8> magic{};
  /// Of all that follows it.
  std::uint64_t checksum = 0;
  name_field kind{};
  std::uint64_t version = 0;
};

constexpr std::size_t checked_from = offsetof(sealed_header, kind);

name_field to_field(std::string_view name) {
  name_field field{};
  name.copy(field.data(), field.size());
  return field;
}

std::uint64_t checksum_of(std::string_view file) {
  return XXH3_64bits(file.data() + checked_from, file.size() - checked_from);
}

[[noreturn]] void fail(const fs::path& path, std::string_view action, int error) {
  if (action == "write")
    throw run_error(cannot_write(path.string(), error));
  throw run_error(
      fmt::format("{}: cannot {}: {}", path.string(), action, std::generic_category().message(error)));
}

/// Failures are reported under `shown`, since a temporary's name means nothing to the user.
class open_file {
public:
  open_file(const fs::path& path, int flags, const fs::path& shown)
      : shown_(shown), action_((flags & O_WRONLY) != 0 ? "write" : "read"),
        descriptor_(::open(path.c_str(), flags | O_CLOEXEC, 0666)) {
    if (descriptor_ < 0)
      fail(shown_, action_, errno);
  }
  open_file(const open_file&) = delete;
  open_file& operator=(const open_file&) = delete;
  ~open_file() { ::close(descriptor_); }

  void write(std::string_view bytes) const {
    while (!bytes.empty())
      bytes.remove_prefix(moved(::write(descriptor_, bytes.data(), bytes.size())));
  }

  [[nodiscard]] std::string read() const {
    std::string bytes;
    std::string chunk(chunk_bytes, '\0');
    while (const ssize_t count = ::read(descriptor_, chunk.data(), chunk.size()))
      bytes.append(chunk, 0, moved(count));
    return bytes;
  }

  void sync() const {
    // Some file systems cannot sync a folder.
    if (::fsync(descriptor_) != 0 && errno != EINVAL)
      fail(shown_, "write", errno);
  }

private:
  [[nodiscard]] std::size_t moved(ssize_t count) const {
    if (count < 0 && errno != EINTR)
      fail(shown_, action_, errno);
    return count < 0 ? 0 : static_cast<std::size_t>(count);
  }

  const fs::path& shown_;
  std::string_view action_;
  int descriptor_;
};

std::string seal(file_kind kind, std::string_view content) {
  const std::size_t room = ZSTD_compressBound(content.size());
  // Left uninitialised, the part that compression saves is never touched.
  const auto packed = std::make_unique_for_overwrite<char[]>(room);
  const std::size_t size =
      ZSTD_compress(packed.get(), room, content.data(), content.size(), compression_level);
  if (ZSTD_isError(size) != 0)
    throw run_error(fmt::format("cannot compress a {}: {}", kind.name, ZSTD_getErrorName(size)));
  const sealed_header header{.magic = sealed_magic, .kind = to_field(kind.name), .version = kind.version};
  std::string file(reinterpret_cast<const char*>(&header), sizeof header);
  file.append(packed.get(), size);
  const std::uint64_t checksum = checksum_of(file);
  std::memcpy(file.data() + offsetof(sealed_header, checksum), &checksum, sizeof checksum);
  return file;
}

/// Grows with what really comes out, whatever size the frame claims.
std::optional<std::string> expand(std::string_view packed) {
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context{ZSTD_createDCtx(), ZSTD_freeDCtx};
  if (!context)
    throw std::bad_alloc{};
  std::string content;
  std::string chunk(chunk_bytes, '\0');
  ZSTD_inBuffer in{packed.data(), packed.size(), 0};
  while (true) {
    ZSTD_outBuffer out{chunk.data(), chunk.size(), 0};
    const std::size_t missing = ZSTD_decompressStream(context.get(), &out, &in);
    content.append(chunk, 0, out.pos);
    if (missing == 0)
      return content;
    if (ZSTD_isError(missing) != 0 || (in.pos == in.size && out.pos < out.size))
      return std::nullopt;
  }
}

} // namespace

void write_sealed_file(const fs::path& path, file_kind kind, std::string_view content,
                       const fs::path& keep_old_as) {
  const fs::path temporary = fs::path{path} += ".tmp";
  try {
    const open_file file{temporary, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW, path};
    file.write(seal(kind, content));
    file.sync();
    if (!keep_old_as.empty() && ::rename(path.c_str(), keep_old_as.c_str()) != 0 && errno != ENOENT)
      fail(keep_old_as, "write", errno);
    if (::rename(temporary.c_str(), path.c_str()) != 0)
      fail(path, "write", errno);
  } catch (const run_error&) {
    ::unlink(temporary.c_str());
    throw;
  }
  open_file{path.has_parent_path() ? path.parent_path() : ".", O_RDONLY | O_DIRECTORY, path}.sync();
}

std::string read_sealed_file(const fs::path& path, file_kind kind) {
  return read_versioned_file(path, kind).content;
}

versioned_content read_versioned_file(const fs::path& path, file_kind kind) {
  const auto damaged = [&](std::string_view how) {
    return damaged_file(fmt::format("{} is damaged: {}", path.string(), how));
  };
  const std::string file = open_file{path, O_RDONLY, path}.read();
  sealed_header header;
  if (file.size() < sizeof header)
    throw damaged("it is cut short");
  std::memcpy(&header, file.data(), sizeof header);
  if (header.magic == sealed_magic && header.checksum != checksum_of(file))
    throw damaged("its checksum does not match");
  if (header.magic != sealed_magic || header.kind != to_field(kind.name))
    throw damaged(fmt::format("it is not a {} file", kind.name));
  if (header.version == 0)
    throw damaged("it has no version");
  if (header.version > kind.version)
    throw later_version(fmt::format("{} has format version {}, and this program reads up to version {}; use "
                                    "the release of tokenwarp that wrote it, or a later one",
                                    path.string(), header.version, kind.version));
  std::optional<std::string> content = expand(std::string_view{file}.substr(sizeof header));
  if (!content)
    throw damaged("it cannot be decompressed");
  return {std::move(*content), header.version};
}

folder_lock::folder_lock(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (!error && (descriptor_ = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) < 0)
    error.assign(errno, std::generic_category());
  if (error)
    throw model_error(fmt::format("{}: cannot use it as a folder: {}", folder.string(), error.message()));
  // A process that was just killed takes a moment to let go. A file system without locks goes unguarded.
  for (int tries = 0; ::flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK; ++tries) {
    if (tries == 40) {
      ::close(descriptor_);
      throw model_error(folder.string() + " is in use by another tokenwarp; stop it, or name another folder");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds{50});
  }
}

folder_lock::~folder_lock() {
  ::close(descriptor_);
}

} // namespace tokenwarp
