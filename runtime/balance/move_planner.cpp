#include "runtime/balance/move_planner.hpp"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <numeric>
#include <queue>

namespace tokenwarp {
namespace {

/// What an edge costs the worker at each end if it is cut, in multiples of the work that flows along it.
constexpr double cut_factor_in_a_node = 16;
constexpr double cut_factor_between_nodes = 48;

/// Smaller gains and surpluses drown in the noise of a profile, and chasing them would never end.
constexpr double least_gain_share = 0.04;
constexpr double least_surplus_share = 0.02;

/// In the graph's measure of traffic, half an arc: a region grows into idle units only if it has to.
constexpr std::int64_t idle_handicap = 2;

/// The plan so far.
struct draft {
  draft(const unit_graph& units, const load_picture& picture);

  [[nodiscard]] double cut_factor(worker_id a, worker_id b) const;
  [[nodiscard]] double added_cut(std::uint32_t unit, worker_id to) const;
  [[nodiscard]] double longest_time() const;

  const unit_graph& graph;
  const load_picture& load;
  // By unit.
  std::vector<worker_id> owners;
  std::vector<double> work;
  /// Its work, spread evenly over its traffic.
  std::vector<double> work_per_traffic;
  // By worker.
  std::vector<double> burden;
  /// Those that lose most at a border come first.
  std::vector<std::vector<std::uint32_t>> busy_units;
};

draft::draft(const unit_graph& units, const load_picture& picture)
    : graph(units), load(picture), owners(picture.owners.begin(), picture.owners.end()), work(owners.size()),
      work_per_traffic(owners.size()), burden(picture.speeds.size()), busy_units(picture.speeds.size()) {
  std::vector<unit_load> profile(picture.profile.begin(), picture.profile.end());
  std::ranges::stable_partition(profile, [](const unit_load& each) { return each.sent + each.undone > 0; });
  for (const unit_load& each : profile) {
    const std::uint32_t unit = index_of(each.unit);
    std::int64_t all_traffic = 0;
    graph.for_each_edge(unit, [&](std::uint32_t, std::int32_t traffic) { all_traffic += traffic; });
    work[unit] = static_cast<double>(each.work);
    work_per_traffic[unit] = work[unit] / static_cast<double>(std::max<std::int64_t>(all_traffic, 1));
    burden[index_of(owners[unit])] += work[unit];
    if (each.work > 0)
      busy_units[index_of(owners[unit])].push_back(unit);
  }
}

double draft::cut_factor(worker_id a, worker_id b) const {
  if (a == b)
    return 0;
  return load.node_of_worker[index_of(a)] == load.node_of_worker[index_of(b)] ? cut_factor_in_a_node
                                                                              : cut_factor_between_nodes;
}

/// No more flows along an edge than its quieter end accounts for.
double draft::added_cut(std::uint32_t unit, worker_id to) const {
  double added = 0;
  graph.for_each_edge(unit, [&](std::uint32_t other, std::int32_t traffic) {
    added += traffic * std::min(work_per_traffic[unit], work_per_traffic[other]) *
             (cut_factor(to, owners[other]) - cut_factor(owners[unit], owners[other]));
  });
  return added;
}

double draft::longest_time() const {
  double longest = 0;
  for (std::size_t worker = 0; worker < burden.size(); ++worker)
    longest = std::max(longest, burden[worker] / load.speeds[worker]);
  return longest;
}

/// Takes one unit after another from a worker: always the one that is most drawn to the other worker, among
/// the busiest units and the neighbours of those taken. So a region starts at the border if there is work,
/// and stays connected.
class region_grower {
public:
  region_grower(draft& plan, worker_id from, worker_id to) : plan_(plan), from_(from), to_(to) {}

  /// Moves about `wanted` work, and then takes back the last units as far as they did not pay. Returns
  /// whether any has moved.
  bool grow(double wanted, double price_per_unit);

private:
  struct candidate {
    std::int64_t priority = 0;
    /// Falls with time, so that a region grows evenly on all sides.
    std::int64_t seniority = 0;
    std::uint32_t unit = 0;

    auto operator<=>(const candidate&) const = default;
  };

  bool sow(double work_limit);
  void offer(std::uint32_t unit);
  void take(std::uint32_t unit);

  draft& plan_;
  worker_id from_;
  worker_id to_;
  /// Below this work a unit counts as idle.
  double busy_work_ = 0;
  /// Traffic with `to_` less traffic with `from_`, and less the handicap.
  absl::flat_hash_map<std::uint32_t, std::int64_t> priorities_;
  std::priority_queue<candidate> candidates_;
  std::int64_t offers_ = 0;
};

bool region_grower::grow(double wanted, double price_per_unit) {
  struct region {
    std::size_t size = 0;
    double work = 0;
    double cut = 0;
    double worth = 0;
  };
  std::vector<std::uint32_t> taken;
  region grown;
  region best;
  while (grown.work < wanted) {
    // A larger unit would overshoot by more than is missing.
    const double work_limit = 2 * (wanted - grown.work);
    if (candidates_.empty() && !sow(work_limit))
      break;
    const auto [priority, seniority, unit] = candidates_.top();
    candidates_.pop();
    if (plan_.owners[unit] != from_ || priority != priorities_.at(unit) || plan_.work[unit] >= work_limit)
      continue;
    grown.work += plan_.work[unit];
    grown.cut += plan_.added_cut(unit, to_);
    take(unit);
    taken.push_back(unit);
    grown.size = taken.size();
    grown.worth = std::min(grown.work, 2 * wanted - grown.work) - grown.cut -
                  price_per_unit * static_cast<double>(grown.size);
    if (grown.worth > best.worth)
      best = grown;
  }
  for (const std::uint32_t unit : std::span{taken}.subspan(best.size))
    plan_.owners[unit] = from_;
  plan_.burden[index_of(from_)] += best.cut - best.work;
  plan_.burden[index_of(to_)] += best.cut + best.work;
  return best.size > 0;
}

/// Offers the units that carry most of the work below the limit. Returns whether there are any.
bool region_grower::sow(double work_limit) {
  std::vector<std::uint32_t> seeds;
  double all_work = 0;
  double all_squares = 0;
  for (const std::uint32_t unit : plan_.busy_units[index_of(from_)]) {
    if (plan_.owners[unit] != from_ || plan_.work[unit] >= work_limit)
      continue;
    seeds.push_back(unit);
    all_work += plan_.work[unit];
    all_squares += plan_.work[unit] * plan_.work[unit];
  }
  if (seeds.empty())
    return false;
  // Half of what the unit behind an average piece of work does.
  busy_work_ = all_squares / all_work / 2;
  for (const std::uint32_t unit : seeds)
    if (plan_.work[unit] >= busy_work_)
      offer(unit);
  return true;
}

void region_grower::offer(std::uint32_t unit) {
  const auto [entry, is_new] = priorities_.try_emplace(unit, 0);
  std::int64_t& priority = entry->second;
  if (is_new) {
    priority = plan_.work[unit] < busy_work_ ? -idle_handicap : 0;
    plan_.graph.for_each_edge(unit, [&](std::uint32_t other, std::int32_t traffic) {
      if (plan_.owners[other] == to_)
        priority += traffic;
      else if (plan_.owners[other] == from_)
        priority -= traffic;
    });
  }
  candidates_.push({priority, --offers_, unit});
}

void region_grower::take(std::uint32_t unit) {
  plan_.owners[unit] = to_;
  plan_.graph.for_each_edge(unit, [&](std::uint32_t other, std::int32_t traffic) {
    if (plan_.owners[other] != from_)
      return;
    if (const auto known = priorities_.find(other); known != priorities_.end())
      known->second += 2 * std::int64_t{traffic};
    offer(other);
  });
}

/// The workers with time to spare, best first: much room, a border with `donor`, and the same node all count.
std::vector<worker_id> receivers_for(const draft& plan, worker_id donor, double even_time) {
  std::vector<bool> borders(plan.burden.size());
  for (const std::uint32_t unit : plan.busy_units[index_of(donor)])
    plan.graph.for_each_edge(
        unit, [&](std::uint32_t other, std::int32_t) { borders[index_of(plan.owners[other])] = true; });

  std::vector<worker_id> receivers;
  std::vector<double> appeal(plan.burden.size());
  for (std::uint32_t worker = 0; worker < plan.burden.size(); ++worker) {
    const bool is_near = plan.load.node_of_worker[worker] == plan.load.node_of_worker[index_of(donor)];
    appeal[worker] = (even_time * plan.load.speeds[worker] - plan.burden[worker]) *
                     (borders[worker] ? 2 : 1) * (is_near ? 1.5 : 1);
    if (appeal[worker] > 0)
      receivers.push_back(worker_id{worker});
  }
  std::ranges::stable_sort(receivers, std::greater{}, [&](worker_id each) { return appeal[index_of(each)]; });
  return receivers;
}

void relieve(draft& plan, worker_id donor, double even_time, double price_per_unit) {
  const auto surplus = [&](worker_id worker) {
    return plan.burden[index_of(worker)] - even_time * plan.load.speeds[index_of(worker)];
  };
  const double least_surplus = least_surplus_share * even_time * plan.load.speeds[index_of(donor)];
  if (surplus(donor) <= least_surplus)
    return;
  for (const worker_id receiver : receivers_for(plan, donor, even_time)) {
    const double wanted = std::min(surplus(donor), -surplus(receiver));
    if (!region_grower{plan, donor, receiver}.grow(wanted, price_per_unit) || surplus(donor) <= least_surplus)
      return;
  }
}

} // namespace

std::vector<unit_move> plan_moves(const unit_graph& graph, const load_picture& load, move_prices prices) {
  draft plan{graph, load};
  const double time_before = plan.longest_time();
  const double even_time = std::accumulate(plan.burden.begin(), plan.burden.end(), 0.0) /
                           std::accumulate(load.speeds.begin(), load.speeds.end(), 0.0);

  std::vector<std::uint32_t> donors(plan.burden.size());
  std::iota(donors.begin(), donors.end(), 0U);
  std::ranges::stable_sort(donors, std::greater{},
                           [&](std::uint32_t worker) { return plan.burden[worker] / load.speeds[worker]; });
  for (const std::uint32_t donor : donors)
    relieve(plan, worker_id{donor}, even_time, prices.per_unit * time_before * load.speeds[donor]);

  std::vector<unit_move> moves;
  for (std::uint32_t unit = 0; unit < plan.owners.size(); ++unit)
    if (plan.owners[unit] != load.owners[unit])
      moves.push_back({unit_id{unit}, plan.owners[unit]});
  const double price = prices.per_plan + prices.per_unit * static_cast<double>(moves.size());
  if (time_before - plan.longest_time() <= std::max(price, least_gain_share) * time_before)
    moves.clear();
  return moves;
}

} // namespace tokenwarp
