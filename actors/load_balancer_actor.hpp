#pragma once

#include "actors/mail.hpp"
#include "actors/pinned_actor.hpp"

#include <caf/send.hpp>

namespace tokenwarp {

/// A run's `load_balancer`. It lives beside the leading ring, which carries its orders and brings the
/// surveys.
class load_balancer_actor final : public pinned_actor {
public:
  load_balancer_actor(caf::actor_config& config, actor_home& home, load_balancer balancer,
                      address_book* actors)
      : pinned_actor(config, home), balancer_(std::move(balancer)), actors_(actors) {}

  [[nodiscard]] const char* name() const override { return "load_balancer"; }

protected:
  caf::behavior make_behavior() override {
    return {
        [this](start_atom) { caf::anon_send(actors_->ring, load_balancer::start()); },
        [this](const load_survey& survey) { caf::anon_send(actors_->ring, balancer_.receive(survey)); },
    };
  }

private:
  load_balancer balancer_;
  address_book* actors_;
};

} // namespace tokenwarp
