#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace tokenwarp::v1 {

// The members are the keys of the JSON result. Where there is no `half_width`, `no_interval` says why.
// Later releases may add members at the end, so read them by name, not by a structured binding.

struct place_result {
  double mean = 0;
  std::optional<double> half_width{};
  std::string no_interval{};
  std::int64_t max = 0;
  /// Over replications, the mean.
  double final = 0;
};

struct transition_result {
  std::uint64_t firings = 0;
  double throughput = 0;
  std::optional<double> half_width{};
  std::string no_interval{};
};

struct measure_result {
  std::optional<double> value{};
  std::optional<double> half_width{};
  std::string no_interval{};
  /// The ends of a proportion's interval, which is lopsided.
  std::optional<double> low{}, high{};
  /// Over replications: how many gave it a value.
  std::optional<std::uint64_t> met{};
  /// These describe what an `observe` saw.
  std::optional<std::uint64_t> count{};
  std::optional<double> sd{}, min{}, max{}, p50{}, p90{}, p95{}, p99{};
};

class model;

/// The answer of a run. It never changes, and copies share it. References and spans are valid while a copy
/// lives.
class [[gnu::visibility("default")]] result {
public:
  // There is no move, so no result is ever empty.
  result(const result&) = default;
  result& operator=(const result&) = default;

  /// Each throws `model_error` if there is none of that name.
  [[nodiscard]] const place_result& place(std::string_view name) const;
  [[nodiscard]] const transition_result& transition(std::string_view name) const;
  [[nodiscard]] const measure_result& measure(std::string_view name) const;

  /// In the model's order.
  [[nodiscard]] std::span<const std::string> place_names() const;
  [[nodiscard]] std::span<const std::string> transition_names() const;
  [[nodiscard]] std::span<const std::string> measure_names() const;

  [[nodiscard]] double end_time() const;
  /// "until", "deadlock", "precision", "unstable" or "limit". Later releases may add words.
  [[nodiscard]] std::string end_reason() const;
  [[nodiscard]] std::uint64_t firings() const;
  /// A hash of every firing, in 16 hexadecimal digits.
  [[nodiscard]] std::string digest() const;

  /// What the run decided by itself, and what may make the answer misleading.
  [[nodiscard]] std::span<const std::string> notes() const;
  [[nodiscard]] std::span<const std::string> warnings() const;

  /// What `tokenwarp run --json` prints.
  [[nodiscard]] std::string json() const;

private:
  friend model;
  struct state;
  explicit result(std::shared_ptr<const state> shared) : state_(std::move(shared)) {}
  std::shared_ptr<const state> state_;
};

} // namespace tokenwarp::v1
