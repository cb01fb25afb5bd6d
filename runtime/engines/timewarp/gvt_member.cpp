#include "runtime/engines/timewarp/gvt_member.hpp"

#include <cassert>
#include <utility>

namespace tokenwarp {

void gvt_member::receive(const gvt_request& request) {
  assert(!asked_ && !ended_);
  asked_ = true;
  ended_ = request.is_last();
  kind_ = request.kind;
  round_ = request.round;
  if (request.gvt)
    worker_.commit(*request.gvt, committed_);
}

gvt_answer gvt_member::answer() {
  assert(asked_);
  asked_ = false;
  return {ended_ ? gvt_report{} : worker_.report(round_), std::exchange(committed_, {})};
}

} // namespace tokenwarp
