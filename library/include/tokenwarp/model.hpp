#pragma once

#include <tokenwarp/options.hpp>
#include <tokenwarp/result.hpp>

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace tokenwarp::v1 {

/// A net that is loaded and checked, with its parameters set. It never changes, copies share it, and any
/// number of threads may run it at once.
class [[gnu::visibility("default")]] model {
public:
  /// Any format that the program reads. Throws `model_error`.
  [[nodiscard]] static model from_file(const std::filesystem::path& file, const load_options& options = {});

  /// The same for what such a file would hold. Messages call it `model.tw`.
  [[nodiscard]] static model from_text(std::string_view text, const load_options& options = {});

  // There is no move, so no model is ever empty.
  model(const model&) = default;
  model& operator=(const model&) = default;

  [[nodiscard]] std::string name() const;

  /// What was assumed, and what looks unintended. They are valid while a copy of the model lives.
  [[nodiscard]] std::span<const std::string> notes() const;
  [[nodiscard]] std::span<const std::string> warnings() const;

  /// Returns when the run has ended, and with it all its threads and nodes. Throws `model_error` if the
  /// options do not fit, `run_error` and `run_cancelled`.
  [[nodiscard]] result run(const run_options& options = {}) const;

private:
  struct state;
  explicit model(std::shared_ptr<const state> shared) : state_(std::move(shared)) {}
  std::shared_ptr<const state> state_;
};

} // namespace tokenwarp::v1
