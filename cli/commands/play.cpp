#include "actors/thread_team.hpp"
#include "cli/commands/commands.hpp"
#include "cli/commands/common_flags.hpp"
#include "cli/reports/messages.hpp"
#include "cli/reports/play_report.hpp"
#include "cli/settings/values.hpp"
#include "cli/system/output.hpp"
#include "driver/job/cores.hpp"
#include "driver/report/text.hpp"
#include "model/formats/decode.hpp"
#include "model/net/blame.hpp"
#include "runtime/clock/stopwatch.hpp"
#include "runtime/play/token_game.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <iostream>

namespace tokenwarp::cli {
namespace {

constexpr const char* play_examples = R"(Examples:
  tokenwarp play examples/repair.tw --steps 20 --seed 7
  tokenwarp play examples/repair.tw --interactive

The workers never change a game.)";

constexpr std::uint64_t default_play_steps = 100;
constexpr std::uint64_t most_play_steps = 100'000'000;
/// A `hold` that needs no token can start for ever.
constexpr std::uint64_t most_starts_in_a_row = 1'000'000;

struct play_request {
  model_request source;
  std::optional<std::uint64_t> steps;
  word seed = 1;
  std::optional<std::uint32_t> workers;
  bool is_interactive = false;
};

/// A game and its record.
class play_table {
public:
  play_table(const net& model, word seed, team& workers) : model_(model), game_(model, seed, workers) {}

  void play_alone(std::uint64_t steps) {
    for (std::uint64_t starts = 0; fired_ < steps && !game_.is_dead();) {
      const firing move = game_.draw_move();
      starts = move.what == phase::start ? starts + 1 : 0;
      if (starts > most_starts_in_a_row)
        throw run_error(
            blame(model_, move.transition,
                  fmt::format("keeps starting: {} starts came without an end; limit its `servers`",
                              grouped(most_starts_in_a_row))));
      make(move);
    }
  }

  /// Until the user quits, the input ends, or `steps` have fired.
  void play_with_user(std::uint64_t steps) {
    for (std::string line; fired_ < steps;) {
      const std::vector<firing> moves = game_.moves();
      offer(moves);
      if (!std::getline(std::cin, line))
        return write_to_stderr("\n");
      const std::string answer = formats::lower_case(formats::trimmed(line));
      if (answer == "q" || answer == "quit")
        return;
      if (answer == "u" || answer == "undo")
        undo();
      else
        choose(answer, moves);
    }
  }

  [[nodiscard]] play_report report(word seed, std::uint32_t workers, double seconds) const {
    return {model_, seed, moves_, game_.now().tokens.counts, game_.is_dead(), workers, seconds};
  }

private:
  played_move record_of(const firing& move) { return {move.transition, move.what, game_.describe(move)}; }

  void make(const firing& move) {
    moves_.push_back(record_of(move));
    game_.make(move);
    fired_ += move.what == phase::start ? 0 : 1;
  }

  void offer(const std::vector<firing>& moves) {
    constexpr std::size_t most_shown = 200;
    std::string text = fmt::format("\nmarking: {}\n", marking_text(model_, game_.now().tokens.counts));
    for (std::size_t number = 0; number < std::min(moves.size(), most_shown); ++number)
      text += fmt::format("{:4}  {}\n", number + 1, move_text(model_, record_of(moves[number])));
    if (moves.size() > most_shown)
      text += fmt::format("      and {} more\n", grouped(moves.size() - most_shown));
    write_to_stderr(text + (moves.empty() ? "deadlock; u to undo, q to quit> "
                                          : "a number, Enter for any, u to undo, q to quit> "));
  }

  void choose(const std::string& answer, const std::vector<firing>& moves) {
    std::size_t number = 0;
    const char* end = answer.data() + answer.size();
    const bool is_listed =
        std::from_chars(answer.data(), end, number).ptr == end && number >= 1 && number <= moves.size();
    if (moves.empty() || (!answer.empty() && !is_listed))
      return tell(moves.empty() ? "nothing is enabled"
                                : fmt::format("expected a number from 1 to {}", moves.size()));
    earlier_.push_back(game_.now());
    make(answer.empty() ? game_.draw_move() : moves[number - 1]);
    write_to_stderr(fmt::format("played {}\n", move_text(model_, moves_.back())));
  }

  void undo() {
    if (earlier_.empty())
      return tell("this is the initial marking");
    game_.go_back(earlier_.back());
    earlier_.pop_back();
    fired_ -= moves_.back().what == phase::start ? 0 : 1;
    moves_.pop_back();
  }

  const net& model_;
  token_game game_;
  std::vector<played_move> moves_;
  std::uint64_t fired_ = 0;
  std::vector<token_game::position> earlier_;
};

void play(const play_request& request) {
  require_standard_output();
  const opened_model opened = open_model(request.source);
  tell_some("warning", opened.model.warnings);
  thread_team workers(request.workers.value_or(usable_cores()));
  play_table table(opened.model, request.seed, workers);
  const stopwatch watch;
  if (request.is_interactive)
    table.play_with_user(request.steps.value_or(most_play_steps));
  else
    table.play_alone(request.steps.value_or(default_play_steps));
  print_play(table.report(request.seed, workers.size(), watch.seconds()), request.source.json);
}

} // namespace

command play_command() {
  command made{"play", "Play the token game, without time", play_examples};
  auto& request = made.carries_out<play_request>(play);
  add_model_flags(made, request.source);
  made.add_value("--steps", "N", "Stop after N firings (default: 100)", [&](const std::string& text) {
    request.steps = to_whole<std::uint64_t>(text, 0, most_play_steps);
  });
  made.add_value("--seed", "S", "Seed of the choices and draws (default: 1)",
                 [&](const std::string& text) { request.seed = to_whole<word>(text, 0); });
  made.add_value("--workers", "W", "Threads that look for bindings (default: all cores)",
                 [&](const std::string& text) { request.workers = to_whole(text, 1U, most_workers); });
  made.add_toggle("--interactive", "Choose each firing, and undo", request.is_interactive);
  return made;
}

} // namespace tokenwarp::cli
