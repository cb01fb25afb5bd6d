#include "actors/pinned_actor.hpp"

#include <caf/actor_system_config.hpp>
#include <caf/detail/simple_actor_clock.hpp>
#include <caf/scheduler/abstract_coordinator.hpp>

#include <limits>
#include <stdexcept>
#include <utility>

namespace tokenwarp {
namespace {

/// The home that is putting mail into a mailbox on this thread, and will run the receiver next.
thread_local const actor_home* delivering_home = nullptr;

/// Runs a job until it waits or is done, and drops the reference that came with it.
void run_job(caf::resumable* job, caf::execution_unit* where) {
  while (job->resume(where, std::numeric_limits<std::size_t>::max()) == caf::resumable::resume_later) {
  }
  job->intrusive_ptr_release_impl();
}

/// CAF's schedulers keep threads that would compete with the workers, and their clock thread is woken for
/// every actor that ends. The only jobs that come here are CAF's own servers, when told to exit.
class threadless_scheduler final : public caf::scheduler::abstract_coordinator {
public:
  using abstract_coordinator::abstract_coordinator;

  void start() override {}
  void stop() override {}
  void enqueue(caf::resumable* job) override { run_job(job, system().dummy_execution_unit()); }
  caf::actor_clock& clock() noexcept override { return clock_; }

private:
  caf::detail::simple_actor_clock clock_;
};

} // namespace

actor_home::~actor_home() {
  for (caf::resumable* job : jobs_)
    job->intrusive_ptr_release_impl();
}

// Mail crosses threads under this lock, not through CAF's lock-free mailbox. That keeps one order for all
// actors of a home, and lets the thread sanitizer, which cannot look into CAF, see the hand-off.
void actor_home::post(pinned_actor& receiver, caf::mailbox_element_ptr mail) {
  {
    const std::scoped_lock lock{mutex_};
    letters_.push_back({receiver.ctrl(), std::move(mail)});
  }
  bell_.ring();
}

void actor_home::exec_later(caf::resumable* job) {
  if (delivering_home == this) {
    taken_jobs_.push_back(job);
    return;
  }
  {
    const std::scoped_lock lock{mutex_};
    jobs_.push_back(job);
  }
  bell_.ring();
}

void actor_home::run_pending() {
  taken_letters_.clear();
  {
    const std::scoped_lock lock{mutex_};
    taken_letters_.swap(letters_);
    taken_jobs_.swap(jobs_);
  }
  resume_jobs();
  for (letter& each : taken_letters_) {
    auto& receiver = static_cast<pinned_actor&>(*each.receiver->get());
    delivering_home = this;
    receiver.caf::event_based_actor::enqueue(std::move(each.mail), this);
    delivering_home = nullptr;
    resume_jobs();
    each.receiver.reset();
  }
}

void actor_home::resume_jobs() {
  for (caf::resumable* job : taken_jobs_)
    run_job(job, this);
  taken_jobs_.clear();
  if (failure_)
    std::rethrow_exception(std::exchange(failure_, nullptr));
}

pinned_actor::pinned_actor(caf::actor_config& config, actor_home& home)
    : event_based_actor(config), home_(home) {
  set_exception_handler([this](caf::scheduled_actor*, std::exception_ptr& thrown) -> caf::error {
    home_.failure_ = thrown;
    return caf::sec::runtime_error;
  });
  // CAF's own handler writes to the scheduler's printer, which ours never starts.
  set_default_handler([](caf::scheduled_actor* self, caf::message_view&) -> caf::result<caf::message> {
    throw std::logic_error(std::string{"the actor `"} + self->name() + "` got mail that it does not expect");
  });
}

void pinned_actor::enqueue(caf::mailbox_element_ptr mail, caf::execution_unit* /*sender_home*/) {
  home_.post(*this, std::move(mail));
}

void use_pinned_actors_only(caf::actor_system_config& config) {
  config.module_factories.emplace_back([](caf::actor_system& actors) -> caf::actor_system::module* {
    return new threadless_scheduler(actors);
  });
}

} // namespace tokenwarp
