#pragma once

#include "actors/doorbell.hpp"

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/execution_unit.hpp>

#include <exception>
#include <mutex>
#include <vector>

namespace tokenwarp {

class pinned_actor;

/// One thread as a home for actors. They run only inside `run_pending`, so they share that thread's state
/// without locks, and they get their mail in the order in which it was posted.
class actor_home final : public caf::execution_unit {
public:
  actor_home(caf::actor_system& actors, doorbell::sleeper kind) : execution_unit(&actors), bell_(kind) {}
  ~actor_home() override;

  /// The actor's constructor gets this home and `arguments`. It first runs when it has mail.
  template <class Actor, class... Arguments>
  caf::actor spawn(Arguments&&... arguments) {
    return system().spawn<Actor, caf::lazy_init + caf::hidden>(*this, std::forward<Arguments>(arguments)...);
  }

  /// From any thread.
  void post(pinned_actor& receiver, caf::mailbox_element_ptr mail);
  void exec_later(caf::resumable* job) override;

  /// Handles the mail that is waiting now. Rethrows what an actor throws.
  void run_pending();

  /// Rings when there is something for `run_pending`.
  doorbell& bell() { return bell_; }

private:
  friend class pinned_actor;

  struct letter {
    caf::strong_actor_ptr receiver;
    caf::mailbox_element_ptr mail;
  };

  void resume_jobs();

  doorbell bell_;
  std::mutex mutex_;
  std::vector<letter> letters_;
  std::vector<caf::resumable*> jobs_;

  // Only the home's thread touches these.
  std::vector<letter> taken_letters_;
  std::vector<caf::resumable*> taken_jobs_;
  std::exception_ptr failure_;
};

/// An actor that always runs on its home's thread, whoever writes to it.
class pinned_actor : public caf::event_based_actor {
public:
  pinned_actor(caf::actor_config& config, actor_home& home);

  using caf::event_based_actor::enqueue;
  void enqueue(caf::mailbox_element_ptr mail, caf::execution_unit* sender_home) override;

private:
  friend class actor_home;

  actor_home& home_;
};

/// Sets up a system for pinned actors alone. It starts no thread, and so has no timeouts or delayed sends.
void use_pinned_actors_only(caf::actor_system_config& config);

} // namespace tokenwarp
