// A task: its job queues, is assigned to a resource, and is worked on. Meanwhile a token in `active` stands
// for the case.

#include "model/formats/bpmn/net_writer.hpp"

#include <algorithm>

namespace tokenwarp::formats::bpmn {
namespace {

/// The factor of the nearest listed size, as Prosimos takes it.
std::string factor_code(const batching& batches) {
  std::string code = "(if j.size == 1 then 1.0 else ";
  for (auto entry = batches.factors.begin(); std::next(entry) != batches.factors.end(); ++entry)
    code += fmt::format("if j.size <= {} then {} else ", (entry->first + std::next(entry)->first) / 2,
                        real_code(entry->second));
  return fmt::format("{}{})", code, real_code(batches.factors.rbegin()->second));
}

bool is_parallel(const node& task) {
  return task.batches && !task.batches->is_sequential;
}

} // namespace

void net_writer::write_task(std::size_t index) {
  if (nodes_[index].batches) {
    write_batching(index);
  } else {
    clauses body{fmt::format("take {}: c", ready_place(index))};
    add_beginning(body, index);
    add_queueing(body, index, "1", "0");
    body.push_back(priority(step::route));
    text_.transition(index, "is enabled", std::move(body));
  }
  write_task_start(index);
  write_task_end(index);
}

void net_writer::add_queueing(clauses& body, std::size_t index, std::string_view size,
                              std::string_view batch) {
  const std::vector<performer>& performers = nodes_[index].performers;
  add(body,
      "put {0}: Job {{ owner: c, task: {1}, ready: now, pool: -1, batch: {2}, size: {3}, left: {3}, work: 0 "
      "}}",
      performers.empty() ? assigned_place(index) : queue_of(performers.front().pool), index, batch, size);
}

std::string net_writer::duration_of(std::size_t index) {
  const std::vector<performer>& performers = nodes_[index].performers;
  if (performers.empty())
    return net_text::code_of(*nodes_[index].delay);
  if (std::ranges::all_of(performers,
                          [&](const performer& p) { return p.duration == performers[0].duration; }))
    return net_text::code_of(performers[0].duration);
  text_.declare(fmt::format("// {}", nodes_[index].name), index);
  for (const performer& each : performers)
    text_.declare(fmt::format("fun duration_{}({}) = {}", index, each.pool, net_text::code_of(each.duration)),
                  index);
  return fmt::format("duration_{}(j.pool)", index);
}

/// The members of a parallel batch start together, and each takes as long as the whole batch.
void net_writer::write_task_start(std::size_t index) {
  const node& task = nodes_[index];
  clauses body{fmt::format("take {}: j", assigned_place(index)), fmt::format("when j.task == {}", index)};
  if (task.batches)
    add(body, "take {}: (j.batch, m)", packed_place(index));
  if (is_parallel(task))
    add(body, "let work = if j.left < j.size then j.work else ({}) * {} * j.size", duration_of(index),
        factor_code(*task.batches));
  else if (task.batches)
    add(body, "let work = ({}) * {}", duration_of(index), factor_code(*task.batches));
  else
    add(body, "let work = {}", duration_of(index));
  const auto is_always_open = [&](const performer& p) {
    return model_.pools[p.pool].hours == calendar::always();
  };
  add(body, "put {}: Work {{ owner: {}.owner, job: j with {{ {}work: work }}, began: now, span: {} }}",
      working_place(index), task.batches ? "m" : "j", task.batches ? "ready: m.ready, " : "",
      std::ranges::all_of(task.performers, is_always_open) ? "work" : "elapsed(hours_of(j.pool), now, work)");
  if (is_parallel(task))
    add(body, "put {} * (if j.left > 1 then 1 else 0): j with {{ left: j.left - 1, work: work }}",
        assigned_place(index));
  body.push_back(priority(step::route));
  text_.transition(index, "starts", std::move(body));
}

/// `count` is the code for an arc's count, or empty.
void net_writer::add_release(clauses& body, std::size_t index, std::string_view count) {
  const std::vector<performer>& performers = nodes_[index].performers;
  if (performers.size() == 1)
    add(body, "put {}{}", free_place(performers[0].pool), count);
  if (performers.size() < 2)
    return;
  add(body, "put {}{}: j.pool", released_place(performers[0].pool), count);
  for (const performer& each : performers)
    releasing_pools_.insert(each.pool);
}

void net_writer::add_booking(clauses& body) {
  add(body,
      "put {}: Spent {{ owner: c, ready: j.ready, began: began, pool: j.pool, worked: worked, cost: cost }}",
      spent_place());
}

void net_writer::write_task_end(std::size_t index) {
  const node& task = nodes_[index];
  clauses body;
  add(body, "take {}: Work {{ owner: c, job: j, began, span }}", working_place(index));
  add(body, "take {}: c", active_place(index));
  add(body, "after span");
  add(body, "servers infinite");
  add(body, "let worked = j.work{}", is_parallel(task) ? " / j.size" : "");
  add(body, "let cost = {} + worked * hourly_cost(j.pool) / 3600", real_code(task.fixed_cost));
  add_booking(body);
  add_release(body, index, task.batches ? " * (if j.left == 1 then 1 else 0)" : "");
  if (task.batches && task.batches->is_sequential)
    add(body, "put {} * (if j.left > 1 then 1 else 0): j with {{ left: j.left - 1 }}", assigned_place(index));
  add_finishing(body, index);
  add(body, "case c.id");
  add(body, "activity {}", string_code(task.label.empty() ? task.name : task.label));
  if (!task.performers.empty())
    add(body, "resource pool_name(j.pool)");
  add(body, "started began");
  const std::string name = text_.transition(index, "", std::move(body));
  text_.measure(index, "waiting_time", fmt::format("observe({}, began - j.ready)", name));
  text_.measure(index, "processing_time", fmt::format("observe({}, j.work)", name));
  text_.measure(index, "cost", fmt::format("observe({}, cost)", name));
}

/// Work whose case has been cancelled frees its resource, and is booked as far as it got.
void net_writer::write_abortion(std::size_t index) {
  clauses body;
  add(body, "take {}: Work {{ owner: c, job: j, began }}", working_place(index));
  add(body, "inhibit {}: c", active_place(index));
  add(body, "let worked = on_duty(hours_of(j.pool), began, now)");
  add(body, "let cost = worked * hourly_cost(j.pool) / 3600");
  add_booking(body);
  add_release(body, index, "");
  body.push_back(priority(step::book));
  text_.transition(index, "is interrupted", std::move(body));
}

/// Cases gather until a batch closes. That numbers its members, and queues one job for them all.
void net_writer::write_batching(std::size_t index) {
  const batching& batches = *nodes_[index].batches;
  const std::string& gathering = gathering_place(index);
  const std::string& latest = text_.place(index, "latest member", ": real = [0]");
  const std::string& number = text_.place(index, "next batch", ": int = [1]");
  clauses joins{fmt::format("take {}: c", ready_place(index)), priority(step::route)};
  add_beginning(joins, index);
  double all_odds = 0;
  for (const auto& [size, odds] : batches.sizes)
    all_odds += odds;
  if (!batches.rules.empty() && batches.sizes.contains(1)) {
    clauses alone = joins;
    add(alone, "take {}: n", number);
    add(alone, "put {}: n + 1", number);
    add(alone, "put {}: (n, Member {{ owner: c, ready: now }})", packed_place(index));
    add_queueing(alone, index, "1", "n");
    add(alone, "weight {}", real_code(batches.sizes.at(1)));
    text_.transition(index, "goes alone", std::move(alone));
    add(joins, "weight {}", real_code(std::max(0.0, all_odds - batches.sizes.at(1))));
  }
  add(joins, "take {}: _", latest);
  add(joins, "put {}: now", latest);
  add(joins, "put {}: Member {{ owner: c, ready: now }}", gathering);
  text_.transition(index, "is enabled", std::move(joins));
  text_.transition(index, "packs",
                   {fmt::format("take {}: n", text_.place(index, "to pack", ": int")),
                    fmt::format("take {}: m", gathering), fmt::format("put {}: (n, m)", packed_place(index)),
                    priority(step::book)});
  write_batch_rules(index);
}

void net_writer::write_closing(std::size_t index, const std::string& role, clauses body,
                               std::string_view size, step at) {
  const std::string& number = text_.place(index, "next batch");
  body.insert(body.begin(),
              fmt::format("read {}: Member {{ owner: c, ready: oldest }}", gathering_place(index)));
  add(body, "take {}: n", number);
  add(body, "let size = {}", size);
  add(body, "put {}: n + 1", number);
  add(body, "put {} * size: n", text_.place(index, "to pack"));
  add_queueing(body, index, "size", "n");
  body.push_back(priority(at));
  text_.transition(index, role, std::move(body));
}

void net_writer::write_batch_rules(std::size_t index) {
  const batching& batches = *nodes_[index].batches;
  const std::string gathered = "#" + gathering_place(index);
  const std::string reads_latest = fmt::format("read {}: newest", text_.place(index, "latest member"));
  std::int64_t sure_size = max_count;
  for (const batch_rule& rule : batches.rules) {
    const std::string size =
        rule.most_size ? fmt::format("min({}, {})", gathered, *rule.most_size) : gathered;
    clauses full{reads_latest, fmt::format("when {} >= {}", gathered, rule.least_size)};
    for (const auto& [since, wait] :
         {std::pair{"oldest", rule.since_first}, std::pair{"newest", rule.since_last}}) {
      if (wait.least > 0)
        add(full, "from {} + {}", since, real_code(wait.least));
      if (!wait.most)
        continue;
      clauses late{reads_latest, fmt::format("from {} + {}", since, real_code(*wait.most))};
      add_hours(late, rule.hours);
      write_closing(index, "closes a batch at its deadline", std::move(late), size, step::dismiss);
      sure_size = 1;
    }
    add_hours(full, rule.hours);
    write_closing(index, "closes a batch", std::move(full), size, step::settle);
    sure_size = std::min(sure_size, rule.least_size);
  }
  if (batches.rules.empty()) {
    std::vector<std::string> sizes;
    sizes.reserve(batches.sizes.size());
    for (const auto& [size, odds] : batches.sizes)
      sizes.push_back(fmt::format("{}: {}", size, real_code(odds)));
    const std::string& undecided = text_.place(index, "size to draw", " = 1");
    const std::string& wanted = text_.place(index, "next size", ": int");
    text_.transition(index, "draws a size",
                     {"take " + undecided, fmt::format("put {}: choose({})", wanted, fmt::join(sizes, ", ")),
                      priority(step::route)});
    write_closing(index, "closes a batch",
                  {fmt::format("take {}: wanted", wanted), fmt::format("when {} >= wanted", gathered),
                   "put " + undecided},
                  "wanted", step::settle);
  }
  if (sure_size > 1)
    write_closing(index, "closes the last batch",
                  {fmt::format("when {} < {} and under_way() == 0", gathered, sure_size)}, gathered,
                  step::assign);
}

/// While anything is under way, more cases may yet come to fill a batch.
void net_writer::write_quiet_test() {
  text_.declare(fmt::format("fun under_way() = #{} + #{}", next_case_place(),
                            text_.place(nowhere, "between arrivals")));
  for (std::size_t index = 0; index < nodes_.size(); ++index) {
    const node& each = nodes_[index];
    if (!each.is_live)
      continue;
    if (each.kind == node_kind::task)
      text_.declare(fmt::format("  + #{}", active_place(index)), index);
    if (each.kind == node_kind::task && each.batches)
      text_.declare(fmt::format("  + -1 * #{}", gathering_place(index)), index);
    if (each.kind == node_kind::catching && !each.is_told)
      text_.declare(
          fmt::format("  + #{}",
                      ready_place(races(model_, each) ? model_.flows[each.in.front()].from : index)),
          index);
  }
}

} // namespace tokenwarp::formats::bpmn
