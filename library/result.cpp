#include "library/internals.hpp"

#include <fmt/core.h>

namespace tokenwarp::v1 {
namespace {

std::string lack_of(const interval& error) {
  return std::string{error.half_width ? "" : name_of(error.lack)};
}

place_result published(const run_result::place_result& found, bool is_replicated) {
  return {found.mean, found.error.half_width, lack_of(found.error), found.max,
          is_replicated ? found.final_mean : static_cast<double>(found.final_count)};
}

transition_result published(const run_result::transition_result& found) {
  return {found.firings, found.throughput, found.error.half_width, lack_of(found.error)};
}

measure_result published(const run_result::measure_result& found, bool is_replicated) {
  measure_result made{found.value, found.error.half_width, lack_of(found.error), found.low, found.high};
  if (is_replicated)
    made.met = found.met;
  if (const auto& seen = found.observed)
    std::tie(made.count, made.sd, made.min, made.max, made.p50, made.p90, made.p95, made.p99) =
        std::tie(seen->count, seen->sd, seen->min, seen->max, seen->p50, seen->p90, seen->p95, seen->p99);
  return made;
}

template <class Part>
void add_result(named_results<Part>& all, std::string_view name, const Part& part) {
  all.by_name.emplace(all.names.emplace_back(name), part);
}

template <class Part>
const Part& find_result(const named_results<Part>& all, std::string_view kind, const std::string& name) {
  if (const auto found = all.by_name.find(name); found != all.by_name.end())
    return found->second;
  throw model_error(shown_message(fmt::format("the result has no {} named `{}`; it has {}", kind, name,
                                              all.names.empty() ? "none" : some_names(all.names))));
}

std::string without_label(std::string_view note) {
  constexpr std::string_view label = "note: ";
  return shown_message(note.starts_with(label) ? note.substr(label.size()) : note);
}

} // namespace

result::state::state(std::shared_ptr<const net> its_model, run_result its_answer, word its_seed,
                     execution_report its_execution, std::string_view note)
    : model(std::move(its_model)), answer(std::move(its_answer)), seed(its_seed),
      execution(std::move(its_execution)), warnings(shown_messages(statistics_warnings(*model, answer))) {
  if (!note.empty())
    notes.push_back(without_label(note));
  if (!answer.ignored.empty())
    notes.push_back(without_label(ignored_note(answer)));
  const bool is_replicated = answer.replications > 1;
  for (const listed_part& part : list_places(*model))
    add_result(places, part.name, published(place_result_of(answer, part), is_replicated));
  for (const listed_part& part : list_transitions(*model))
    add_result(transitions, part.name, published(transition_result_of(answer, part)));
  for (std::size_t index = 0; index < answer.measures.size(); ++index)
    add_result(measures, model->measures[index].name, published(answer.measures[index], is_replicated));
}

const place_result& result::place(std::string_view name) const {
  return find_result(state_->places, "place", std::string{name});
}

const transition_result& result::transition(std::string_view name) const {
  return find_result(state_->transitions, "transition", std::string{name});
}

const measure_result& result::measure(std::string_view name) const {
  return find_result(state_->measures, "measure", std::string{name});
}

std::span<const std::string> result::place_names() const {
  return state_->places.names;
}

std::span<const std::string> result::transition_names() const {
  return state_->transitions.names;
}

std::span<const std::string> result::measure_names() const {
  return state_->measures.names;
}

double result::end_time() const {
  return state_->answer.end_time;
}

std::string result::end_reason() const {
  return std::string{name_of(state_->answer.reason)};
}

std::uint64_t result::firings() const {
  return state_->answer.firings;
}

std::string result::digest() const {
  return fmt::format("{:016x}", state_->answer.digest);
}

std::span<const std::string> result::notes() const {
  return state_->notes;
}

std::span<const std::string> result::warnings() const {
  return state_->warnings;
}

std::string result::json() const {
  text_buffer out;
  write_run_json(out, {*state_->model, state_->answer, state_->seed, state_->execution});
  return out.take();
}

} // namespace tokenwarp::v1
