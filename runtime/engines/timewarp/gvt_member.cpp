#include "runtime/engines/timewarp/gvt_member.hpp"

#include <cassert>
#include <utility>

namespace tokenwarp {

gvt_member::chores gvt_member::receive(const gvt_request& request) {
  assert(!asked_ && !ended_);
  asked_ = true;
  ended_ = request.is_last();
  kind_ = request.kind;
  round_ = request.round;
  if (!request.sample_clocks.empty())
    answer_.samples = worker_.sample(request.sample_clocks);
  if (request.end_clock != never)
    worker_.end_at(request.end_clock);
  if (request.gvt)
    worker_.commit(*request.gvt, answer_.committed);

  if (request.checkpoint == checkpoint_step::hold)
    worker_.hold_at(request.hold_clock);
  is_saving_ = request.checkpoint == checkpoint_step::save;

  const auto& [query, moves] = request.order;
  if (mover_ == nullptr)
    return {{}, is_saving_};
  is_surveyed_ = query != load_query::none;
  if (query == load_query::start_profile)
    mover_->start_profile();
  else if (query == load_query::take_profile)
    answer_.survey.units = mover_->take_profile();
  return {moves.empty() ? std::vector<unit_id>{} : mover_->reassign(moves), is_saving_};
}

void gvt_member::finish_saving(snapshot& out) {
  assert(is_saving_);
  is_saving_ = false;
  worker_.save_pooled(out);
  worker_.hold_at(never);
}

gvt_answer gvt_member::answer(worker_times times) {
  assert(asked_);
  asked_ = false;
  if (!ended_)
    answer_.report = worker_.report(round_);
  if (is_surveyed_) {
    const execution_counts counts = worker_.counts();
    answer_.survey.workers.push_back({self_, mover_->work(), counts.processed, counts.rolled_back, times});
  }
  return std::exchange(answer_, {});
}

} // namespace tokenwarp
