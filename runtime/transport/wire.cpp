#include "runtime/transport/wire.hpp"

#include "model/base/errors.hpp"
#include "runtime/transport/token_wire.hpp"

#include <wire.pb.h>

#include <bit>
#include <limits>

namespace tokenwarp {
namespace {

// Each type has a `write` and a `read`. A `read` throws `run_error` at a value that no `write` produces.

void require(bool well_formed) {
  if (!well_formed)
    throw run_error("malformed message");
}

template <class Enum>
Enum read_enum(std::uint32_t value, Enum last) {
  require(value <= index_of(last));
  return static_cast<Enum>(value);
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

void write(const job_order& job, wire::Message& whole) {
  wire::Job& out = *whole.mutable_job();
  out.set_file_name(job.file.name);
  out.set_file_bytes(job.file.bytes);
  for (const parameter_setting& setting : job.options.settings) {
    wire::Job::Parameter& row = *out.add_parameters();
    row.set_name(setting.name);
    row.set_value(setting.value);
  }
  for (const std::string& text : job.options.measures)
    out.add_measures(text);
  out.set_net_name(job.options.net_name);

  out.set_horizon(job.settings.horizon);
  out.set_seed(job.settings.seed);
  out.set_replication(job.settings.replication);
  out.set_max_instant_firings(job.settings.max_instant_firings);
  out.set_trace_level(index_of(job.settings.trace));
  out.set_short_cuts(index_of(job.settings.cuts));

  out.set_node(job.node);
  out.set_workers_per_node(job.workers_per_node);
  for (const endpoint& where : job.nodes)
    write(where, *out.add_nodes());
  for (const worker_id owner : job.owners)
    out.add_owners(index_of(owner));
}

job_order read(const wire::Job& in) {
  job_order job;
  job.file.name = in.file_name();
  job.file.bytes = in.file_bytes();
  for (const wire::Job::Parameter& row : in.parameters())
    job.options.settings.push_back({row.name(), row.value()});
  job.options.measures.assign(in.measures().begin(), in.measures().end());
  job.options.net_name = in.net_name();

  job.settings.horizon = in.horizon();
  job.settings.seed = in.seed();
  job.settings.replication = in.replication();
  job.settings.max_instant_firings = in.max_instant_firings();
  job.settings.trace = read_enum(in.trace_level(), trace_level::firings_and_arrivals);
  job.settings.cuts = read_enum(in.short_cuts(), short_cuts::eager);

  job.node = in.node();
  job.workers_per_node = in.workers_per_node();
  for (const wire::Endpoint& row : in.nodes())
    job.nodes.push_back(read(row));
  require(job.node < job.nodes.size() && job.workers_per_node > 0);
  for (const std::uint32_t owner : in.owners()) {
    require(owner / job.workers_per_node < job.nodes.size());
    job.owners.push_back(worker_id{owner});
  }
  return job;
}

void write(const tally_part& part, wire::Message& whole) {
  wire::Tally& out = *whole.mutable_totals();
  for (const tally::place_total& total : part.totals.places) {
    wire::Tally::Place& row = *out.add_places();
    row.set_place(index_of(total.place));
    row.set_count(total.count);
    row.set_max(total.max);
    row.set_area_low(static_cast<std::uint64_t>(total.area));
    row.set_area_high(static_cast<std::int64_t>(total.area >> 64));
  }
  for (const tally::transition_total& total : part.totals.transitions) {
    wire::Tally::Transition& row = *out.add_transitions();
    row.set_transition(index_of(total.transition));
    row.set_firings(total.firings);
  }
  for (const tally::monitor_total& total : part.totals.monitors) {
    wire::Tally::Monitor& row = *out.add_monitors();
    row.set_monitor(total.monitor);
    row.set_area_bits(std::bit_cast<word>(total.area));
    row.set_first(total.first);
  }
  for (const distribution& observed : part.totals.observed) {
    std::vector<word> packed;
    observed.pack(packed);
    out.add_observed()->mutable_words()->Add(packed.begin(), packed.end());
  }
  out.set_digest(part.totals.digest);
  out.set_last_firing(part.totals.last_firing);
  out.set_alive(part.totals.alive);
}

tally read(const wire::Tally& in) {
  tally totals;
  for (const wire::Tally::Place& row : in.places())
    totals.places.push_back(
        {place_id{row.place()}, row.count(), row.max(), wide_int{row.area_high()} << 64 | row.area_low()});
  for (const wire::Tally::Transition& row : in.transitions())
    totals.transitions.push_back({transition_id{row.transition()}, row.firings()});
  for (const wire::Tally::Monitor& row : in.monitors())
    totals.monitors.push_back({row.monitor(), std::bit_cast<double>(row.area_bits()), row.first()});
  for (const wire::Tally::Distribution& row : in.observed())
    totals.observed.push_back(
        distribution::unpack({row.words().data(), static_cast<std::size_t>(row.words_size())}));
  totals.digest = in.digest();
  totals.last_firing = in.last_firing();
  totals.alive = in.alive();
  return totals;
}

void write(const node_done& done, wire::Message& whole) {
  wire::Done& out = *whole.mutable_done();
  out.set_processed(done.counts.processed);
  out.set_rolled_back(done.counts.rolled_back);
  out.set_rollbacks(done.counts.rollbacks);
  out.set_messages(done.counts.messages);
  out.set_anti_messages(done.counts.anti_messages);
  out.set_gvt_rounds(done.counts.gvt_rounds);
  out.set_simulate_seconds(done.simulate_seconds);
}

node_done read(const wire::Done& in) {
  node_done done;
  done.counts.processed = in.processed();
  done.counts.rolled_back = in.rolled_back();
  done.counts.rollbacks = in.rollbacks();
  done.counts.messages = in.messages();
  done.counts.anti_messages = in.anti_messages();
  done.counts.gvt_rounds = in.gvt_rounds();
  done.simulate_seconds = in.simulate_seconds();
  return done;
}

void write(const node_hello& hello, wire::Message& whole) {
  whole.mutable_hello()->set_process(hello.process);
  write(hello.peer_endpoint, *whole.mutable_hello()->mutable_peer_endpoint());
}

void write(const node_failed& failed, wire::Message& whole) {
  whole.mutable_failed()->set_message(failed.message);
  whole.mutable_failed()->set_bad_model(failed.bad_model);
}

void write(const progress_note& note, wire::Message& whole) {
  whole.set_progress(note.committed_clock);
}

void write(const trace_part& part, wire::Message& whole) {
  whole.set_trace(encode_trace(part.entries));
}

void write(node_ready, wire::Message& whole) {
  whole.mutable_ready();
}

void write(start_order, wire::Message& whole) {
  whole.mutable_start();
}

void write(quit_order, wire::Message& whole) {
  whole.mutable_quit();
}

std::optional<message> read(const wire::Message& in) {
  switch (in.body_case()) {
  case wire::Message::kParcel:
    return read(in.parcel());
  case wire::Message::kHello:
    return node_hello{in.hello().process(), read(in.hello().peer_endpoint())};
  case wire::Message::kJob:
    return read(in.job());
  case wire::Message::kReady:
    return node_ready{};
  case wire::Message::kStart:
    return start_order{};
  case wire::Message::kProgress:
    return progress_note{in.progress()};
  case wire::Message::kTrace:
    return trace_part{decode_trace(in.trace())};
  case wire::Message::kTotals:
    return tally_part{read(in.totals())};
  case wire::Message::kDone:
    return read(in.done());
  case wire::Message::kFailed:
    return node_failed{in.failed().message(), in.failed().bad_model()};
  case wire::Message::kQuit:
    return quit_order{};
  case wire::Message::BODY_NOT_SET:
    break;
  }
  return std::nullopt;
}

bool parse(std::string_view bytes, google::protobuf::MessageLite& into) {
  return bytes.size() <= std::numeric_limits<int>::max() &&
         into.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

/// Moves all but the last `rows` or fewer of one of the tally's lists into parts of their own.
template <class Row>
void split_list(tally& whole, std::vector<Row> tally::* list, std::size_t rows,
                std::vector<tally_part>& parts) {
  std::vector<Row>& all = whole.*list;
  auto first = all.begin();
  for (; static_cast<std::size_t>(all.end() - first) > rows; first += rows)
    (parts.emplace_back().totals.*list).assign(first, first + rows);
  all.erase(all.begin(), first);
}

} // namespace

std::string encode(const frame& outgoing) {
  wire::Frame out;
  out.set_version(outgoing.version);
  out.set_sender(static_cast<std::uint64_t>(outgoing.sender));
  out.set_receiver(static_cast<std::uint64_t>(outgoing.receiver));
  out.set_sequence(outgoing.sequence);
  out.set_acknowledged(outgoing.acknowledged);
  out.set_more(outgoing.more);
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
               .payload = std::move(*in.mutable_payload())};
}

std::string encode(const message& outgoing) {
  wire::Message whole;
  std::visit([&](const auto& body) { write(body, whole); }, outgoing);
  std::string bytes;
  if (!whole.SerializeToString(&bytes))
    throw run_error("a message between nodes is larger than 2 GiB");
  return bytes;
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

std::vector<tally_part> split_tally(tally whole, std::size_t rows) {
  std::vector<tally_part> parts;
  split_list(whole, &tally::places, rows, parts);
  split_list(whole, &tally::transitions, rows, parts);
  split_list(whole, &tally::monitors, rows, parts);
  parts.push_back({std::move(whole)});
  return parts;
}

} // namespace tokenwarp
