#include "analysis/product_form/product_form.hpp"

#include "analysis/common/measure_value.hpp"
#include "analysis/product_form/queue_laws.hpp"
#include "analysis/product_form/traffic.hpp"
#include "runtime/measures/function_evaluator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>

namespace tokenwarp::analysis {
namespace {

/// Operations on wide numbers: some ten seconds.
constexpr std::uint64_t convolution_steps = 200'000'000;
/// A load this close to 1 cannot be told from it.
constexpr double load_rounding = 1e-12;

class unstable_network : public no_product_form {
public:
  using no_product_form::no_product_form;
};

class network_solver {
public:
  explicit network_solver(const skeleton& flows)
      : model_(flows.model()), net_(flows), network_(recognise_network(flows)),
        traffic_(solve_traffic(network_)), loads_(network_.nodes.size()), closed_of_(network_.nodes.size()) {}

  solution solve() {
    for (const network_part& part : traffic_.parts) {
      for (const std::uint32_t node : part.nodes)
        if (const queueing_network::node& station = network_.nodes[node]; station.is_station())
          loads_[node] = {traffic_.flows[node] / station.rate, station.servers};
      if (part.is_open)
        check_stable(part);
      else
        solve_closed(part);
    }
    found_.method = "product_form";
    add_throughputs();
    for (std::uint32_t p = 0; p < network_.places.size(); ++p)
      found_.place_means.push_back(mean_of_place(p));
    for (const measure& wanted : model_.measures)
      found_.measures.push_back(
          measure_value(wanted, [&](const measure_step& step) { return operand_of(step); }));
    if (has_growing_place_ || std::ranges::any_of(traffic_.parts, &network_part::is_open))
      found_.states.reason = "there are infinitely many";
    else if (!states_.fits_ulong_p())
      found_.states.reason = "there are more than 2^64";
    else
      found_.states.value = states_.get_ui();
    return std::move(found_);
  }

private:
  void check_stable(const network_part& part) const {
    if (std::ranges::none_of(part.nodes, [this](std::uint32_t node) { return traffic_.flows[node] > 0; }))
      throw no_product_form("tokens leave by way of " + network_.nodes[part.nodes.front()].name +
                            ", and none arrive");
    for (const std::uint32_t node : part.nodes) {
      const queueing_network::node& station = network_.nodes[node];
      const auto servers = static_cast<double>(station.servers);
      if (loads_[node].demand >= servers * (1 - load_rounding))
        throw unstable_network(fmt::format("the net is unstable: {} is offered {:.6g} tokens per time unit "
                                           "and can serve {:.6g}, so it grows without bound",
                                           station.name, traffic_.flows[node], station.rate * servers));
    }
  }

  void solve_closed(const network_part& part) {
    std::vector<station_load> stations;
    std::int64_t tokens = 0;
    for (const std::uint32_t node : part.nodes) {
      tokens = std::min(tokens + network_.nodes[node].initial_tokens, max_count);
      if (network_.nodes[node].is_station())
        stations.push_back(loads_[node]);
    }
    closed_part& solved = closed_.emplace_back(closed_network{stations, tokens, budget_});
    const double pace = solved.network.pace();
    for (const std::uint32_t node : part.nodes) {
      traffic_.flows[node] *= pace;
      closed_of_[node] = &solved;
    }
    // The ways to spread the tokens over the stations, until they are too many to tell.
    mpz_class ways = 1;
    for (std::uint64_t k = 1; k < stations.size() && ways.fits_ulong_p(); ++k)
      ways = ways * (tokens + k) / k;
    if (states_.fits_ulong_p())
      states_ *= ways;
  }

  void add_throughputs() {
    found_.throughputs.resize(model_.transitions.size());
    for (const queueing_network::route& way : network_.sources)
      found_.throughputs[way.transition] = way.share;
    for (std::uint32_t node = 0; node < network_.nodes.size(); ++node) {
      if (const std::uint32_t start = network_.nodes[node].start; start != queueing_network::none)
        found_.throughputs[start] = traffic_.flows[node];
      for (const queueing_network::route& way : network_.nodes[node].routes)
        if (way.transition != queueing_network::none)
          found_.throughputs[way.transition] = traffic_.flows[node] * way.share;
    }
  }

  queue_law law_of(std::uint32_t node) {
    return closed_of_[node] != nullptr ? closed_of_[node]->network.law_of(loads_[node])
                                       : open_queue_law(loads_[node]);
  }

  /// The mean of the lesser of a station's tokens and `most`.
  double mean_up_to(std::uint32_t node, std::int64_t most) {
    const station_load load = loads_[node];
    if (most == load.servers)
      return traffic_.flows[node] / network_.nodes[node].rate;
    if (closed_of_[node] == nullptr && load.servers == 1 && most == unlimited)
      return load.demand / (1 - load.demand);
    const auto [known, is_new] =
        (closed_of_[node] != nullptr ? closed_of_[node]->means : open_means_).try_emplace({load, most});
    if (is_new) {
      const queue_law law = law_of(node);
      for (std::int64_t n = std::ssize(law) - 1; n > 0; --n)
        known->second += law[n] * static_cast<double>(std::min(n, most));
    }
    return known->second;
  }

  double mean_of_place(std::uint32_t p) {
    const queueing_network::place_law& law = network_.places[p];
    if (law.collects) {
      if (std::ranges::none_of(net_.of_place(p),
                               [&](const flow& each) { return found_.throughputs[each.transition] > 0; }))
        throw no_product_form("what " + net_.quoted_place(p) + " collects depends on the first steps");
      has_growing_place_ = true;
      return std::numeric_limits<double>::infinity();
    }
    auto mean = static_cast<double>(law.constant);
    if (law.per_token != 0)
      mean += mean_up_to(law.node, unlimited);
    if (law.per_busy != 0)
      mean += static_cast<double>(law.per_busy) * mean_up_to(law.node, network_.nodes[law.node].most_busy);
    return std::max(mean, 0.0);
  }

  finding<double> mean_of_function(const marking_function& function) {
    std::uint32_t node = queueing_network::none;
    for (const place_id p : function.places) {
      const queueing_network::place_law& law = network_.places[index_of(p)];
      if (law.collects)
        return {{}, net_.quoted_place(index_of(p)) + " grows without bound"};
      if (law.node != queueing_network::none && node != queueing_network::none && law.node != node)
        return {{}, "product form answers for one station at a time, and this reads several"};
      node = std::min(node, law.node);
    }
    const queue_law law = node == queueing_network::none ? queue_law{1} : law_of(node);
    function_evaluator functions(model_);
    double mean = 0;
    double last_term = 0;
    for (std::int64_t n = 0; n < std::ssize(law); ++n) {
      const auto counts = [&](place_id p) { return count_of(p, n); };
      try {
        mean += last_term = law[n] == 0 ? 0 : law[n] * functions.value_of(function, 0, counts);
      } catch (const evaluation_error& error) {
        return {{}, fmt::format("{}: {}", model_.where(error.location), error.what())};
      }
    }
    if (law.size() > 1 && closed_of_[node] == nullptr &&
        std::abs(last_term) > 1e-15 * std::max(std::abs(mean), 1.0))
      return {{}, "its sum over the lengths of the queue does not settle"};
    return {mean};
  }

  [[nodiscard]] std::int64_t count_of(place_id p, std::int64_t tokens) const {
    const queueing_network::place_law& law = network_.places[index_of(p)];
    const std::int64_t busy = law.per_busy == 0 ? 0 : std::min(tokens, network_.nodes[law.node].most_busy);
    return law.constant + law.per_token * tokens + law.per_busy * busy;
  }

  finding<double> operand_of(const measure_step& step) {
    switch (step.does) {
    case measure_step::kind::place_mean:
      if (network_.places[step.index].collects)
        return {{}, net_.quoted_place(step.index) + " grows without bound"};
      return {found_.place_means[step.index]};
    case measure_step::kind::throughput:
      return {found_.throughputs[step.index]};
    case measure_step::kind::monitor_mean:
      return mean_of_function(model_.monitors[step.index].function);
    default:
      return {{}, "product form gives only means, probabilities and throughputs of the steady state"};
    }
  }

  /// Stations that are alike share their means.
  using mean_cache = std::map<std::pair<station_load, std::int64_t>, double>;

  struct closed_part {
    explicit closed_part(closed_network solved) : network(std::move(solved)) {}

    closed_network network;
    mean_cache means;
  };

  const net& model_;
  const skeleton& net_;
  queueing_network network_;
  network_traffic traffic_;
  work_budget budget_{convolution_steps};
  /// By node; the second is null in an open part.
  std::vector<station_load> loads_;
  std::vector<closed_part*> closed_of_;
  std::deque<closed_part> closed_;
  mean_cache open_means_;
  mpz_class states_ = 1;
  bool has_growing_place_ = false;
  solution found_;
};

} // namespace

product_form_answer solve_product_form(const net& model) {
  try {
    const skeleton flows{model};
    return {network_solver{flows}.solve(), {}};
  } catch (const unstable_network& unstable) {
    return {{}, unstable.what(), true};
  } catch (const no_product_form& obstacle) {
    return {{}, obstacle.what()};
  }
}

} // namespace tokenwarp::analysis
