#include "runtime/checkpoint/checkpoint_folder.hpp"

#include "runtime/checkpoint/snapshot_bytes.hpp"

namespace tokenwarp {
namespace {

namespace fs = std::filesystem;

/// Raise the version when the layout here or of a unit's state changes, or what a seed leads to.
constexpr file_kind checkpoint_kind{"checkpoint", 2};
constexpr const char* newest_name = "checkpoint";
constexpr const char* previous_name = "checkpoint.previous";

void write_texts(byte_writer& out, const std::vector<std::string>& texts) {
  out.number(texts.size());
  for (const std::string& text : texts)
    out.text(text);
}

std::vector<std::string> read_texts(byte_reader& in) {
  std::vector<std::string> texts(in.count(sizeof(word)));
  for (std::string& text : texts)
    text = in.text();
  return texts;
}

void write_fingerprint(byte_writer& out, const run_fingerprint& run) {
  out.number(run.model_hash);
  write_texts(out, run.settings);
  write_texts(out, run.measures);
  out.text(run.net_name);
  out.number(run.seed);
  out.number(run.replication);
  out.number(run.max_instant_firings);
}

run_fingerprint read_fingerprint(byte_reader& in) {
  return {.model_hash = in.number(),
          .settings = read_texts(in),
          .measures = read_texts(in),
          .net_name = std::string{in.text()},
          .seed = in.number(),
          .replication = in.number(),
          .max_instant_firings = static_cast<std::uint32_t>(in.number())};
}

/// Throws `damaged_file` if an older one may do, else `model_error`.
saved_run read_checkpoint(const fs::path& path, const run_fingerprint& wanted) {
  std::string content;
  try {
    versioned_content file = read_versioned_file(path, checkpoint_kind);
    content = std::move(file.content);
    // Version 1 lacks only the last list, that of the statistics.
    if (file.version == 1)
      content.append(sizeof(word), '\0');
  } catch (const damaged_file&) {
    throw;
  } catch (const run_error& error) {
    throw model_error(error.what());
  }
  try {
    byte_reader in{content};
    if (const std::optional<std::string> difference = difference_of(read_fingerprint(in), wanted))
      throw model_error(path.string() + " was made " + *difference +
                        "; resume with the same model and flags, or start afresh in another folder");
    saved_run saved;
    saved.so_far = {.horizon = static_cast<ticks>(in.number()), .trace_length = in.number()};
    saved.state = snapshot_from_bytes(in.rest());
    return saved;
  } catch (const run_error& error) {
    throw damaged_file(path.string() + " is damaged: " + error.what());
  }
}

bool is_there(const fs::path& path) {
  std::error_code unknown;
  return fs::exists(path, unknown);
}

} // namespace

checkpoint_folder::checkpoint_folder(fs::path folder, run_fingerprint run)
    : folder_(std::move(folder)), run_(std::move(run)) {}

bool checkpoint_folder::holds_checkpoint() const {
  return is_there(folder_ / newest_name) || is_there(folder_ / previous_name);
}

std::optional<saved_run> checkpoint_folder::load() {
  std::string damage;
  for (const char* name : {newest_name, previous_name}) {
    if (!is_there(folder_ / name))
      continue;
    try {
      saved_run saved = read_checkpoint(folder_ / name, run_);
      if (!damage.empty())
        saved.warning = damage + "going on from the checkpoint before it";
      return saved;
    } catch (const damaged_file& error) {
      damage.append(error.what()).append("; ");
      newest_is_damaged_ = true;
    }
  }
  if (!damage.empty())
    throw model_error(damage + "no sound checkpoint is left, so delete the folder and start afresh");
  return std::nullopt;
}

void checkpoint_folder::save(const snapshot& state, const run_so_far& so_far) {
  byte_writer out;
  write_fingerprint(out, run_);
  out.number(static_cast<word>(so_far.horizon));
  out.number(so_far.trace_length);
  write_snapshot(out, state);
  std::error_code shows_when_writing;
  fs::create_directories(folder_, shows_when_writing);
  write_sealed_file(folder_ / newest_name, checkpoint_kind, out.finish(),
                    newest_is_damaged_ ? fs::path{} : folder_ / previous_name);
  newest_is_damaged_ = false;
}

void checkpoint_folder::remove() {
  std::error_code ignored;
  for (const char* name : {previous_name, newest_name, "checkpoint.tmp"})
    fs::remove(folder_ / name, ignored);
  fs::remove(folder_, ignored);
}

} // namespace tokenwarp
