#include "runtime/transport/token_wire.hpp"

#include "runtime/transport/job_wire.hpp"
#include "runtime/transport/packed_field.hpp"

#include <token.pb.h>

namespace tokenwarp {
namespace {

namespace ring = wire::ring;
using wire::read_enum;
using wire::require;
using wire::serialise;

template <class Message>
Message parse(std::string_view bytes) {
  Message in;
  require(wire::parse(bytes, in));
  return in;
}

void write(const event_key& key, ring::Key& out) {
  out.set_clock(key.clock);
  out.mutable_path()->Add(key.path.begin(), key.path.end());
}

event_key read(const ring::Key& in) {
  return event_key{key_view{in.clock(), {in.path().data(), static_cast<std::size_t>(in.path_size())}}};
}

void write(const logged_work& work, ring::LoggedWork& out) {
  out.set_case_name(work.case_name);
  out.set_activity(work.activity);
  out.set_resource(work.resource);
  if (work.started)
    out.set_started(*work.started);
  out.set_error(work.error);
}

logged_work read(const ring::LoggedWork& in) {
  return {in.case_name(), in.activity(), in.resource(),
          in.has_started() ? std::optional(in.started()) : std::nullopt, in.error()};
}

void write(std::span<const trace_entry> entries, ring::Trace& out) {
  for (const trace_entry& entry : entries) {
    ring::TraceEntry& row = *out.add_entries();
    write(entry.key, *row.mutable_key());
    row.set_unit(index_of(entry.unit));
    row.set_phase(index_of(entry.what));
    row.set_transition(index_of(entry.transition));
    row.set_binding(entry.binding);
    row.set_firing_id(entry.firing_id);
    row.set_sequence(entry.sequence);
    row.set_due(entry.due);
    if (entry.logged)
      write(*entry.logged, *row.mutable_logged());
  }
}

std::vector<trace_entry> read(const ring::Trace& in) {
  std::vector<trace_entry> entries;
  entries.reserve(in.entries_size());
  for (const ring::TraceEntry& row : in.entries())
    entries.push_back({read(row.key()), unit_id{row.unit()}, read_enum(row.phase(), phase::arrival),
                       transition_id{row.transition()}, row.binding(), row.firing_id(), row.sequence(),
                       row.due(),
                       row.has_logged() ? std::make_shared<const logged_work>(read(row.logged())) : nullptr});
  return entries;
}

void write(const committed_news& committed, ring::Token& out) {
  write(committed.trace, *out.mutable_trace());
  for (const census_entry& entry : committed.census) {
    ring::CensusEntry& row = *out.add_census();
    write(entry.key, *row.mutable_key());
    row.set_unit(index_of(entry.unit));
    row.set_store(entry.store);
    row.set_change(entry.change);
  }
}

committed_news read_committed(const ring::Token& in) {
  committed_news committed{read(in.trace()), {}};
  for (const ring::CensusEntry& row : in.census())
    committed.census.push_back({read(row.key()), unit_id{row.unit()}, row.store(), row.change()});
  return committed;
}

void write(const gvt_request& request, ring::Token& out) {
  out.set_wave(index_of(request.kind));
  out.set_round(request.round);
  if (request.gvt)
    write(*request.gvt, *out.mutable_gvt());
  out.set_checkpoint_step(index_of(request.checkpoint));
  out.set_hold_clock(request.hold_clock);
  out.mutable_sample_clocks()->Add(request.sample_clocks.begin(), request.sample_clocks.end());
  if (request.end_clock != never)
    out.set_end_clock(request.end_clock);
  out.set_load_query(index_of(request.order.query));
  for (const unit_move move : request.order.moves) {
    out.add_moves(index_of(move.unit));
    out.add_moves(index_of(move.to));
  }
}

gvt_request read_request(const ring::Token& in) {
  gvt_request request;
  request.kind = read_enum(in.wave(), wave::abort);
  request.round = in.round();
  if (in.has_gvt())
    request.gvt = read(in.gvt());
  request.checkpoint = read_enum(in.checkpoint_step(), checkpoint_step::save);
  request.hold_clock = in.hold_clock();
  request.sample_clocks.assign(in.sample_clocks().begin(), in.sample_clocks().end());
  request.end_clock = in.has_end_clock() ? in.end_clock() : never;
  request.order.query = read_enum(in.load_query(), load_query::take_profile);
  require(in.moves_size() % 2 == 0 && (request.gvt || request.checkpoint == checkpoint_step::none));
  for (int at = 0; at < in.moves_size(); at += 2)
    request.order.moves.push_back({unit_id{in.moves(at)}, worker_id{in.moves(at + 1)}});
  return request;
}

void write(const gvt_report& report, ring::Token& out) {
  out.set_in_flight(report.in_flight);
  out.set_held_at(report.held_at);
  write(report.least, *out.mutable_least());
  if (report.first_fault) {
    ring::Fault& first = *out.mutable_first_fault();
    write(report.first_fault->key, *first.mutable_key());
    first.set_unit(index_of(report.first_fault->unit));
    first.set_part(report.first_fault->part);
    first.set_message(report.first_fault->message);
  }
}

gvt_report read_report(const ring::Token& in) {
  gvt_report report{in.in_flight(), read(in.least()), {}, in.held_at()};
  if (in.has_first_fault()) {
    const ring::Fault& first = in.first_fault();
    report.first_fault = fault{read(first.key()), unit_id{first.unit()}, first.part(), first.message()};
  }
  return report;
}

void write(const load_survey& survey, ring::Token& out) {
  for (const worker_load& load : survey.workers) {
    ring::WorkerLoad& row = *out.add_worker_loads();
    row.set_worker(index_of(load.worker));
    row.set_work(load.work);
    row.set_processed(load.processed);
    row.set_rolled_back(load.rolled_back);
    row.set_busy_seconds(load.times.busy_seconds);
    row.set_waiting_seconds(load.times.waiting_seconds);
  }
  for (const unit_load& load : survey.units)
    for (const std::uint64_t number : {std::uint64_t{index_of(load.unit)}, load.work, load.undone, load.sent})
      out.add_unit_loads(number);
}

load_survey read_survey(const ring::Token& in) {
  load_survey survey;
  for (const ring::WorkerLoad& row : in.worker_loads())
    survey.workers.push_back({worker_id{row.worker()}, row.work(), row.processed(), row.rolled_back(),
                              worker_times{row.busy_seconds(), row.waiting_seconds()}});
  require(in.unit_loads_size() % 4 == 0);
  for (int at = 0; at < in.unit_loads_size(); at += 4)
    survey.units.push_back({static_cast<unit_id>(in.unit_loads(at)), in.unit_loads(at + 1),
                            in.unit_loads(at + 2), in.unit_loads(at + 3)});
  return survey;
}

} // namespace

std::string encode_token(const gvt_token& token) {
  ring::Token out;
  write(token.request, out);
  write(token.gathered.report, out);
  write(token.gathered.committed, out);
  write(token.gathered.survey, out);
  if (!token.gathered.samples.empty())
    wire::write_packed(token.gathered.samples, *out.mutable_samples());
  return serialise(out);
}

gvt_token decode_token(std::string_view bytes) {
  const auto in = parse<ring::Token>(bytes);
  return {read_request(in),
          {read_report(in), read_committed(in), read_survey(in),
           wire::read_packed<std::vector<tally>>(in.samples())}};
}

std::string encode_trace(std::span<const trace_entry> entries) {
  ring::Trace out;
  write(entries, out);
  return serialise(out);
}

std::vector<trace_entry> decode_trace(std::string_view bytes) {
  return read(parse<ring::Trace>(bytes));
}

} // namespace tokenwarp
