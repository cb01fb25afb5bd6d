#pragma once

#include "model/formats/timenet/reading.hpp"

namespace tokenwarp::formats::timenet {

/// The tokens of an SCPN: its initial markings, and what its arcs move. The steps come in this order.
class coloured_arcs {
public:
  explicit coloured_arcs(reading& state) : state_(state), initial_(state.net.places.size()) {}

  void mark(std::uint32_t place);
  /// Also names the tokens, in `reading::tokens_of`.
  void add_inputs(std::uint32_t transition);
  void add_outputs(std::uint32_t transition);
  /// After every expression has been read.
  void finish();

private:
  void add_output(std::uint32_t transition, const link& arc);
  formula output_token(scanner& in, data_type type, context& at);
  void count_for(const token_filter& filter);
  void choose_orders();
  void number_tokens(std::uint32_t place);

  /// A transition, and the position of one of its arcs in the description.
  using arc_ref = std::pair<std::uint32_t, std::size_t>;

  reading& state_;
  std::vector<std::vector<formula>> initial_;
  std::size_t listed_tokens_ = 0;
  std::size_t listed_bytes_ = 0;
  std::vector<std::vector<arc_ref>> arcs_on_;
};

} // namespace tokenwarp::formats::timenet
