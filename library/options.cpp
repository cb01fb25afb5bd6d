#include "library/internals.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>

namespace tokenwarp::v1 {
namespace {

[[noreturn]] void refuse_option(std::string_view flag, std::string_view expected, auto given) {
  throw model_error(fmt::format("{}: expected {}, not `{}`", flag, expected, given));
}

template <class Whole>
Whole checked_count(std::string_view flag, std::uint64_t count, Whole most) {
  if (count < 1 || count > most)
    refuse_option(flag, fmt::format("a whole number from 1 to {}", most), count);
  return static_cast<Whole>(count);
}

void set_limit(load_limits& limits, const limit_flag& flag, std::uint64_t value) {
  limits.*flag.value = checked_count(flag.name, value, flag.most);
}

double checked_time(std::string_view flag, double time) {
  if (!std::isfinite(time) || time < 0)
    refuse_option(
        flag, "a time that is not negative, as a bare number in the model's unit, such as 480 or 4e6", time);
  return time;
}

double checked_share(std::string_view flag, double share, double example) {
  if (!(share > 0 && share < 1))
    refuse_option(flag, fmt::format("a number between 0 and 1, such as {}", example), share);
  return share;
}

std::string checked_path(std::string_view flag, const std::filesystem::path& path,
                         std::string_view expected) {
  if (path.empty())
    refuse_option(flag, expected, path.string());
  return path.string();
}

std::optional<engine_kind> kind_of(engine kind) {
  switch (kind) {
  case engine::automatic:
    return std::nullopt;
  case engine::sequential:
    return engine_kind::sequential;
  case engine::timewarp:
    return engine_kind::timewarp;
  case engine::conservative:
    return engine_kind::conservative;
  case engine::window:
    return engine_kind::window;
  case engine::maxplus:
    return engine_kind::maxplus;
  }
  refuse_option("--engine", "a value of `tokenwarp::engine`", static_cast<int>(kind));
}

} // namespace

load_options::load_options() : state_(std::make_unique<state>()) {}

load_options::load_options(const load_options& other) : state_(std::make_unique<state>(*other.state_)) {}

load_options& load_options::operator=(const load_options& other) {
  state_ = std::make_unique<state>(*other.state_);
  return *this;
}

load_options::~load_options() = default;

load_options& load_options::set(std::string_view parameter, const expression& value) {
  state_->loading.settings.push_back({std::string{parameter}, value.text()});
  return *this;
}

load_options& load_options::measure(std::string_view name, const expression& formula) {
  state_->loading.measures.push_back(quoted_name(name) + " = " + formula.text());
  return *this;
}

load_options& load_options::net(std::string_view name) {
  state_->loading.net_name = name;
  return *this;
}

load_options& load_options::assume(std::string_view name, std::string_view value) {
  state_->loading.assumptions.push_back({std::string{name}, std::string{value}});
  return *this;
}

load_options& load_options::scenario(const std::filesystem::path& file) {
  return assume("scenario", checked_path("--scenario", file, "a file, or `none`"));
}

load_options& load_options::folder(const std::filesystem::path& path) {
  state_->folder = path;
  return *this;
}

load_options& load_options::max_file_size(std::uint64_t megabytes) {
  set_limit(state_->loading.limits, file_size_flag, megabytes);
  return *this;
}

load_options& load_options::max_nesting(std::uint64_t levels) {
  set_limit(state_->loading.limits, nesting_flag, levels);
  return *this;
}

load_options& load_options::max_elements(std::uint64_t count) {
  set_limit(state_->loading.limits, elements_flag, count);
  return *this;
}

load_options& load_options::max_recursion(std::uint64_t depth) {
  set_limit(state_->loading.limits, recursion_flag, depth);
  return *this;
}

load_options& load_options::max_token_size(std::uint64_t words) {
  set_limit(state_->loading.limits, token_size_flag, words);
  return *this;
}

load_options& load_options::max_unfolding(std::uint64_t count) {
  set_limit(state_->loading.limits, unfolding_flag, count);
  return *this;
}

run_options::run_options() : state_(std::make_unique<state>()) {}

run_options::run_options(const run_options& other) : state_(std::make_unique<state>(*other.state_)) {}

run_options& run_options::operator=(const run_options& other) {
  state_ = std::make_unique<state>(*other.state_);
  return *this;
}

run_options::~run_options() = default;

run_options& run_options::until(double time) {
  state_->times.until = checked_time("--until", time);
  return *this;
}

run_options& run_options::seed(std::uint64_t value) {
  state_->settings.seed = value;
  return *this;
}

run_options& run_options::warmup(double time) {
  state_->times.warmup = checked_time("--warmup", time);
  state_->settings.statistics.finds_warmup = false;
  return *this;
}

run_options& run_options::find_warmup() {
  state_->times.warmup = 0;
  state_->settings.statistics.finds_warmup = true;
  return *this;
}

run_options& run_options::replications(std::uint64_t count) {
  state_->settings.statistics.replications = checked_count("--replications", count, most_replications);
  return *this;
}

run_options& run_options::precision(double share) {
  state_->settings.statistics.precision = checked_share("--precision", share, 0.05);
  return *this;
}

run_options& run_options::confidence(double level) {
  state_->settings.statistics.confidence = checked_share("--confidence", level, 0.95);
  return *this;
}

run_options& run_options::engine(v1::engine kind) {
  state_->engine.engine = kind_of(kind);
  return *this;
}

run_options& run_options::workers(std::uint64_t count) {
  state_->engine.workers = checked_count("--workers", count, most_workers);
  return *this;
}

run_options& run_options::nodes(std::uint64_t count, const std::filesystem::path& program) {
  state_->engine.program = checked_path("--nodes", program, "the path of the `tokenwarp` program");
  state_->engine.nodes = checked_count("--nodes", count, most_nodes);
  return *this;
}

run_options& run_options::max_instant_firings(std::uint64_t count) {
  state_->settings.max_instant_firings =
      checked_count("--max-instant-firings", count, std::numeric_limits<std::uint32_t>::max());
  return *this;
}

run_options& run_options::max_tokens(std::uint64_t count) {
  state_->settings.max_tokens = checked_count("--max-tokens", count, highest_token_limit);
  return *this;
}

run_options& run_options::on_progress(std::function<void(double done)> observer) {
  state_->on_progress = std::move(observer);
  return *this;
}

run_options& run_options::stop_token(std::stop_token token) {
  state_->stop = std::move(token);
  return *this;
}

} // namespace tokenwarp::v1
