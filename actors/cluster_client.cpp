#include "actors/cluster.hpp"
#include "actors/observer_feed.hpp"
#include "actors/optional_keys.hpp"
#include "actors/real_time.hpp"
#include "runtime/cluster/job_queue.hpp"
#include "runtime/cluster/trace_cursor.hpp"
#include "runtime/transport/switchboard.hpp"
#include "runtime/transport/wire.hpp"

#include <fmt/core.h>

#include <random>

namespace tokenwarp {
namespace {

using namespace std::chrono_literals;

/// A link that is well is never silent for this long.
constexpr auto usual_silence = 1s;

/// A handshake may also fail because the coordinator is just going down, but not again and again.
constexpr auto patience_when_turned_away = 2s;

/// One request and its answers, on a link of their own, so that no answer is taken for another call's. The
/// request is repeated on every fresh link.
class call {
public:
  call(network& sockets, const client_settings& settings, message request)
      : settings_(settings), board_(sockets), request_(std::move(request)), patience_(settings.patience) {
    board_.dial(settings.cluster);
  }

  /// Waits briefly for the next answer. Throws if that is a refusal, or patience has run out.
  std::optional<message> listen() {
    if (settings_.wants_stop && settings_.wants_stop())
      throw run_cancelled{};
    board_.flush();
    if (std::optional<switchboard::delivery> next = board_.receive()) {
      if (const auto* refusal = std::get_if<job_failure>(&next->content))
        refusal->raise();
      return std::move(next->content);
    }
    if (const std::optional<incarnation> contact = board_.new_contact()) {
      coordinator_ = contact;
      check_size();
      tell(request_);
    }
    check_patience();
    board_.wait(progress_period);
    return std::nullopt;
  }

  template <class Answer>
  Answer await() {
    for (;;)
      if (std::optional<message> next = listen(); next && std::holds_alternative<Answer>(*next))
        return std::get<Answer>(std::move(*next));
  }

  void tell(const message& content) { board_.send(*coordinator_, content); }
  void set_patience(std::chrono::milliseconds patience) { patience_ = patience; }

private:
  void check_size() const {
    const auto* submission = std::get_if<submit_request>(&request_);
    if (submission == nullptr)
      return;
    const std::size_t bytes = encode(request_).size();
    if (bytes <= board_.callee_limit_bytes())
      return;
    const std::uint64_t needed_mb = (bytes - 1) / message_bytes_per_mb + 1;
    const std::string advice =
        needed_mb > highest_max_message_mb
            ? "no cluster takes so much, so run it without --cluster"
            : fmt::format("restart the coordinator with --max-message-size {} or more", needed_mb);
    throw model_error(fmt::format(
        "{}: the job, with the files that it reads, takes {} MB, and the cluster's limit is {} MB; {}",
        submission->spec.file.name, needed_mb, board_.callee_limit_bytes() / message_bytes_per_mb, advice));
  }

  void check_patience() {
    if (coordinator_ && board_.silence(*coordinator_) < usual_silence)
      last_heard_ = now();
    const auto unheard = now() - last_heard_;
    if (unheard > patience_ ||
        (!coordinator_ && unheard > patience_when_turned_away && board_.was_turned_away()))
      throw run_error(board_.why_unanswered());
  }

  const client_settings& settings_;
  switchboard board_;
  message request_;
  std::chrono::milliseconds patience_;
  std::optional<incarnation> coordinator_;
  link_time last_heard_ = now();
};

} // namespace

class cluster_client::conversation {
public:
  explicit conversation(client_settings settings)
      : settings_(std::move(settings)), network_(load_keys_if_any(settings_.keys_folder, key_role::client)) {}

  call ask(message request) { return {network_, settings_, std::move(request)}; }
  [[nodiscard]] const client_settings& settings() const { return settings_; }

private:
  client_settings settings_;
  network network_;
};

cluster_client::cluster_client(client_settings settings)
    : conversation_(std::make_unique<conversation>(std::move(settings))) {}

cluster_client::~cluster_client() = default;

std::string cluster_client::submit(const job_spec& spec) {
  std::random_device entropy;
  const std::string id = make_job_id(word{entropy()} << 32 | entropy());
  return conversation_->ask(submit_request{id, spec}).await<job_status>().id;
}

cluster_status cluster_client::status() {
  return conversation_->ask(status_request{}).await<cluster_status>();
}

job_report cluster_client::result(const std::string& job) {
  return conversation_->ask(result_request{job, false, false}).await<job_report>();
}

job_report cluster_client::wait(const std::string& job, const run_observers& observers) {
  call waiting = conversation_->ask(result_request{job, true, observers.trace != nullptr});
  observer_feed feed{observers};
  trace_cursor cursor;
  for (;; feed.report_progress_if_due()) {
    std::optional<message> next = waiting.listen();
    if (!next)
      continue;
    waiting.set_patience(conversation_->settings().patience_while_waiting);
    if (auto* report = std::get_if<job_report>(&*next))
      return std::move(*report);
    if (const auto* status = std::get_if<job_status>(&*next))
      feed.set_committed_clock(status->committed_clock);
    if (const auto* part = std::get_if<trace_part>(&*next); part != nullptr && !part->entries.empty()) {
      feed.write(cursor.advance(part->entries));
      waiting.tell(trace_receipt{*cursor.last()});
    }
  }
}

job_state cluster_client::cancel(const std::string& job) {
  return conversation_->ask(cancel_request{job}).await<job_status>().state;
}

void cluster_client::delete_job(const std::string& job) {
  conversation_->ask(delete_request{job}).await<job_status>();
}

} // namespace tokenwarp
