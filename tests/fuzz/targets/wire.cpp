#include "runtime/transport/wire.hpp"

#include "runtime/transport/reading_wire.hpp"
#include "runtime/transport/reliable_link.hpp"
#include "runtime/transport/token_wire.hpp"
#include "tests/fuzz/targets/sample_job.hpp"
#include "tests/fuzz/targets/target.hpp"

namespace tokenwarp::fuzz {
namespace {

/// The first byte of an input. What a message holds as bytes has a decoder of its own, since few changes
/// to it would leave the lengths around it right.
enum class decoder : std::uint8_t { message, token, trace, reading, frames, address, count };

/// Our encoders are deterministic within a process, so equal bytes mean that nothing was lost on the way.
verdict decode_twice(std::string_view bytes, auto decode, auto encode) {
  std::string first;
  try {
    first = encode(decode(bytes));
  } catch (const run_error&) {
    return verdict::refused;
  }
  expect(encode(decode(first)) == first, "what was decoded survives a round trip");
  return verdict::accepted;
}

verdict read_message(std::string_view bytes) {
  const std::optional<message> decoded = decode_message(bytes);
  if (!decoded)
    return verdict::refused;
  const std::string first = encode(*decoded);
  expect(encode(decode_message(first).value()) == first, "a message survives a round trip");
  return verdict::accepted;
}

/// Each frame follows a byte with its length. A link gets them a second apart, and echoes their messages.
verdict read_frames(std::string_view bytes) {
  link_limits limits;
  limits.piece_bytes = 8;
  limits.window_pieces = 4;
  limits.message_bytes = 64;
  link_time now;
  reliable_link link{incarnation{1}, incarnation{2}, now, limits};
  const auto transmit = [&](const frame& outgoing) {
    const frame sent = decode_frame(encode(outgoing)).value();
    expect(sent.payload == outgoing.payload && sent.sequence == outgoing.sequence &&
               sent.acknowledged == outgoing.acknowledged && sent.more == outgoing.more,
           "a frame survives a round trip");
    return bytes.size() % 5 != 0;
  };
  std::size_t echoed_bytes = 0;
  while (!bytes.empty()) {
    const std::string_view next = bytes.substr(1, static_cast<unsigned char>(bytes.front()));
    bytes.remove_prefix(1 + next.size());
    now += std::chrono::seconds{1};
    if (const std::optional<frame> incoming = decode_frame(next)) {
      if (const std::optional<std::string> whole = link.receive(*incoming, now)) {
        link.send(*whole);
        echoed_bytes += whole->size();
      }
    }
    link.flush(now, transmit);
    expect(link.unfinished_bytes() <= limits.message_bytes && link.backlog_bytes() <= echoed_bytes,
           "a link's memory is bounded");
  }
  return echoed_bytes > 0 ? verdict::accepted : verdict::refused;
}

verdict read_address(std::string_view text) {
  const std::optional<endpoint> peer = parse_endpoint(text);
  expect(!peer || parse_endpoint(to_text(*peer)) == peer, "an endpoint survives a round trip");
  const std::optional<host_and_port> where = parse_address(text);
  expect(!where || to_text(parse_address(to_text(*where)).value()) == to_text(*where),
         "an address survives a round trip");
  return peer || where ? verdict::accepted : verdict::refused;
}

verdict decode_any(std::string_view input) {
  if (input.empty())
    return verdict::refused;
  const std::string_view bytes = input.substr(1);
  switch (static_cast<decoder>(static_cast<unsigned char>(input.front()) % index_of(decoder::count))) {
  case decoder::message:
    return read_message(bytes);
  case decoder::token:
    return decode_twice(bytes, decode_token, encode_token);
  case decoder::trace:
    return decode_twice(bytes, decode_trace, encode_trace);
  case decoder::reading:
    return decode_twice(
        bytes, [](std::string_view some) { return decode_reading(std::string(some)); }, encode_reading);
  case decoder::frames:
    return read_frames(bytes);
  default:
    return read_address(bytes);
  }
}

gvt_token sample_token() {
  event_key key{7};
  key.path = {1, 2, 3, 4, 5};
  gvt_token token;
  token.request = {wave::abort, 9, key};
  token.request.sample_clocks = {3, 4};
  token.request.order.moves = {{unit_id{1}, worker_id{2}}};
  token.gathered.report = {-4, event_key::infinity(), fault{key, unit_id{2}, 1, "division by zero"}};
  token.gathered.committed.trace = {{key, unit_id{4}, phase::end, transition_id{6}, "x = 1", 5, 8}};
  token.gathered.committed.trace.front().logged = std::make_shared<const logged_work>();
  token.gathered.committed.census.emplace_back();
  token.gathered.survey.workers.emplace_back();
  token.gathered.survey.units.emplace_back();
  token.gathered.samples = {sample_job::get().outcome.totals};
  token.gathered.samples.front().record.clear();
  return token;
}

/// One of each kind.
std::vector<message> sample_messages(const gvt_token& token, const node_reading& reading) {
  const sample_job& job = sample_job::get();
  const epoch_id epoch{3};
  const endpoint peer{"127.0.0.1:7400", incarnation{5}};
  const job_status status{"0123456789ab", "sample.tw", job_state::done, 4, 0.5, 6, 7};
  progress_note progress{epoch, 5, 6, {1}, reading};
  progress.live.measures.push_back({"length", 1.5});
  return {parcel{{{worker_id{1}, worker_id{2}, 3, {4, 5}}}, token},
          node_hello{1, "node", 2},
          node_welcome{std::chrono::seconds{5}},
          leave_request{},
          quit_order{},
          epoch_order{epoch, status.id, job.single, 1, {2, 3}, true, true},
          snapshot_part{epoch, std::make_shared<const snapshot>(job.midway), true},
          node_loaded{epoch, peer, {worker_id{1}}},
          layout_order{epoch, {peer, peer}, {worker_id{1}}},
          node_ready{epoch},
          start_order{epoch},
          progress,
          trace_part{epoch, token.gathered.committed.trace},
          trace_credit{epoch, 9},
          checkpoint_order{epoch},
          tally_part{epoch, token.gathered.samples.front()},
          node_done{epoch, job.outcome.counts, 1},
          node_failed{epoch, {"why", true}},
          end_order{epoch},
          submit_request{status.id, job.sweep},
          status_request{},
          result_request{status.id, true, true},
          cancel_request{status.id},
          delete_request{status.id},
          trace_receipt{*token.request.gvt},
          status,
          cluster_status{{{"node", 1, 2}}, {status}},
          job_report{status, job.single, {job.outcome, 1, 2, {}}},
          job_failure{"why", false},
          task_order{epoch, job.answers.back().task},
          task_result{epoch, job.answers.front(), 1}};
}

std::string sample_frames() {
  reliable_link sender{incarnation{2}, incarnation{1}, link_time{}, {.piece_bytes = 16}};
  for (const std::size_t size : {0, 5, 40, 100, 3})
    sender.send(std::string(size, 'x'));
  std::string bytes;
  sender.flush({}, [&](const frame& outgoing) {
    const std::string encoded = encode(outgoing);
    bytes += static_cast<char>(encoded.size()) + encoded;
    return true;
  });
  return bytes;
}

std::vector<std::string> make_wire_seeds() {
  std::vector<std::string> seeds;
  const auto add = [&](decoder which, const std::string& bytes) {
    seeds.push_back(static_cast<char>(which) + bytes);
  };
  const gvt_token token = sample_token();
  node_reading reading;
  reading.workers.resize(2);
  reading.rounds.add(0.02);
  for (const message& each : sample_messages(token, reading))
    add(decoder::message, encode(each));
  add(decoder::token, encode_token(token));
  add(decoder::trace, encode_trace(token.gathered.committed.trace));
  add(decoder::reading, encode_reading(reading));
  add(decoder::frames, sample_frames());
  for (const char* text : {"node-1.example:7400", "[::1]:80", "*:0", "127.0.0.1:7400/5"})
    add(decoder::address, text);
  return seeds;
}

} // namespace

const target wire{"wire", decode_any, make_wire_seeds};

} // namespace tokenwarp::fuzz
