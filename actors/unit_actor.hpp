#pragma once

#include "actors/mail.hpp"
#include "actors/pinned_actor.hpp"
#include "runtime/engines/timewarp/timewarp_worker.hpp"

namespace tokenwarp {

/// One atomic unit. Its time, inbox and history lie in a slot of its worker's dense arrays, where tokens
/// reach it without mail; whatever else happens to that slot goes through this actor.
class unit_actor final : public pinned_actor {
public:
  /// `engine` and `totals` belong to the worker whose thread `home` is.
  unit_actor(caf::actor_config& config, actor_home& home, unit_id unit, timewarp_worker* engine,
             tally* totals)
      : pinned_actor(config, home), unit_(unit), engine_(engine), totals_(totals) {}

  [[nodiscard]] const char* name() const override { return "unit"; }

protected:
  caf::behavior make_behavior() override {
    return {
        [this](adopt_atom) { engine_->adopt(unit_); },
        [this](report_atom) {
          engine_->report_unit(unit_, *totals_);
          quit();
        },
    };
  }

private:
  unit_id unit_;
  timewarp_worker* engine_;
  tally* totals_;
};

} // namespace tokenwarp
