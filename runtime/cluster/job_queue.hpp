#pragma once

#include "runtime/cluster/effects.hpp"

#include <list>
#include <map>

namespace tokenwarp {

/// Twelve hexadecimal digits. Nothing else is let near a path.
bool is_job_id(std::string_view text);
std::string make_job_id(word random_bits);

/// A cluster's jobs and the clients that ask about them, as a state machine. A client hears of a new job, and
/// of a job's end, only when storage has it, so a coordinator that is killed takes back no word.
///
/// Only the job whose turn it is stays in memory. Of the others it keeps the status, and fetches the rest.
class job_queue {
public:
  struct entry : stored_job {
    explicit entry(stored_job stored) : stored_job(std::move(stored)) {}

    /// Storage has its spec.
    bool accepted = true;
    std::uint32_t pending_writes = 0;
    /// Its last write failed, so storage is behind.
    bool is_unsaved = false;
    bool is_being_fetched = false;
    bool is_being_removed = false;
    /// When to read it again, if it is to run and could not be read.
    cluster_time next_fetch;
    /// The state in which it has ended. The record gets it once it is stored.
    std::optional<job_state> end;

    /// The client that gets the trace, and how far that has got.
    std::optional<incarnation> reader;
    std::optional<event_key> read_up_to;
    /// Parts that are on their way to it.
    std::size_t parts_sent = 0;

    [[nodiscard]] const std::string& id() const { return record.status.id; }
  };

  /// Sums over all jobs that it has had, the deleted ones included.
  struct totals {
    std::uint64_t checkpoints = 0;
    std::uint64_t recoveries = 0;
  };

  /// At most `max_jobs` that have not ended are taken. `effects` must outlive it.
  job_queue(std::vector<stored_job> stored, std::uint32_t max_jobs, coordinator_effects& effects);

  /// The job whose turn it is, or null while there is none or it is being fetched. It stays where it is, and
  /// in memory, until its end is stored.
  entry* current(cluster_time now);
  [[nodiscard]] std::vector<job_status> statuses() const;
  [[nodiscard]] totals counted() const;
  [[nodiscard]] bool is_stored() const { return pending_orders_ == 0; }

  void save(entry& job);
  void save_checkpoint(entry& job, snapshot whole);
  void finish(entry& job, job_state end);
  void fail(entry& job, job_failure failure);
  void receive(const storage_answer& answer);

  void handle(incarnation client, submit_request& request);
  void handle(incarnation client, const result_request& request);
  void handle(incarnation client, const cancel_request& request);
  void handle(incarnation client, const delete_request& request);
  void handle(incarnation client, const trace_receipt& receipt);
  void lose(incarnation client);

  /// Tells the clients what they are waiting for, if the time has come.
  void answer(cluster_time now);

private:
  struct question {
    enum class about : std::uint8_t { acceptance, cancellation, deletion, result };

    entry* job = nullptr;
    about what = about::result;
    cluster_time next_note{};
  };

  entry* find(const std::string& id);
  /// Refuses the client if there is none.
  entry* find_for(incarnation client, const std::string& id);
  void write(entry& job, storage_order files);
  void order(const entry& job, storage_order::action what);
  void fetch(entry& job);
  entry* first_in_line();

  void note_saved(entry& job, const std::string& error);
  void note_fetched(entry& job, const storage_answer& answer);
  void note_removed(entry& job, const std::string& error);

  /// Settles all questions of that kind about the job.
  void tell_all(const entry& job, question::about what, const message& reply);
  void erase(const entry& job, const message& last_word);
  /// Returns whether the question is settled.
  bool answer(incarnation client, question& open, cluster_time now);

  std::uint32_t max_jobs_;
  coordinator_effects& effects_;
  std::list<entry> jobs_;
  std::uint64_t last_number_ = 0;
  std::size_t pending_orders_ = 0;
  totals of_deleted_;
  std::map<incarnation, question> questions_;
};

} // namespace tokenwarp
