#include "runtime/transport/keys.hpp"

#include "model/base/errors.hpp"
#include "model/base/file_errors.hpp"
#include "runtime/checkpoint/sealed_file.hpp"

#include <fmt/core.h>
#include <zmq.h>

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <iomanip>
#include <utility>

namespace tokenwarp {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t key_characters = 40;
using key_text = std::array<char, key_characters + 1>;

std::string secret_file(key_role role) {
  return name_of(role) + ".secret";
}

std::string public_file(key_role role) {
  return name_of(role) + ".public";
}

/// The name and the key of each file.
using key_files = std::vector<std::pair<std::string, std::string>>;

void require_absent(const fs::path& path) {
  std::error_code error;
  if (fs::symlink_status(path, error).type() == fs::file_type::not_found)
    return;
  throw model_error(error ? cannot_write(path.string(), error.value())
                          : path.string() + " exists, and keys are never overwritten; name a new folder");
}

fs::path temporary_of(fs::path path) {
  return path += ".tmp";
}

/// Replaces what a process that was killed has left under that name.
void write_temporary(const fs::path& path, const std::string& text) {
  const std::string key = text + '\n';
  const fs::path temporary = temporary_of(path);
  ::unlink(temporary.c_str());
  const int file = ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  const bool is_written =
      file >= 0 && ::write(file, key.data(), key.size()) == std::ssize(key) && ::fsync(file) == 0;
  const int error = errno;
  if (file >= 0)
    ::close(file);
  if (!is_written)
    throw model_error(cannot_write(path.string(), error));
}

std::string read_key(const fs::path& folder, const std::string& file, key_role reader) {
  const fs::path path = folder / file;
  std::ifstream in{path};
  if (!in) {
    const std::string reason = std::generic_category().message(errno);
    std::string needed;
    for (const std::string& name : key_files_of(reader))
      needed.append(needed.empty() ? "" : ", ").append(name);
    throw model_error(fmt::format("{}: cannot read: {}; a {} needs these files of `tokenwarp keygen`: {}",
                                  path.string(), reason, name_of(reader), needed));
  }
  std::string key;
  in >> std::setw(key_characters + 1) >> key;
  std::array<std::uint8_t, 32> decoded{};
  // zmq_z85_decode looks characters up in a table, and not every release checks their range.
  const auto is_visible = [](char each) { return each > ' ' && each <= '~'; };
  if (key.size() != key_characters || !std::all_of(key.begin(), key.end(), is_visible) ||
      zmq_z85_decode(decoded.data(), key.c_str()) == nullptr)
    throw model_error(path.string() + " is not a key that this release's `tokenwarp keygen` writes; copy it "
                                      "again, or use the release that made it");
  return key;
}

void require_curve() {
  if (zmq_has("curve") == 0)
    throw model_error("keys need a ZeroMQ library that was built with CURVE");
}

std::string public_half(const std::string& secret_key) {
  key_text derived{};
  if (zmq_curve_public(derived.data(), secret_key.c_str()) != 0)
    throw model_error(std::string{"cannot derive a public key: "} + zmq_strerror(errno));
  return derived.data();
}

std::string read_or_derive_key(const fs::path& folder, const std::string& file, key_role reader) {
  const fs::path secret = fs::path{file}.replace_extension("secret");
  std::error_code ignored;
  if (!fs::exists(folder / file, ignored) && fs::exists(folder / secret, ignored))
    return public_half(read_key(folder, secret, reader));
  return read_key(folder, file, reader);
}

/// Half a set would not match the keys that are there, so none gets its name before all are on disk.
void write_keys(const fs::path& folder, const key_files& files) {
  std::error_code error;
  if (fs::create_directories(folder, error))
    fs::permissions(folder, fs::perms::owner_all, error);
  if (error)
    throw model_error(fmt::format("{}: cannot use it as a folder: {}", folder.string(), error.message()));
  const folder_lock lock{folder};
  for (const auto& [file, key] : files)
    require_absent(folder / file);
  try {
    for (const auto& [file, key] : files)
      write_temporary(folder / file, key);
    for (const auto& [file, key] : files)
      if (fs::rename(temporary_of(folder / file), folder / file, error); error)
        throw model_error(cannot_write((folder / file).string(), error.value()));
  } catch (const model_error&) {
    for (const auto& [file, key] : files) {
      fs::remove(temporary_of(folder / file), error);
      fs::remove(folder / file, error);
    }
    throw;
  }
}

} // namespace

std::string name_of(key_role role) {
  constexpr std::array names = {"coordinator", "node", "client"};
  return names[static_cast<std::size_t>(role)];
}

void generate_keys(const fs::path& folder) {
  require_curve();
  key_files files;
  for (const key_role role : every_key_role) {
    key_text public_key{};
    key_text secret_key{};
    if (zmq_curve_keypair(public_key.data(), secret_key.data()) != 0)
      throw model_error(std::string{"cannot make a key: "} + zmq_strerror(errno));
    files.emplace_back(secret_file(role), secret_key.data());
    files.emplace_back(public_file(role), public_key.data());
  }
  write_keys(folder, files);
}

void extract_keys(const fs::path& set, key_role role, const fs::path& folder) {
  require_curve();
  key_files missing;
  for (const std::string& file : key_files_of(role)) {
    const std::string key = read_or_derive_key(set, file, role);
    std::error_code ignored;
    if (!fs::exists(folder / file, ignored) || read_key(folder, file, role) != key)
      missing.emplace_back(file, key);
  }
  write_keys(folder, missing);
}

std::vector<std::string> key_files_of(key_role role) {
  if (role == key_role::coordinator)
    return {secret_file(role), public_file(key_role::node), public_file(key_role::client)};
  return {secret_file(role), public_file(key_role::coordinator)};
}

key_ring load_keys(const fs::path& folder, key_role role) {
  require_curve();
  key_ring keys;
  keys.secret_key = read_key(folder, secret_file(role), role);
  keys.public_key = public_half(keys.secret_key);
  if (role == key_role::coordinator) {
    keys.coordinator_key = keys.public_key;
    for (const key_role caller : {key_role::node, key_role::client})
      keys.admitted.push_back({read_key(folder, public_file(caller), role), caller});
    return keys;
  }
  keys.coordinator_key = read_key(folder, public_file(key_role::coordinator), role);
  if (role == key_role::node)
    keys.admitted.push_back({keys.public_key, role});
  return keys;
}

} // namespace tokenwarp
