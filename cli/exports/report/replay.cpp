#include "cli/exports/report/sections.hpp"
#include "driver/report/text.hpp"
#include "runtime/engines/sequential.hpp"

#include <fmt/format.h>

#include <map>

namespace tokenwarp::cli {
namespace {

constexpr std::size_t most_replayed_firings = 200;

constexpr std::string_view replay_controls = R"(<div class="controls">
<button data-go="first" aria-label="Back to the start">«</button>
<button data-go="back">Back</button>
<button data-go="next">Step</button>
<button data-go="play">Play</button>
</div>
<input type="range" min="0" value="0" aria-label="Firing">
<p class="status" aria-live="polite"></p>
)";

/// Whatever the engine was, the sequential one gives the same firings.
std::vector<trace_entry> first_firings(const reported_run& run) {
  run_settings settings = run.settings;
  settings.trace = trace_level::firings_and_changes;
  settings.horizon = std::min(settings.horizon, run.model.scale.to_ticks(run.result.end_time));
  settings.statistics = {.most_batches = 0};
  std::vector<trace_entry> firings;
  run_observers observers;
  observers.trace = [&](const trace_entry& entry) {
    if (firings.size() == most_replayed_firings)
      throw run_cancelled();
    firings.push_back(entry);
  };
  try {
    run_sequential(run.model, run.units, settings, observers);
  } catch (const run_cancelled&) {
    return firings;
  }
  return firings;
}

/// As JSON: pairs of a node and the tokens that it gains.
std::string changes_text(const trace_entry& entry, const picture& drawing) {
  std::map<std::uint32_t, std::int64_t> gains;
  for (const auto& [changed, tokens] : entry.changes)
    if (const std::uint32_t node = drawing.of_place[index_of(changed)]; node != not_shown)
      gains[node] += tokens;
  std::vector<std::string> pairs;
  pairs.reserve(gains.size());
  for (const auto& [node, tokens] : gains)
    pairs.push_back(fmt::format("[{},{}]", node, tokens));
  return fmt::format("[{}]", fmt::join(pairs, ","));
}

} // namespace

void write_replay(page& html, const reported_run& run, const picture& drawing) {
  std::vector<std::int64_t> tokens;
  tokens.reserve(drawing.nodes.size());
  for (const picture::node& node : drawing.nodes)
    tokens.push_back(node.tokens);
  const std::vector<trace_entry> firings = first_firings(run);
  html.out() << fmt::format("<div id=\"replay\" data-tokens=\"[{}]\"><h3>The first {}{}</h3>\n",
                            fmt::join(tokens, ","), counted(firings.size(), "step"),
                            run.result.replications > 1 ? " of the first run" : "")
             << replay_controls << "<ol>\n";
  for (const trace_entry& entry : firings)
    html.out() << fmt::format("<li data-node=\"{}\" data-changes=\"{}\"><time>{}</time> <span><b>{}</b>{} "
                              "<small>{}</small></span></li>\n",
                              drawing.of_transition[index_of(entry.transition)], changes_text(entry, drawing),
                              rounded(run.model.scale.to_time(entry.key.clock)),
                              brief_markup(run.model.name_of(run.model[entry.transition].name)),
                              entry.what == phase::start ? " starts"
                              : entry.what == phase::end ? " ends"
                                                         : "",
                              brief_markup(entry.binding));
  html.out() << "</ol></div>\n";
}

} // namespace tokenwarp::cli
