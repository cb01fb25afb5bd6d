#pragma once

#include "model/skeleton/skeleton.hpp"

#include <stdexcept>

namespace tokenwarp::analysis {

/// Says what keeps a net from having a product form, or that form from being computed.
class no_product_form : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A net as single tokens that go from node to node by constant probabilities.
struct queueing_network {
  static constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

  struct route {
    /// What fires, if anything does.
    std::uint32_t transition = none;
    /// A node, or `none` for the way out.
    std::uint32_t to = none;
    /// A probability; for a source, a rate.
    double share = 0;
  };

  /// A station, or a junction that tokens leave at once.
  struct node {
    /// The place or, failing that, the transition that stands for it in a message.
    std::string name;
    std::int64_t initial_tokens = 0;
    /// With n tokens it serves `rate * min(n, servers)`. It is 0 for a junction.
    double rate = 0;
    std::int64_t servers = 1;
    /// So many of its tokens have left the waiting line.
    std::int64_t most_busy = 0;
    /// The immediate transition that starts their service, if there is one.
    std::uint32_t start = none;
    std::vector<route> routes{};

    [[nodiscard]] bool is_station() const { return rate > 0; }
  };

  /// A place's count, as a function of one node's tokens.
  struct place_law {
    std::uint32_t node = none;
    std::int64_t constant = 0;
    std::int64_t per_token = 0;
    std::int64_t per_busy = 0;
    /// Nothing takes from it, so it grows for as long as anything puts there.
    bool collects = false;
  };

  std::vector<node> nodes;
  std::vector<route> sources;
  std::vector<place_law> places;
};

/// Accepts only what provably is a network of Jackson's or of Gordon and Newell's. Throws `no_product_form`.
queueing_network recognise_network(const skeleton& net);

} // namespace tokenwarp::analysis
