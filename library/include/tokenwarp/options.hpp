#pragma once

#include <tokenwarp/expression.hpp>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <stop_token>
#include <string_view>

namespace tokenwarp::v1 {

// An option has the meaning and the default of the program's flag of that name. A value that is out of range
// throws `model_error`.

class model;

class [[gnu::visibility("default")]] load_options {
public:
  load_options();
  load_options(const load_options& other);
  load_options& operator=(const load_options& other);
  ~load_options();

  load_options& set(std::string_view parameter, const expression& value);

  /// One more measure.
  load_options& measure(std::string_view name, const expression& formula);

  /// Which net, if the file holds several.
  load_options& net(std::string_view name);

  /// How to read what a foreign file leaves open.
  load_options& assume(std::string_view name, std::string_view value);

  /// The Prosimos parameters of a BPMN model, or "none".
  load_options& scenario(const std::filesystem::path& file);

  /// For a model that is given as text: where the paths in it start. Without this, it can read no file.
  load_options& folder(const std::filesystem::path& path);

  load_options& max_file_size(std::uint64_t megabytes);
  load_options& max_nesting(std::uint64_t levels);
  load_options& max_elements(std::uint64_t count);
  load_options& max_recursion(std::uint64_t depth);
  load_options& max_token_size(std::uint64_t words);
  load_options& max_unfolding(std::uint64_t count);

private:
  friend model;
  struct state;
  std::unique_ptr<state> state_;
};

/// Later releases may add values at the end.
enum class engine { automatic, sequential, timewarp, conservative, window, maxplus };

class [[gnu::visibility("default")]] run_options {
public:
  run_options();
  run_options(const run_options& other);
  run_options& operator=(const run_options& other);
  ~run_options();

  run_options& until(double time);
  run_options& seed(std::uint64_t value);

  run_options& warmup(double time);
  /// `--warmup auto`.
  run_options& find_warmup();
  run_options& replications(std::uint64_t count);
  run_options& precision(double share);
  run_options& confidence(double level);

  run_options& engine(v1::engine kind);
  run_options& workers(std::uint64_t count);
  /// Each node is a process of `program`: the `tokenwarp` of this release, sought in `PATH` if it has no
  /// slash.
  run_options& nodes(std::uint64_t count, const std::filesystem::path& program);

  run_options& max_instant_firings(std::uint64_t count);
  run_options& max_tokens(std::uint64_t count);

  /// Is called now and then, on the thread that called `run`, with the share that is done. That never falls,
  /// and ends with 1. Whatever it throws ends the run and reaches the caller.
  run_options& on_progress(std::function<void(double done)> observer);

  /// Once a stop is requested, from any thread, `run` throws `run_cancelled`.
  run_options& stop_token(std::stop_token token);

private:
  friend model;
  struct state;
  std::unique_ptr<state> state_;
};

} // namespace tokenwarp::v1
