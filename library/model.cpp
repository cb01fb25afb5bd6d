#include "library/internals.hpp"

#include <algorithm>
#include <exception>

namespace tokenwarp::v1 {
namespace {

/// Calls `work`, and turns whatever it throws into the library's own errors.
auto with_public_errors(auto work) {
  try {
    return work();
  } catch (const tokenwarp::model_error& cause) {
    throw model_error(shown_message(cause.what()));
  } catch (const tokenwarp::run_cancelled& cause) {
    throw run_cancelled(cause.what());
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& cause) {
    throw run_error(shown_message(cause.what()));
  }
}

/// Stands between an engine and the caller's observer and stop token.
class run_follower {
public:
  run_follower(const std::function<void(double)>& observer, std::stop_token stop)
      : observer_(observer), stop_(std::move(stop)) {}

  [[nodiscard]] bool is_wanted() const { return !thrown_ && !stop_.stop_requested(); }

  void expect_wanted() const {
    if (!is_wanted())
      throw tokenwarp::run_cancelled();
  }

  run_observers observers(ticks horizon) {
    run_observers made;
    made.sampled = [this](const live_values& latest) { raise_to(latest.progress); };
    made.progress = [this, horizon](ticks clock) {
      raise_to(static_cast<double>(clock) / static_cast<double>(std::max<ticks>(horizon, 1)));
      show();
      return is_wanted();
    };
    return made;
  }

  void finish() {
    done_ = 1;
    show();
    expect_wanted();
  }

  void rethrow_observers_exception() const {
    if (thrown_)
      std::rethrow_exception(thrown_);
  }

private:
  void raise_to(double share) { done_ = std::clamp(share, done_, 1.0); }

  /// An engine knows how to be cancelled, but might take the observer's exception for one of its own.
  void show() {
    try {
      if (observer_ && is_wanted())
        observer_(done_);
    } catch (...) {
      thrown_ = std::current_exception();
    }
  }

  const std::function<void(double)>& observer_;
  std::stop_token stop_;
  double done_ = 0;
  std::exception_ptr thrown_;
};

} // namespace

model::state::state(model_file file, tokenwarp::load_options its_options, const stopwatch& watch)
    : options(std::move(its_options)), opened(open_model(std::move(file), options)),
      load_seconds(watch.seconds()), notes(shown_messages(opened.model.notes)),
      warnings(shown_messages(opened.model.warnings)) {}

model model::from_file(const std::filesystem::path& file, const load_options& options) {
  return with_public_errors([&] {
    const stopwatch watch;
    const tokenwarp::load_options& loading = options.state_->loading;
    return model{std::make_shared<const state>(read_model_file(file, loading.limits), loading, watch)};
  });
}

model model::from_text(std::string_view text, const load_options& options) {
  return with_public_errors([&] {
    const stopwatch watch;
    const auto& [loading, folder] = *options.state_;
    model_file file{"model.tw", std::string{text}};
    if (folder)
      file.companions = companion_files::on_disk(*folder / file.name);
    return model{std::make_shared<const state>(std::move(file), loading, watch)};
  });
}

std::string model::name() const {
  return state_->opened.model.name;
}

std::span<const std::string> model::notes() const {
  return state_->notes;
}

std::span<const std::string> model::warnings() const {
  return state_->warnings;
}

result model::run(const run_options& options) const {
  const run_options::state& wanted = *options.state_;
  const opened_model& opened = state_->opened;
  run_follower follower{wanted.on_progress, wanted.stop};
  const auto carry_out = [&] {
    const stopwatch watch;
    check_engine_flags(wanted.engine, false, wanted.settings.statistics.replications > 1);
    follower.expect_wanted();
    job_plan plan = plan_run(opened, state_->options, wanted.times, wanted.settings,
                             [&] { return follower.is_wanted(); });
    wanted.engine.apply_to(plan.spec.settings);
    const job_engine engine = choose_job_engine(wanted.engine, opened, plan.spec, false);
    const run_outcome outcome =
        start_job(engine, opened, plan.spec, follower.observers(plan.spec.settings.horizon), nullptr);
    execution_report execution =
        report_execution(engine, opened.units, outcome, state_->load_seconds + watch.seconds());
    result answer{std::make_shared<const result::state>(std::shared_ptr<const net>{state_, &opened.model},
                                                        conclude_run(plan.spec, opened.model, outcome.totals),
                                                        wanted.settings.seed, std::move(execution),
                                                        plan.note)};
    follower.finish();
    return answer;
  };
  try {
    return with_public_errors(carry_out);
  } catch (const error&) {
    follower.rethrow_observers_exception();
    throw;
  }
}

} // namespace tokenwarp::v1
