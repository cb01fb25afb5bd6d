#include "runtime/transport/wire.hpp"

#include "runtime/checkpoint/snapshot_bytes.hpp"
#include "runtime/transport/job_wire.hpp"
#include "runtime/transport/packed_field.hpp"
#include "runtime/transport/reading_wire.hpp"
#include "runtime/transport/token_wire.hpp"

#include <wire.pb.h>

namespace tokenwarp {
namespace {

using wire::require;

bool is_worker_count(std::uint32_t workers) {
  return workers > 0 && workers <= max_workers_per_node;
}

void write(const endpoint& where, wire::Endpoint& out) {
  out.set_address(where.address);
  out.set_incarnation(static_cast<std::uint64_t>(where.id));
}

endpoint read(const wire::Endpoint& in) {
  return {in.address(), incarnation{in.incarnation()}};
}

void write(const parcel& content, wire::Message& whole) {
  wire::Parcel& out = *whole.mutable_parcel();
  for (const batch& each : content.batches) {
    wire::Batch& row = *out.add_batches();
    row.set_from(index_of(each.from));
    row.set_to(index_of(each.to));
    row.set_round(each.round);
    row.mutable_words()->Add(each.words.begin(), each.words.end());
  }
  if (content.token)
    out.set_token(encode_token(*content.token));
}

parcel read(const wire::Parcel& in) {
  parcel content;
  content.batches.reserve(in.batches_size());
  for (const wire::Batch& row : in.batches())
    content.batches.push_back(
        {worker_id{row.from()}, worker_id{row.to()}, row.round(), {row.words().begin(), row.words().end()}});
  if (!in.token().empty())
    content.token = decode_token(in.token());
  return content;
}

void write(leave_request /*signal*/, wire::Message& whole) {
  whole.mutable_leave();
}

void write(quit_order /*signal*/, wire::Message& whole) {
  whole.mutable_quit();
}

void write(node_ready /*signal*/, wire::Message& whole) {
  whole.mutable_ready();
}

void write(start_order /*signal*/, wire::Message& whole) {
  whole.mutable_start();
}

void write(checkpoint_order /*signal*/, wire::Message& whole) {
  whole.mutable_checkpoint();
}

void write(end_order /*signal*/, wire::Message& whole) {
  whole.mutable_end();
}

void write(status_request /*signal*/, wire::Message& whole) {
  whole.mutable_status();
}

void write(const node_hello& hello, wire::Message& whole) {
  wire::Hello& out = *whole.mutable_hello();
  out.set_process(hello.process);
  out.set_name(hello.name);
  out.set_workers(hello.workers);
}

node_hello read(const wire::Hello& in) {
  require(is_worker_count(in.workers()));
  return {in.process(), in.name(), in.workers()};
}

void write(const node_welcome& welcome, wire::Message& whole) {
  whole.set_welcome_timeout_ms(welcome.node_timeout.count());
}

void write(const epoch_order& order, wire::Message& whole) {
  wire::Epoch& out = *whole.mutable_order();
  out.set_job(order.job);
  write(order.spec, *out.mutable_spec());
  out.set_node(order.node);
  out.mutable_workers_of_node()->Add(order.workers_of_node.begin(), order.workers_of_node.end());
  out.set_places(order.places);
  out.set_resumes(order.resumes);
}

epoch_order read(epoch_id epoch, const wire::Epoch& in) {
  std::vector<std::uint32_t> workers{in.workers_of_node().begin(), in.workers_of_node().end()};
  require(in.node() < workers.size() && std::ranges::all_of(workers, is_worker_count));
  return {epoch, in.job(), read(in.spec()), in.node(), std::move(workers), in.places(), in.resumes()};
}

void write(const snapshot_part& part, wire::Message& whole) {
  whole.mutable_snapshot_part()->set_state(snapshot_to_bytes(*part.state));
  whole.mutable_snapshot_part()->set_last(part.last);
}

snapshot_part read(epoch_id epoch, const wire::SnapshotPart& in) {
  return {epoch, std::make_shared<const snapshot>(snapshot_from_bytes(in.state())), in.last()};
}

void write(std::span<const endpoint> nodes, std::span<const worker_id> owners, wire::Layout& out) {
  for (const endpoint& where : nodes)
    write(where, *out.add_nodes());
  for (const worker_id owner : owners)
    out.add_owners(index_of(owner));
}

void write(const layout_order& layout, wire::Message& whole) {
  write(layout.nodes, layout.owners, *whole.mutable_layout());
}

layout_order read(epoch_id epoch, const wire::Layout& in) {
  layout_order layout{epoch, {}, {}};
  for (const wire::Endpoint& row : in.nodes())
    layout.nodes.push_back(read(row));
  for (const std::uint32_t owner : in.owners())
    layout.owners.push_back(worker_id{owner});
  return layout;
}

void write(const node_loaded& loaded, wire::Message& whole) {
  write({&loaded.peer_endpoint, 1}, loaded.owners, *whole.mutable_loaded());
}

node_loaded read_loaded(epoch_id epoch, const wire::Layout& in) {
  layout_order own = read(epoch, in);
  require(own.nodes.size() == 1);
  return {epoch, std::move(own.nodes.front()), std::move(own.owners)};
}

void write(const progress_note& note, wire::Message& whole) {
  wire::Progress& out = *whole.mutable_progress();
  out.set_committed_clock(note.committed_clock);
  out.set_units(note.units);
  out.mutable_silent_peers()->Add(note.silent_peers.begin(), note.silent_peers.end());
  out.set_reading(encode_reading(note.reading));
  wire::write_packed(note.live, *out.mutable_live());
}

progress_note read(epoch_id epoch, const wire::Progress& in) {
  return {epoch,
          in.committed_clock(),
          in.units(),
          {in.silent_peers().begin(), in.silent_peers().end()},
          decode_reading(in.reading()),
          wire::read_packed<live_values>(in.live())};
}

void write(const trace_part& part, wire::Message& whole) {
  whole.set_trace(encode_trace(part.entries));
}

void write(const trace_credit& credit, wire::Message& whole) {
  whole.set_trace_credit(credit.entries);
}

void write(const tally_part& part, wire::Message& whole) {
  write(part.totals, *whole.mutable_totals());
}

void write(const node_done& done, wire::Message& whole) {
  write(done.counts, *whole.mutable_done()->mutable_counts());
  whole.mutable_done()->set_simulate_seconds(done.simulate_seconds);
}

void write(const task_order& order, wire::Message& whole) {
  wire::write_packed(order.task, *whole.mutable_task()->mutable_words());
}

void write(const task_result& result, wire::Message& whole) {
  wire::write_packed(result, *whole.mutable_task_result()->mutable_words());
}

void write(const node_failed& failed, wire::Message& whole) {
  write(failed.failure, *whole.mutable_failed());
}

void write(const submit_request& request, wire::Message& whole) {
  whole.mutable_submit()->set_job(request.job);
  write(request.spec, *whole.mutable_submit()->mutable_spec());
}

void write(const result_request& request, wire::Message& whole) {
  wire::Request& out = *whole.mutable_result();
  out.set_job(request.job);
  out.set_waits(request.waits);
  out.set_follows_trace(request.follows_trace);
}

void write(const cancel_request& request, wire::Message& whole) {
  whole.mutable_cancel()->set_job(request.job);
}

void write(const delete_request& request, wire::Message& whole) {
  whole.mutable_deletion()->set_job(request.job);
}

void write(const trace_receipt& receipt, wire::Message& whole) {
  whole.mutable_receipt()->set_clock(receipt.last.clock);
  whole.mutable_receipt()->mutable_path()->Add(receipt.last.path.begin(), receipt.last.path.end());
}

trace_receipt read(const wire::Receipt& in) {
  trace_receipt receipt{event_key{in.clock()}};
  receipt.last.path.assign(in.path().begin(), in.path().end());
  return receipt;
}

void write(const job_status& status, wire::Message& whole) {
  write(status, *whole.mutable_job_status());
}

void write(const cluster_status& status, wire::Message& whole) {
  wire::ClusterStatus& out = *whole.mutable_cluster_status();
  for (const node_status& node : status.nodes) {
    wire::ClusterStatus::Node& row = *out.add_nodes();
    row.set_name(node.name);
    row.set_units(node.units);
    row.set_workers(node.workers);
  }
  for (const job_status& job : status.jobs)
    write(job, *out.add_jobs());
}

cluster_status read(const wire::ClusterStatus& in) {
  cluster_status status;
  for (const wire::ClusterStatus::Node& row : in.nodes())
    status.nodes.push_back({row.name(), row.units(), row.workers()});
  for (const wire::JobStatus& row : in.jobs())
    status.jobs.push_back(read(row));
  return status;
}

void write(const job_report& report, wire::Message& whole) {
  wire::JobReport& out = *whole.mutable_report();
  write(report.status, *out.mutable_status());
  write(report.spec, *out.mutable_spec());
  write(report.result, *out.mutable_result());
}

void write(const job_failure& refusal, wire::Message& whole) {
  write(refusal, *whole.mutable_refusal());
}

std::optional<message> read(const wire::Message& in) {
  const epoch_id epoch{in.epoch()};
  switch (in.body_case()) {
  case wire::Message::kParcel:
    return read(in.parcel());
  case wire::Message::kHello:
    return read(in.hello());
  case wire::Message::kWelcomeTimeoutMs:
    return node_welcome{std::chrono::milliseconds{in.welcome_timeout_ms()}};
  case wire::Message::kLeave:
    return leave_request{};
  case wire::Message::kQuit:
    return quit_order{};
  case wire::Message::kOrder:
    return read(epoch, in.order());
  case wire::Message::kSnapshotPart:
    return read(epoch, in.snapshot_part());
  case wire::Message::kLoaded:
    return read_loaded(epoch, in.loaded());
  case wire::Message::kLayout:
    return read(epoch, in.layout());
  case wire::Message::kReady:
    return node_ready{epoch};
  case wire::Message::kStart:
    return start_order{epoch};
  case wire::Message::kProgress:
    return read(epoch, in.progress());
  case wire::Message::kTrace:
    return trace_part{epoch, decode_trace(in.trace())};
  case wire::Message::kTraceCredit:
    return trace_credit{epoch, in.trace_credit()};
  case wire::Message::kCheckpoint:
    return checkpoint_order{epoch};
  case wire::Message::kTotals:
    return tally_part{epoch, read(in.totals())};
  case wire::Message::kDone:
    return node_done{epoch, read(in.done().counts()), in.done().simulate_seconds()};
  case wire::Message::kFailed:
    return node_failed{epoch, read(in.failed())};
  case wire::Message::kEnd:
    return end_order{epoch};
  case wire::Message::kSubmit:
    return submit_request{in.submit().job(), read(in.submit().spec())};
  case wire::Message::kStatus:
    return status_request{};
  case wire::Message::kResult:
    return result_request{in.result().job(), in.result().waits(), in.result().follows_trace()};
  case wire::Message::kCancel:
    return cancel_request{in.cancel().job()};
  case wire::Message::kDeletion:
    return delete_request{in.deletion().job()};
  case wire::Message::kReceipt:
    return read(in.receipt());
  case wire::Message::kJobStatus:
    return read(in.job_status());
  case wire::Message::kClusterStatus:
    return read(in.cluster_status());
  case wire::Message::kReport:
    return job_report{read(in.report().status()), read(in.report().spec()), read(in.report().result())};
  case wire::Message::kRefusal:
    return read(in.refusal());
  case wire::Message::kTask:
    return task_order{epoch, wire::read_packed<study_task>(in.task().words())};
  case wire::Message::kTaskResult:
    return wire::read_packed<task_result>(in.task_result().words());
  case wire::Message::BODY_NOT_SET:
    break;
  }
  return std::nullopt;
}

} // namespace

std::optional<epoch_id> epoch_of(const message& content) {
  return std::visit(
      [](const auto& body) -> std::optional<epoch_id> {
        if constexpr (requires { body.epoch; })
          return body.epoch;
        else
          return std::nullopt;
      },
      content);
}

std::string encode(const frame& outgoing) {
  wire::Frame out;
  out.set_version(outgoing.version);
  out.set_sender(static_cast<std::uint64_t>(outgoing.sender));
  out.set_receiver(static_cast<std::uint64_t>(outgoing.receiver));
  out.set_sequence(outgoing.sequence);
  out.set_acknowledged(outgoing.acknowledged);
  out.set_more(outgoing.more);
  out.set_limit_bytes(outgoing.limit_bytes);
  out.set_payload(outgoing.payload);
  return out.SerializeAsString();
}

std::optional<frame> decode_frame(std::string_view bytes) {
  wire::Frame in;
  if (!parse(bytes, in) || in.version() != protocol_version)
    return std::nullopt;
  return frame{.version = in.version(),
               .sender = incarnation{in.sender()},
               .receiver = incarnation{in.receiver()},
               .sequence = in.sequence(),
               .acknowledged = in.acknowledged(),
               .more = in.more(),
               .limit_bytes = in.limit_bytes(),
               .payload = std::move(*in.mutable_payload())};
}

std::string encode(const message& outgoing) {
  wire::Message whole;
  whole.set_epoch(static_cast<std::uint64_t>(epoch_of(outgoing).value_or(epoch_id{})));
  std::visit([&](const auto& body) { write(body, whole); }, outgoing);
  return serialise(whole);
}

std::optional<message> decode_message(std::string_view bytes) {
  wire::Message whole;
  if (!parse(bytes, whole))
    return std::nullopt;
  try {
    return read(whole);
  } catch (const run_error&) {
    return std::nullopt;
  }
}

} // namespace tokenwarp
