#pragma once

// Some public names, such as `model_error`, are also names of the rooms. Inside `v1` the bare name is the
// public one, and `tokenwarp::NAME` the rooms'. Their headers must all come first: after the public one,
// their own uses would be ambiguous.
#include "driver/job/bounds.hpp"
#include "driver/job/job_plan.hpp"
#include "driver/job/start_engine.hpp"
#include "driver/report/statistics_warnings.hpp"
#include "driver/report/text.hpp"
#include "model/base/errors.hpp"
#include "model/base/limit_flags.hpp"
#include "model/formats/decode.hpp"
#include "model/formats/names.hpp"
#include "runtime/clock/stopwatch.hpp"
#include "runtime/measures/listing.hpp"

#include <tokenwarp/tokenwarp.hpp>

#include <absl/container/flat_hash_map.h>

namespace tokenwarp::v1 {

/// As the program shows it: a model's text cannot steer the terminal of whoever prints it.
inline std::string shown_message(std::string_view message) {
  return printable(message, "\n\t");
}

inline std::vector<std::string> shown_messages(std::vector<std::string> messages) {
  for (std::string& message : messages)
    message = shown_message(message);
  return messages;
}

struct load_options::state {
  tokenwarp::load_options loading;
  std::optional<std::filesystem::path> folder;
};

struct run_options::state {
  engine_request engine;
  time_request times;
  run_settings settings;
  std::function<void(double)> on_progress;
  std::stop_token stop;
};

struct model::state {
  /// `watch` has run since before the file was read.
  [[gnu::visibility("hidden")]] state(model_file file, tokenwarp::load_options its_options,
                                      const stopwatch& watch);

  tokenwarp::load_options options;
  opened_model opened;
  double load_seconds;
  std::vector<std::string> notes, warnings;
};

/// The results of all places, all transitions or all measures.
template <class Part>
struct named_results {
  std::vector<std::string> names;
  absl::flat_hash_map<std::string, Part> by_name;
};

struct result::state {
  /// `note` is on the stop that was chosen, or empty.
  [[gnu::visibility("hidden")]] state(std::shared_ptr<const net> its_model, run_result its_answer,
                                      word its_seed, execution_report its_execution, std::string_view note);

  std::shared_ptr<const net> model;
  run_result answer;
  word seed;
  execution_report execution;
  std::vector<std::string> notes, warnings;
  named_results<place_result> places;
  named_results<transition_result> transitions;
  named_results<measure_result> measures;
};

} // namespace tokenwarp::v1
