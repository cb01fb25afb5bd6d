#include "runtime/transport/job_wire.hpp"

#include "model/base/limit_flags.hpp"
#include "runtime/transport/packed_field.hpp"
#include "runtime/transport/wire.hpp"

#include <bit>
#include <limits>

namespace tokenwarp {
namespace wire {

void require(bool well_formed) {
  if (!well_formed)
    throw run_error("malformed message");
}

bool parse(std::string_view bytes, google::protobuf::MessageLite& into) {
  return bytes.size() <= std::numeric_limits<int>::max() &&
         into.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

std::string serialise(const google::protobuf::MessageLite& whole) {
  std::string bytes;
  if (!whole.SerializeToString(&bytes))
    throw run_error("a message is larger than 2 GiB");
  return bytes;
}

namespace {

void write_statistics(const statistics_settings& wanted, Spec::Statistics& out) {
  out.set_warmup(wanted.warmup);
  out.set_finds_warmup(wanted.finds_warmup);
  out.set_confidence(wanted.confidence);
  out.set_precision(wanted.precision);
  out.set_first_decision(wanted.first_decision);
  out.set_is_open_ended(wanted.is_open_ended);
  out.set_replications(wanted.replications);
  out.set_most_batches(wanted.most_batches);
  out.set_is_brief(wanted.is_brief);
  out.set_is_watched(wanted.is_watched);
  out.set_series_step(wanted.series_step);
}

statistics_settings read_statistics(const Spec::Statistics& in) {
  require(is_clock(in.warmup()) && is_clock(in.first_decision()) && is_clock(in.series_step()));
  require(in.confidence() > 0 && in.confidence() < 1 && in.precision() >= 0 && in.replications() > 0);
  require(in.most_batches() == 0 || (in.most_batches() >= 16 && std::has_single_bit(in.most_batches())));
  return {in.warmup(),         in.finds_warmup(),  in.confidence(),   in.precision(),
          in.first_decision(), in.is_open_ended(), in.replications(), in.most_batches(),
          in.is_brief(),       in.is_watched(),    in.series_step()};
}

void write_limits(const load_limits& limits, Spec::Limits& out) {
  out.set_max_file_size_mb(limits.max_file_size_mb);
  out.set_max_nesting(limits.max_nesting);
  out.set_max_elements(limits.max_elements);
  out.set_max_recursion(limits.max_recursion);
  out.set_max_token_size_words(limits.max_token_size_words);
  out.set_max_unfolding(limits.max_unfolding);
}

load_limits read_limits(const Spec::Limits& in) {
  load_limits limits{in.max_file_size_mb(), in.max_nesting(),          in.max_elements(),
                     in.max_recursion(),    in.max_token_size_words(), in.max_unfolding()};
  for (const limit_flag& flag : limit_flags)
    if (limits.*flag.value == 0)
      limits.*flag.value = load_limits{}.*flag.value;
  require(first_out_of_range(limits) == nullptr);
  return limits;
}

} // namespace

void write(const job_spec& spec, Spec& out) {
  out.set_file_name(spec.file.name);
  out.set_file_bytes(spec.file.bytes);
  const auto fill = [](Spec::Parameter* row, const std::string& name, const std::string& value) {
    row->set_name(name);
    row->set_value(value);
  };
  for (const companion_files::entry* companion : spec.file.companions.all())
    fill(out.add_companions(), companion->key, companion->bytes);
  for (const parameter_setting& setting : spec.options.settings)
    fill(out.add_parameters(), setting.name, setting.value);
  for (const parameter_setting& assumption : spec.options.assumptions)
    fill(out.add_assumptions(), assumption.name, assumption.value);
  for (const std::string& text : spec.options.measures)
    out.add_measures(text);
  out.set_net_name(spec.options.net_name);
  write_limits(spec.options.limits, *out.mutable_limits());

  out.set_horizon(spec.settings.horizon);
  out.set_seed(spec.settings.seed);
  out.set_replication(spec.settings.replication);
  out.set_max_instant_firings(spec.settings.max_instant_firings);
  out.set_max_tokens(spec.settings.max_tokens);
  out.set_trace_level(index_of(spec.settings.trace));
  out.set_short_cuts(index_of(spec.settings.cuts));
  out.set_balances(spec.settings.balances);
  out.set_protocol(index_of(spec.settings.order));
  out.set_cancellation(index_of(spec.settings.cancels));
  out.set_throttles(spec.settings.throttles);
  write_statistics(spec.settings.statistics, *out.mutable_statistics());
  if (spec.is_study())
    write_packed(spec.study, *out.mutable_study());
}

job_spec read(const Spec& in) {
  job_spec spec;
  std::vector<companion_files::entry> companions;
  for (const Spec::Parameter& row : in.companions())
    companions.push_back({row.name(), row.value()});
  spec.file = {in.file_name(), in.file_bytes(), companion_files(std::move(companions))};
  for (const Spec::Parameter& row : in.assumptions())
    spec.options.assumptions.push_back({row.name(), row.value()});
  for (const Spec::Parameter& row : in.parameters())
    spec.options.settings.push_back({row.name(), row.value()});
  spec.options.measures.assign(in.measures().begin(), in.measures().end());
  spec.options.net_name = in.net_name();
  spec.options.limits = read_limits(in.limits());

  require(is_clock(in.horizon()));
  spec.settings.horizon = in.horizon();
  spec.settings.seed = in.seed();
  spec.settings.replication = in.replication();
  spec.settings.max_instant_firings = in.max_instant_firings();
  if (in.has_max_tokens())
    spec.settings.max_tokens = in.max_tokens();
  spec.settings.trace = read_enum(in.trace_level(), trace_level::firings_and_arrivals);
  spec.settings.cuts = read_enum(in.short_cuts(), short_cuts::eager);
  spec.settings.balances = in.balances();
  spec.settings.order = read_enum(in.protocol(), protocol::window);
  spec.settings.cancels = read_enum(in.cancellation(), cancellation::lazy);
  spec.settings.throttles = in.throttles();
  if (in.has_statistics())
    spec.settings.statistics = read_statistics(in.statistics());
  spec.study = read_packed<study_spec>(in.study());
  require(!spec.is_study() || spec.study.is_sound());
  return spec;
}

void write(const tally& totals, Tally& out) {
  for (const tally::place_total& total : totals.places) {
    Tally::Place& row = *out.add_places();
    row.set_place(index_of(total.place));
    row.set_count(total.count);
    row.set_max(total.max);
    row.set_area_low(static_cast<std::uint64_t>(total.area));
    row.set_area_high(static_cast<std::int64_t>(total.area >> 64));
  }
  for (const tally::transition_total& total : totals.transitions) {
    Tally::Transition& row = *out.add_transitions();
    row.set_transition(index_of(total.transition));
    row.set_firings(total.firings);
  }
  for (const tally::monitor_total& total : totals.monitors) {
    Tally::Monitor& row = *out.add_monitors();
    row.set_monitor(total.monitor);
    row.set_area_bits(std::bit_cast<word>(total.area));
    row.set_first(total.first);
  }
  for (const distribution& observed : totals.observed) {
    std::vector<word> packed;
    observed.pack(packed);
    out.add_observed()->mutable_words()->Add(packed.begin(), packed.end());
  }
  out.set_digest(totals.digest);
  out.set_last_firing(totals.last_firing);
  out.set_alive(totals.alive);
  out.mutable_record()->Add(totals.record.begin(), totals.record.end());
}

tally read(const Tally& in) {
  tally totals;
  for (const Tally::Place& row : in.places())
    totals.places.push_back(
        {place_id{row.place()}, row.count(), row.max(), wide_int{row.area_high()} << 64 | row.area_low()});
  for (const Tally::Transition& row : in.transitions())
    totals.transitions.push_back({transition_id{row.transition()}, row.firings()});
  for (const Tally::Monitor& row : in.monitors())
    totals.monitors.push_back({row.monitor(), std::bit_cast<double>(row.area_bits()), row.first()});
  for (const Tally::Distribution& row : in.observed())
    totals.observed.push_back(
        distribution::unpack({row.words().data(), static_cast<std::size_t>(row.words_size())}));
  totals.digest = in.digest();
  totals.last_firing = in.last_firing();
  totals.alive = in.alive();
  totals.record.assign(in.record().begin(), in.record().end());
  return totals;
}

void write(const execution_counts& counts, Counts& out) {
  out.set_processed(counts.processed);
  out.set_rolled_back(counts.rolled_back);
  out.set_rollbacks(counts.rollbacks);
  out.set_messages(counts.messages);
  out.set_anti_messages(counts.anti_messages);
  out.set_gvt_rounds(counts.gvt_rounds);
  out.set_migrations(counts.migrations);
  out.set_forwarded(counts.forwarded);
  out.set_forwarded_antis(counts.forwarded_antis);
  out.set_recoveries(counts.recoveries);
  out.set_checkpoints(counts.checkpoints);
  out.set_null_messages(counts.null_messages);
  out.set_windows(counts.windows);
  out.set_reused_messages(counts.reused_messages);
  out.set_throttled(counts.throttled);
  out.set_waiting_seconds(counts.waiting_seconds);
}

execution_counts read(const Counts& in) {
  execution_counts counts;
  counts.processed = in.processed();
  counts.rolled_back = in.rolled_back();
  counts.rollbacks = in.rollbacks();
  counts.messages = in.messages();
  counts.anti_messages = in.anti_messages();
  counts.gvt_rounds = in.gvt_rounds();
  counts.migrations = in.migrations();
  counts.forwarded = in.forwarded();
  counts.forwarded_antis = in.forwarded_antis();
  counts.recoveries = in.recoveries();
  counts.checkpoints = in.checkpoints();
  counts.null_messages = in.null_messages();
  counts.windows = in.windows();
  counts.reused_messages = in.reused_messages();
  counts.throttled = in.throttled();
  counts.waiting_seconds = in.waiting_seconds();
  return counts;
}

void write(const job_failure& failure, Failure& out) {
  out.set_message(failure.message);
  out.set_bad_model(failure.bad_model);
}

job_failure read(const Failure& in) {
  return {in.message(), in.bad_model()};
}

void write(const job_status& status, JobStatus& out) {
  out.set_id(status.id);
  out.set_model(status.model);
  out.set_state(index_of(status.state));
  out.set_committed_clock(status.committed_clock);
  out.set_progress(status.progress);
  out.set_recoveries(status.recoveries);
  out.set_checkpoints(status.checkpoints);
}

job_status read(const JobStatus& in) {
  return {.id = in.id(),
          .model = in.model(),
          .state = read_enum(in.state(), job_state::cancelled),
          .committed_clock = in.committed_clock(),
          .progress = in.progress(),
          .recoveries = in.recoveries(),
          .checkpoints = in.checkpoints()};
}

void write(const job_result& result, Result& out) {
  write(result.outcome.totals, *out.mutable_totals());
  write(result.outcome.counts, *out.mutable_counts());
  out.set_simulate_seconds(result.outcome.simulate_seconds);
  out.set_nodes(result.nodes);
  out.set_workers(result.workers);
  write(result.failure, *out.mutable_failure());
}

job_result read(const Result& in) {
  return {{read(in.totals()), read(in.counts()), in.simulate_seconds()},
          in.nodes(),
          in.workers(),
          read(in.failure())};
}

} // namespace wire

std::string encode_spec(const job_spec& spec) {
  wire::Spec out;
  write(spec, out);
  return wire::serialise(out);
}

job_spec decode_spec(std::string_view bytes) {
  wire::Spec in;
  wire::require(parse(bytes, in));
  return read(in);
}

std::string encode_record(const job_record& record) {
  wire::Record out;
  out.set_number(record.number);
  write(record.status, *out.mutable_status());
  write(record.result, *out.mutable_result());
  return wire::serialise(out);
}

job_record decode_record(std::string_view bytes) {
  wire::Record in;
  wire::require(parse(bytes, in));
  return {in.number(), read(in.status()), read(in.result())};
}

} // namespace tokenwarp
