#include "analysis/product_form/queueing_network.hpp"

#include <algorithm>
#include <utility>

namespace tokenwarp::analysis {
namespace {

constexpr std::uint32_t no_index = queueing_network::none;

class network_reader {
public:
  explicit network_reader(const skeleton& flows)
      : net_(flows), model_(flows.model()), roles_(flows.place_count()), moves_(flows.transition_count()),
        node_of_(flows.place_count(), no_index) {
    made_.places.resize(flows.place_count());
  }

  queueing_network read() {
    for (std::uint32_t t = 0; t < net_.transition_count(); ++t)
      check_transition(t);
    for (std::uint32_t p = 0; p < net_.place_count(); ++p)
      find_role(p);
    for (std::uint32_t t = 0; t < net_.transition_count(); ++t)
      find_move(t);
    for (std::uint32_t p = 0; p < net_.place_count(); ++p)
      if (roles_[p] == role::line)
        node_of_[p] = add_node(net_.quoted_place(p), net_.initial_tokens(p));
    for (std::uint32_t p = 0; p < net_.place_count(); ++p)
      if (roles_[p] == role::line)
        read_line(p);
    for (std::uint32_t t = 0; t < net_.transition_count(); ++t)
      if (moves_[t].from == no_index)
        read_source(t);
    return std::move(made_);
  }

private:
  enum class role : std::uint8_t {
    /// Tokens wait there.
    line,
    /// Nothing takes from it.
    sink,
    /// One transition borrows from it, which limits its servers.
    pool,
    /// An immediate transition moves a token from a line into `busy`, and borrows from `idle` until it
    /// leaves.
    idle,
    busy,
  };

  /// What a transition does with its one token.
  struct token_move {
    std::uint32_t from = no_index;
    std::uint32_t to = no_index;
    std::int64_t servers = 1;
    std::uint32_t idle = no_index;
  };

  [[nodiscard]] const transition& at(std::uint32_t t) const { return model_.transitions[t]; }
  [[nodiscard]] timing_kind timing_of(std::uint32_t t) const { return model_.rule_of(at(t)).timing; }
  [[nodiscard]] double rate_of(std::uint32_t t) const { return *constant_rate(model_, at(t)); }
  [[nodiscard]] double weight_of(std::uint32_t t) const {
    return *constant_real(model_, at(t), model_.rule_of(at(t)).weight);
  }

  [[noreturn]] void refuse(std::uint32_t t, const char* why) const {
    throw no_product_form(net_.quoted_transition(t) + why);
  }

  /// The transitions that take from, or put into, a place.
  [[nodiscard]] std::vector<std::uint32_t> users_of(std::uint32_t p, std::int64_t flow::* use) const {
    std::vector<std::uint32_t> users;
    for (const flow& each : net_.of_place(p))
      if (each.*use > 0)
        users.push_back(each.transition);
    return users;
  }

  void check_transition(std::uint32_t t) const {
    if (!net_.is_unconditional(t))
      refuse(t, " has a guard, an inhibitor or a pattern that selects");
    if (timing_of(t) != timing_kind::immediate && !constant_rate(model_, at(t)))
      refuse(t, " has no exponential delay of a constant rate");
    if (constant_real(model_, at(t), model_.rule_of(at(t)).weight).value_or(-1) < 0)
      refuse(t, " has a weight that is not constant");
    if (timing_of(t) != timing_kind::immediate && (rate_of(t) == 0 || weight_of(t) == 0))
      refuse(t, " is switched off");
    for (const flow& each : net_.of_transition(t))
      if (each.varies || each.reads > 0 || each.takes > 1)
        refuse(t, " reads a place, or takes other than one token");
  }

  void find_role(std::uint32_t p) {
    if (model_.places[p].capacity != unlimited)
      throw no_product_form(net_.quoted_place(p) + " has a capacity, which blocks");
    const std::span<const flow> flows = net_.of_place(p);
    const std::vector<std::uint32_t> takers = users_of(p, &flow::takes);
    if (takers.empty()) {
      roles_[p] = role::sink;
      made_.places[p] = {.constant = net_.initial_tokens(p), .collects = !flows.empty()};
    } else if (flows.size() == 1 && flows.front().change() == 0) {
      roles_[p] = role::pool;
      made_.places[p].constant = net_.initial_tokens(p);
    } else if (takers.size() == 1 && roles_[p] == role::line) {
      find_start(p, takers.front());
    }
  }

  void find_start(std::uint32_t idle, std::uint32_t start) {
    const std::span<const flow> flows = net_.of_transition(start);
    const auto busy = std::ranges::find(flows, 1, &flow::change);
    if (timing_of(start) != timing_kind::immediate || moves_[start].idle != no_index || flows.size() != 3 ||
        std::ranges::count(flows, -1, &flow::change) != 2 || busy == flows.end())
      return;
    const std::vector<std::uint32_t> servers = users_of(busy->place, &flow::takes);
    const auto returns_one = [](const flow& each) { return each.puts <= 1; };
    if (users_of(busy->place, &flow::puts).size() != 1 || servers != users_of(idle, &flow::puts) ||
        !std::ranges::all_of(net_.of_place(idle), returns_one) || servers.empty())
      return;
    roles_[idle] = role::idle;
    roles_[busy->place] = role::busy;
    moves_[start].idle = idle;
  }

  void find_move(std::uint32_t t) {
    token_move& move = moves_[t];
    move.servers = timing_of(t) == timing_kind::immediate ? unlimited : at(t).servers;
    for (const flow& each : net_.of_transition(t)) {
      const role kind = roles_[each.place];
      if (kind == role::pool)
        move.servers = std::min(move.servers, net_.initial_tokens(each.place));
      if (kind != role::line && kind != role::busy)
        continue;
      if (each.takes > 0 && std::exchange(move.from, each.place) != no_index)
        refuse(t, " joins tokens of several places");
      if (each.puts > 1 || (each.puts > 0 && std::exchange(move.to, each.place) != no_index))
        refuse(t, " forks into several tokens");
    }
    if (move.servers == 0)
      refuse(t, " needs a token that never comes");
  }

  std::uint32_t add_node(std::string name, std::int64_t tokens) {
    made_.nodes.push_back({std::move(name), tokens});
    return static_cast<std::uint32_t>(made_.nodes.size() - 1);
  }

  [[nodiscard]] queueing_network::route route_of(std::uint32_t t, double share) const {
    return {t, moves_[t].to == no_index ? no_index : node_of_[moves_[t].to], share};
  }

  void read_line(std::uint32_t p) {
    const std::uint32_t node = node_of_[p];
    const std::vector<std::uint32_t> takers = users_of(p, &flow::takes);
    const std::uint32_t first = takers.front();
    if (takers.size() == 1 && moves_[first].idle != no_index) {
      made_.places[p] = {node, 0, 1, -1};
      read_start(node, first);
    } else if (takers.size() == 1 && timing_of(first) == timing_kind::hold) {
      made_.places[p] = {node, 0, 1, -1};
      read_hold(node, first);
    } else if (std::ranges::all_of(takers,
                                   [&](std::uint32_t t) { return timing_of(t) == timing_kind::after; })) {
      made_.places[p] = {node, 0, 1, 0};
      read_race(node, takers, unlimited);
    } else {
      read_junction(node, takers);
    }
  }

  /// The shares of a race do not depend on the queue only if all run on equally many servers.
  void read_race(std::uint32_t node, const std::vector<std::uint32_t>& rivals, std::int64_t most_busy) {
    queueing_network::node& station = made_.nodes[node];
    station.servers = std::min(moves_[rivals.front()].servers, most_busy);
    for (const std::uint32_t t : rivals) {
      if (timing_of(t) != timing_kind::after)
        refuse(t, " does not serve its token with an `after`");
      if (std::min(moves_[t].servers, most_busy) != station.servers)
        refuse(t, " has another number of servers than its rivals, so its share depends on the queue");
      station.rate += rate_of(t);
    }
    for (const std::uint32_t t : rivals)
      station.routes.push_back(route_of(t, rate_of(t) / station.rate));
  }

  void read_start(std::uint32_t node, std::uint32_t start) {
    const std::uint32_t busy = moves_[start].to;
    const std::int64_t most_busy = net_.initial_tokens(moves_[start].idle) + net_.initial_tokens(busy);
    if (most_busy == 0 || weight_of(start) == 0)
      refuse(start, " never fires");
    read_race(node, users_of(busy, &flow::takes), most_busy);
    made_.nodes[node].initial_tokens += net_.initial_tokens(busy);
    made_.nodes[node].most_busy = most_busy;
    made_.nodes[node].start = start;
    made_.places[busy] = {node, 0, 0, 1};
    made_.places[moves_[start].idle] = {node, most_busy, 0, -1};
  }

  void read_hold(std::uint32_t node, std::uint32_t t) {
    queueing_network::node& station = made_.nodes[node];
    station.rate = rate_of(t);
    station.most_busy = station.servers = moves_[t].servers;
    station.routes = {route_of(t, 1)};
    for (const flow& each : net_.of_transition(t))
      if (roles_[each.place] == role::pool)
        made_.places[each.place] = {node, net_.initial_tokens(each.place), 0, -1};
  }

  /// Those of the highest priority take every token at once, unless one of them can be full.
  void read_junction(std::uint32_t node, std::vector<std::uint32_t> rivals) {
    for (const std::uint32_t t : rivals)
      if (moves_[t].idle != no_index || (timing_of(t) == timing_kind::hold && moves_[t].servers != unlimited))
        refuse(t, " can be full and has a rival, so the way that a token takes depends on the queue");
    const std::uint32_t first = rivals.front();
    std::erase_if(rivals, [&](std::uint32_t t) { return at(t).priority == 0 || weight_of(t) == 0; });
    if (rivals.empty())
      refuse(first, " competes with a transition that is switched off");
    const std::uint32_t top =
        at(std::ranges::max(rivals, {}, [&](std::uint32_t t) { return at(t).priority; })).priority;
    std::erase_if(rivals, [&](std::uint32_t t) { return at(t).priority != top; });
    double all = 0;
    for (const std::uint32_t t : rivals)
      all += weight_of(t);
    for (const std::uint32_t t : rivals) {
      queueing_network::route way = route_of(t, weight_of(t) / all);
      if (timing_of(t) == timing_kind::hold) {
        way = {no_index, add_node(net_.quoted_transition(t), 0), way.share};
        read_hold(way.to, t);
      }
      made_.nodes[node].routes.push_back(way);
    }
  }

  /// Its servers are always busy, so it is a Poisson stream.
  void read_source(std::uint32_t t) {
    const bool has_pool = std::ranges::any_of(net_.of_transition(t), &flow::is_input);
    const std::int64_t servers = timing_of(t) == timing_kind::after && !has_pool ? 1 : moves_[t].servers;
    if (timing_of(t) == timing_kind::immediate || servers == unlimited)
      refuse(t, " fires without end at one instant");
    made_.sources.push_back(route_of(t, rate_of(t) * static_cast<double>(servers)));
    for (const flow& each : net_.of_transition(t))
      if (roles_[each.place] == role::pool && timing_of(t) == timing_kind::hold)
        made_.places[each.place].constant -= servers;
  }

  const skeleton& net_;
  const net& model_;
  std::vector<role> roles_;
  std::vector<token_move> moves_;
  /// By place.
  std::vector<std::uint32_t> node_of_;
  queueing_network made_;
};

} // namespace

queueing_network recognise_network(const skeleton& net) {
  return network_reader{net}.read();
}

} // namespace tokenwarp::analysis
