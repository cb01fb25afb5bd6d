#include "runtime/engines/timewarp/machine.hpp"
#include "runtime/statistics/sample_plan.hpp"

namespace tokenwarp {
namespace {

/// A firing's id is its worker above and its position in the journal below.
constexpr unsigned position_bits = 52;

} // namespace

timewarp_worker::machine::machine(std::shared_ptr<const compiled_net> code, const run_settings& settings,
                                  worker_id self, std::span<const worker_id> owners, optimism_limits limits)
    : code_(std::move(code)), kernel_(*code_, settings),
      traces_arrivals_(settings.trace == trace_level::firings_and_arrivals),
      first_id_(word{index_of(self)} << position_bits), horizon_(settings.horizon), last_clock_(horizon_),
      self_(self), owners_(owners.begin(), owners.end()),
      worker_count_(owners.empty() ? 0 : index_of(std::ranges::max(owners)) + 1), outbox_(self),
      news_(history_, code_->model->observer_count), window_(limits),
      samples_all_(sample_plan{*code_->model, settings}.covers_all()) {
  // An audit follows a message back to its firing by the id, which one that is left standing does not have.
  is_lazy_ = settings.cancels == cancellation::lazy && !traces_arrivals_;
  if (settings.throttles)
    throttle_.emplace();
}

/// The initial marking is never undone, so the journal starts after it.
void timewarp_worker::machine::start() {
  if (std::exchange(has_started_, true))
    return;
  kernel_.record_in(history_);
  hold_news();
}

void timewarp_worker::machine::receive(std::span<const word> messages, worker_id from) {
  forward_strays();
  for (word_reader in{messages}; !in.empty();) {
    const message_view message = read_message(in);
    if (throttle_ && message.is == message_view::sign::positive && index_of(from) < worker_count_)
      throttle_->note_arrival(from, message.key.clock);
    receive(message);
  }
}

void timewarp_worker::machine::receive(const message_view& message) {
  if (!std::ranges::binary_search(code_->offset_of, message.unit) ||
      message.unit == code_->offset_of.back() ||
      (message.is == message_view::sign::positive && message.port >= code_->ports.size()))
    throw run_error("a message from another worker does not fit the net");
  if (message.is == message_view::sign::unit)
    return accept_unit(message);
  word* unit = kernel_.unit_at(message.unit);
  if (!is_here(unit)) {
    if (owner_of(message.unit) != self_)
      ++(message.is == message_view::sign::anti ? counts_.forwarded_antis : counts_.forwarded);
    return route(message);
  }
  if (message.is == message_view::sign::anti) {
    echoes_.note_anti_message(message.key, gvt_);
    request({unit, undo_request::reach::cancel, message.key, message.id});
    settle();
    return;
  }
  if (!message.terms.empty())
    kernel_.terms().unpack(message.terms);
  pending_.push({event_key{message.key},
                 is_hub(unit) ? pending_event::kind::hub_arrival : pending_event::kind::arrival,
                 message.unit,
                 message.port,
                 message.id,
                 {message.changes.begin(), message.changes.end()}});
}

void timewarp_worker::machine::add_mark() {
  if (history_.end() > (marks_.empty() ? history_.begin() : marks_.back().position))
    marks_.push_back({history_.end(), std::max(frontier_, key_), counts_.processed});
}

void timewarp_worker::machine::tidy_up() {
  if (history_.end() - (marks_.empty() ? history_.begin() : marks_.back().position) > window_.words() / 16)
    add_mark();
  kernel_.drop_stale_hints();
  if (!kernel_.has_many_terms())
    return;
  std::vector<word> roots(history_.contents().begin(), history_.contents().end());
  pending_.for_each([&](const pending_event& event) {
    roots.insert(roots.end(), event.message.begin(), event.message.end());
  });
  kernel_.drop_unused_terms(std::move(roots));
}

/// Fossil collection: the journal is dropped a stretch at a time, without being read.
void timewarp_worker::machine::commit(const event_key& gvt, committed_news& out) {
  gvt_ = std::max(gvt_, gvt);
  if (throttle_)
    throttle_->note_gvt(gvt_.clock);
  add_mark();
  journal_position kept = history_.begin();
  for (; !marks_.empty() && marks_.front().key < gvt_; marks_.pop_front()) {
    kept = marks_.front().position;
    floor_ = std::max(floor_, marks_.front().key);
    if (marks_.front().processed > committed_firings_ + counts_.rolled_back)
      committed_firings_ = marks_.front().processed - counts_.rolled_back;
  }
  if (is_profiling_)
    add_to_profile(kept);
  news_.commit(gvt_, kept, out);
  history_.drop_before(kept);
  window_.adapt(counts_, history_.end());
}

timewarp_worker::timewarp_worker(std::shared_ptr<const compiled_net> code, const run_settings& settings,
                                 worker_id self, std::span<const worker_id> owners, optimism_limits limits)
    : machine_(std::make_unique<machine>(std::move(code), settings, self, owners, limits)) {}

timewarp_worker::~timewarp_worker() = default;

void timewarp_worker::set_worker_count(std::uint32_t count) {
  machine_->worker_count_ = count;
}

void timewarp_worker::start_from(const snapshot& saved) {
  machine_->kernel_.start_from(saved);
  machine_->key_.clock = machine_->floor_.clock = machine_->gvt_.clock = saved.clock;
  if (machine_->self_ == worker_id{0})
    machine_->news_.start_from(saved.observed);
}

void timewarp_worker::adopt(unit_id unit) {
  machine_->kernel_.adopt(unit);
}

worker_state timewarp_worker::advance(std::uint32_t events) {
  return machine_->state_ = machine_->advance(events);
}

void timewarp_worker::receive(const batch& incoming) {
  machine_->start();
  machine_->outbox_.count_arrival(incoming);
  machine_->receive(incoming.words, incoming.from);
}

void timewarp_worker::take_batches(std::vector<batch>& out) {
  machine_->outbox_.take_batches(out);
}

bool timewarp_worker::wants_gvt() const {
  return machine_->state_ == worker_state::waiting ||
         machine_->history_.end() - machine_->reported_at_ >= machine_->window_.words() / 4;
}

gvt_report timewarp_worker::report(std::uint32_t round) {
  machine_->start();
  machine_->add_mark();
  machine_->reported_at_ = machine_->history_.end();
  const bool awaits_units = !machine_->newcomers_.empty() || !machine_->parked_.empty();
  // A stale hint can lie below what is already committed.
  const event_key least = awaits_units ? machine_->gvt_ : std::max(machine_->peek().key, machine_->gvt_);
  machine_->forward_strays();
  gvt_report report = machine_->outbox_.report(round);
  report.merge({0, least, machine_->news_.first_fault()});
  if (const event_key* doubted = machine_->doubts_.least_key())
    report.merge({0, *doubted, {}});
  return report;
}

void timewarp_worker::commit(const event_key& gvt, committed_news& out) {
  machine_->commit(gvt, out);
}

std::vector<tally> timewarp_worker::sample(std::span<const ticks> points) {
  return machine_->sample(points);
}

void timewarp_worker::end_at(ticks point) {
  machine_->horizon_ = point;
}

void timewarp_worker::report_unit(unit_id unit, tally& totals) const {
  machine_->look_back(unit, {&machine_->horizon_, 1}, {&totals, 1});
}

void timewarp_worker::report_pooled(tally& totals) const {
  tally pooled;
  pooled.observed = machine_->news_.observed_until(machine_->horizon_);
  totals.merge(std::move(pooled));
}

execution_counts timewarp_worker::counts() const {
  return machine_->counts_;
}

worker_reading timewarp_worker::reading(std::span<const std::uint32_t> node_of_worker) const {
  const machine& here = *machine_;
  const time_scale scale = here.code_->model->scale;
  const ticks gvt = std::clamp<ticks>(here.gvt_.clock, 0, here.horizon_);
  const std::uint64_t history_words = here.history_.end() - here.history_.begin();
  worker_reading made{.processed = here.counts_.processed,
                      .rolled_back = here.counts_.rolled_back,
                      .committed = history_words == 0 ? here.counts_.processed - here.counts_.rolled_back
                                                      : here.committed_firings_,
                      .rollbacks = here.counts_.rollbacks,
                      .migrations = here.counts_.migrations,
                      .history_bytes = history_words * sizeof(word),
                      .gvt = scale.to_time(gvt),
                      .lead = scale.to_time(std::clamp(here.key_.clock, gvt, here.horizon_) - gvt)};
  here.outbox_.add_sent(node_of_worker, made);
  return made;
}

std::uint64_t timewarp_worker::work() const {
  return machine_->history_.end();
}

void timewarp_worker::hold_at(ticks clock) {
  machine_->start();
  machine_->last_clock_ = std::min(clock, machine_->horizon_);
  if (clock == never)
    return;
  event_key end_of_instant{clock};
  end_of_instant.path.push_back(~word{0});
  machine_->retreat(end_of_instant);
}

void timewarp_worker::save_unit(unit_id unit, snapshot& out) const {
  out.clock = machine_->last_clock_;
  machine_->kernel_.save(unit, out);
}

void timewarp_worker::save_pooled(snapshot& out) const {
  out.merge({machine_->last_clock_, {}, {}, machine_->news_.observed()});
}

std::vector<unit_id> timewarp_worker::reassign(std::span<const unit_move> moves) {
  machine_->start();
  return machine_->reassign(moves);
}

void timewarp_worker::hand_over(unit_id unit) {
  machine_->hand_over(unit);
}

bool timewarp_worker::is_moving() const {
  return machine_->departures_ > 0 || !machine_->newcomers_.empty();
}

void timewarp_worker::take_newcomers(std::vector<unit_id>& out) {
  out.insert(out.end(), machine_->announced_.begin(), machine_->announced_.end());
  machine_->announced_.clear();
}

void timewarp_worker::restore(unit_id unit) {
  machine_->restore(unit);
}

void timewarp_worker::start_profile() {
  machine_->is_profiling_ = true;
}

std::vector<unit_load> timewarp_worker::take_profile() {
  return machine_->take_profile();
}

} // namespace tokenwarp
