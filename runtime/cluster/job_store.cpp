#include "runtime/cluster/job_store.hpp"

#include "model/base/file_errors.hpp"
#include "runtime/cluster/job_queue.hpp"
#include "runtime/transport/wire.hpp"

#include <unistd.h>

namespace tokenwarp {
namespace {

namespace fs = std::filesystem;

constexpr file_kind spec_file{"job spec", 2};
constexpr file_kind record_file{"job record", 2};

/// For a job whose own number is lost.
constexpr std::uint64_t end_of_queue = std::uint64_t{1} << 62;

/// Throws `damaged_file` at whatever is missing or malformed.
template <class Decode>
auto read_job_file(const fs::path& path, file_kind kind, Decode decode) {
  if (!fs::exists(path))
    throw damaged_file(path.string() + " is missing");
  const std::string content = read_sealed_file(path, kind);
  try {
    return decode(content);
  } catch (const run_error&) {
    throw damaged_file(path.string() + " is damaged: its content is malformed");
  }
}

} // namespace

job_store::job_store(const fs::path& folder) : lock_(folder), jobs_(folder / "jobs") {
  std::error_code error;
  fs::create_directories(jobs_, error);
  if (!error && ::access(jobs_.c_str(), R_OK | W_OK | X_OK) != 0)
    error.assign(errno, std::generic_category());
  if (error)
    throw model_error(jobs_.string() + ": cannot write: " + error.message() +
                      "; give --state a folder that this user can write to");
}

std::vector<stored_job> job_store::load() {
  std::vector<stored_job> all;
  for (const fs::directory_entry& entry : fs::directory_iterator{jobs_})
    if (const std::string id = entry.path().filename(); is_job_id(id))
      if (std::optional<stored_job> job = load_job(id))
        all.push_back(std::move(*job));
  return all;
}

std::optional<stored_job> job_store::load_job(const std::string& id) {
  // The record is written last, so without one no client was told of the job.
  if (!fs::exists(jobs_ / id / "record"))
    return std::nullopt;
  stored_job job{nullptr, nullptr, {end_of_queue, {}, {}}};
  try {
    job.record = read_job_file(jobs_ / id / "record", record_file, decode_record);
  } catch (const damaged_file& damage) {
    log_warning(std::string{damage.what()} + "; job " + id + " is queued again");
  }
  job_status& status = job.record.status;
  status.id = id;
  try {
    // So that a file of a later version is found before any is written.
    if (!has_ended(status.state))
      status.model = fetch(status).spec->file.name;
  } catch (const damaged_file& damage) {
    status.state = job_state::failed;
    job.record.result.failure = {std::string{damage.what()} + "; submit the job again", false};
    log_error("job " + id + ": " + job.record.result.failure.message);
  }
  job.unload();
  return job;
}

stored_job job_store::fetch(const job_status& job) {
  stored_job whole;
  whole.spec =
      std::make_shared<const job_spec>(read_job_file(jobs_ / job.id / "spec", spec_file, decode_spec));
  if (has_ended(job.state))
    whole.record = read_job_file(jobs_ / job.id / "record", record_file, decode_record);
  else
    whole.checkpoint = load_checkpoint(job.id, *whole.spec);
  return whole;
}

std::shared_ptr<const snapshot> job_store::load_checkpoint(const std::string& id, const job_spec& spec) {
  try {
    std::optional<saved_run> saved = open_checkpoints(id, spec).load();
    if (!saved)
      return nullptr;
    if (!saved->warning.empty())
      log_warning("job " + id + ": " + saved->warning);
    return std::make_shared<const snapshot>(std::move(saved->state));
  } catch (const later_version&) {
    throw;
  } catch (const std::runtime_error& error) {
    log_error("job " + id + " has no checkpoint to go on from: " + error.what());
    return nullptr;
  }
}

checkpoint_folder& job_store::open_checkpoints(const std::string& id, const job_spec& spec) {
  checkpoint_folder folder{jobs_ / id / "checkpoints",
                           fingerprint_of(spec.file, spec.options, spec.settings)};
  return checkpoints_.insert_or_assign(id, std::move(folder)).first->second;
}

storage_answer job_store::carry_out(const storage_order& order) {
  const std::string& id = order.record.status.id;
  storage_answer answer{id, {}, order.what};
  if (!is_job_id(id))
    return {id, "that is no job's id", order.what};
  try {
    if (order.what == storage_order::action::save)
      write(order);
    else if (order.what == storage_order::action::fetch)
      answer.fetched = fetch(order.record.status);
    else
      remove(id);
  } catch (const std::exception& error) {
    if (std::error_code ignored; order.spec) {
      checkpoints_.erase(id);
      fs::remove_all(jobs_ / id, ignored);
    }
    answer.error = error.what();
    answer.is_damage = dynamic_cast<const damaged_file*>(&error) != nullptr;
  }
  return answer;
}

void job_store::remove(const std::string& id) {
  // The record goes first: without one, what a crash leaves behind is no job.
  std::error_code error;
  if (fs::remove(jobs_ / id / "record", error); error)
    throw run_error((jobs_ / id / "record").string() + ": cannot delete: " + error.message());
  checkpoints_.erase(id);
  if (fs::remove_all(jobs_ / id, error); error)
    log_warning((jobs_ / id).string() + ": cannot delete all of it: " + error.message());
}

void job_store::write(const storage_order& order) {
  const job_status& status = order.record.status;
  if (order.spec) {
    std::error_code error;
    if (fs::create_directory(jobs_ / status.id, error); error)
      throw run_error(cannot_write((jobs_ / status.id).string(), error.value()));
    write_sealed_file(jobs_ / status.id / "spec", spec_file, encode_spec(*order.spec));
    open_checkpoints(status.id, *order.spec);
  }
  if (order.checkpoint)
    checkpoints_.at(status.id).save(*order.checkpoint, {});
  write_sealed_file(jobs_ / status.id / "record", record_file, encode_record(order.record));
  if (has_ended(status.state))
    if (auto needless = checkpoints_.extract(status.id))
      needless.mapped().remove();
}

} // namespace tokenwarp
